"""Summarises a built scenario for ``aoi-dmpc check``."""

from dataclasses import asdict

from aoi_dmpc_ros.control.tube.mpc import TubeMpc
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.bounds import error_bounds
from aoi_dmpc_ros.simulation.assembly.radio import age_rule, guaranteed_age
from aoi_dmpc_ros.simulation.assembly.tube import invariant_design, terminals
from aoi_dmpc_ros.simulation.assembly.world import true_bodies
from aoi_dmpc_ros.simulation.loop import Loop

_MOST_LISTED = 12


def _actual(scenario: Scenario) -> list[tuple[str, str]]:
    """Return a line for each key of ``actual``, with the values that this seed gives."""
    bodies = true_bodies(scenario)
    lines = []
    for key, given in scenario.actual or ():
        if given is not None:
            values = [f"{getattr(body, key):.3g}" for body in bodies[:_MOST_LISTED]]
            more = " and so on" if len(bodies) > _MOST_LISTED else ""
            lines.append(("actual", f"{key} {', '.join(values)}{more}"))
    return lines


def describe(scenario: Scenario, loop: Loop) -> list[tuple[str, str]]:
    """Return the lines of the summary, each as a label and its text."""
    controller = scenario.controller
    age = guaranteed_age(scenario)
    things = "subsystems" if scenario.subsystems else "vehicles"
    lines = [
        ("run", f"{scenario.count} {things}, {loop.steps} steps of {scenario.step:g} s"),
        ("network", f"{len(scenario.links)} links, guaranteed age {age or 'none'}"),
        (
            "controller",
            f"{' and '.join(sorted(scenario.kinds))}, "
            f"ages {controller.ages}, at worst {age_rule(scenario).bound}",
        ),
    ]
    if scenario.has_shields:
        errors = asdict(error_bounds(scenario))
        lines.append(
            ("allows for", ", ".join(f"{name} {error:.3g}" for name, error in errors.items()))
        )
    if scenario.actual:
        lines += _actual(scenario)
    for vehicle in loop.vehicles:
        if isinstance(vehicle.controller, TubeMpc):
            facets = len(terminals(scenario, vehicle.number)[0].region.rows)
            text = f"{controller.terminal} terminal set, {facets} facets"
            if scenario.subsystems:
                problem = vehicle.controller.prediction.problem
                law = invariant_design(scenario, vehicle.number, problem).loop
                text = text if law else "no terminal set needed"
                text += f", {'its law' if law and law.covers_cost else 'the regulator'}'s cost"
            lines.append((f"vehicle {vehicle.number}", text))
    return lines
