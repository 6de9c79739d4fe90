"""``aoi-dmpc animate``."""

import os
from argparse import Namespace

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.report.folder import finished_run, locked, whole_file
from aoi_dmpc_ros.report.terminal import ProgressBar
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.simulation.assembly.traffic import build_route
from aoi_dmpc_ros.views.animation import MOST_FRAMES, save_animation
from aoi_dmpc_ros.views.replay import in_their_lanes, read_moments, read_others


def main(arguments: Namespace) -> int:
    """Add ``animation.gif`` to a finished run's folder."""
    folder = finished_run(arguments.folder)
    scenario = load_scenario(folder / "scenario.yaml")
    path = folder / "animation.gif"
    if scenario.vehicles is None:
        raise InputError(f"{folder}: holds a run of subsystems, which have no road to draw")
    with locked(folder):
        if os.path.lexists(path):
            raise InputError(f"{path}: exists already; remove it to draw it again")
        moments = read_moments(folder / "trace.csv", scenario, MOST_FRAMES)
        if any(manoeuvre.lane for manoeuvre in scenario.manoeuvres):
            moments = in_their_lanes(folder / "summary.json", moments)
        others = read_others(folder / "traffic.csv", moments) if scenario.has_strangers else None
        route = build_route(scenario)
        progress = ProgressBar(len(moments), "frame")
        try:
            with whole_file(path) as draft:
                save_animation(moments, draft, progress.advance, others, route)
        finally:
            progress.close()
    print(f"The animation is in {path}")
    return 0
