"""Five lorries among SUMO's drivers on a real motorway, over seeds and densities."""

import sys
from pathlib import Path

import numpy as np
from common import verdict

from aoi_dmpc_ros.metrics.summary import Metrics
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.simulation.loop import Loop

SCENARIO = Path(__file__).resolve().parents[2] / "shared" / "scenarios" / "sumo_motorway.yaml"
DENSITIES, SEEDS = (900, 1800, 3000), 20
COUNTS = ("sumo_collisions", "cut_ins", "tight_cut_ins", "broken_promises")


def one_run(name, overrides):
    """Return a run's metrics, with the shortest way, the hardest braking of all, and SUMO's error."""
    scenario = load_scenario(name, overrides)
    loop, metrics, brake, error = Loop(scenario), Metrics(scenario), 0.0, 0.0
    for step in loop:
        metrics.add(step)
        positions, _, accels = np.transpose(step.after.states)
        brake = max(brake, -accels.min())
        error = np.max([error, *np.abs(loop.plant.strangers.positions() - positions)])
    way = (positions - scenario.platoon.positions).min()
    return metrics.summary() | {"way": way, "brake": brake, "error": error}


def main(name=SCENARIO):
    """Print a line per run, and the totals per density."""
    if not Path(name).exists():
        return print(f"skipped: needs {name}")
    runs = {density: [] for density in DENSITIES}
    for seed in range(SEEDS):
        for density, done in runs.items():
            done.append(one_run(name, {"seed": seed, "traffic.vehicles_per_hour": density}))
            figures = (
                f"{done[-1][key]:.6g}" for key in (*COUNTS, "way", "brake", "min_gap", "error")
            )
            print(density, seed, *figures, flush=True)
    for density, done in runs.items():
        counts = {key: sum(run[key] for run in done) for key in COUNTS}
        way, brake = min(run["way"] for run in done), max(run["brake"] for run in done)
        print(f"{density} vehicles an hour: {counts}, hardest braking {brake:.2f} m/s²")
        verdict("  shortest way", f"{way:.0f} m", "over 3 km", way > 3000.0)
        verdict("  collisions", counts["sumo_collisions"], "0", not counts["sumo_collisions"])
    error = np.max([run["error"] for done in runs.values() for run in done])
    return verdict("SUMO's distance from the plant", f"{error:.1e} m", "1 mm", error <= 1e-3)


if __name__ == "__main__":
    main(*sys.argv[1:])
