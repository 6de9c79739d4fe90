"""What a scenario comes to once it is built, for ``aoi-dmpc check``."""

from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.loop import Loop
from aoi_dmpc_ros.simulation.radio import guaranteed_age
from aoi_dmpc_ros.simulation.tube import age_rule, terminals


def describe(scenario: Scenario, loop: Loop) -> list[tuple[str, str]]:
    """Return labels and what there is to say of each."""
    controller, age = scenario.controller, guaranteed_age(scenario)
    lines = [
        ("run", f"{scenario.count} vehicles, {loop.steps} steps of {scenario.step:g} s"),
        ("network", f"{len(scenario.links)} links, guaranteed age {age or 'none'}"),
        (
            "controller",
            f"{controller.kind}, ages {controller.ages}, at worst {age_rule(scenario).bound}",
        ),
    ]
    for vehicle in range(2, scenario.count + 1):
        facets = len(terminals(scenario, vehicle)[0].region.rows)
        lines.append((f"vehicle {vehicle}", f"{controller.terminal} terminal set, {facets} facets"))
    return lines
