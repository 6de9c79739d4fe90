"""``aoi-dmpc check``."""

from argparse import Namespace

from aoi_dmpc_ros.scenario.load import load_scenario, parse_overrides
from aoi_dmpc_ros.simulation.loop import Loop
from aoi_dmpc_ros.simulation.radio import guaranteed_age
from aoi_dmpc_ros.simulation.tube import age_rule, terminals


def main(arguments: Namespace) -> int:
    """Build all that a run builds, and describe it."""
    scenario = load_scenario(arguments.scenario, parse_overrides(arguments.set))
    loop, controller, age = Loop(scenario), scenario.controller, guaranteed_age(scenario)
    print(f"{arguments.scenario} is valid, and its start is safe.")
    print(f"  run         {scenario.count} vehicles, {loop.steps} steps of {scenario.step:g} s")
    print(f"  network     {len(scenario.links)} links, guaranteed age {age or 'none'}")
    print(
        f"  controller  {controller.kind}, ages {controller.ages}, worst-case age {age_rule(scenario).bound}"
    )
    for vehicle in range(2, scenario.count + 1):
        terminal = terminals(scenario, vehicle)[0]
        print(
            f"  vehicle {vehicle:<3} {controller.terminal} terminal set, {len(terminal.region.rows)} facets"
        )
    return 0
