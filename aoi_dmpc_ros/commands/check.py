"""``aoi-dmpc check``."""

from argparse import Namespace

from aoi_dmpc_ros.compiled import form
from aoi_dmpc_ros.process import setting_up
from aoi_dmpc_ros.report.data_files import describe_files, warn
from aoi_dmpc_ros.scenario.load import load_scenario, parse_overrides
from aoi_dmpc_ros.simulation.describe import describe
from aoi_dmpc_ros.simulation.loop import Loop


def main(arguments: Namespace) -> int:
    """Build all that a run builds, and describe it."""
    with setting_up():
        scenario = load_scenario(arguments.scenario, parse_overrides(arguments.set))
        lines = describe(scenario, Loop(scenario)) + describe_files(scenario)
    lines.append(("code", form()))
    print(f"{arguments.scenario} is valid.")
    for label, text in lines:
        print(f"  {label:<11} {text}")
    warn([scenario])
    return 0
