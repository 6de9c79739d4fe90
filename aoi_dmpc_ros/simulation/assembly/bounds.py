"""The errors that a road platoon allows for, and the room that its leader needs because of them."""

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.motion import GRAVITY, Body, Errors
from aoi_dmpc_ros.scenario.fields import spread
from aoi_dmpc_ros.scenario.memo import once_per_scenario
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.traffic import grades

_OVERSPEED = 1.1
"""A slope can carry a vehicle past its speed limit, so drag is bounded at this multiple of it."""


@once_per_scenario
def _model_error(scenario: Scenario) -> float:
    """Return the most by which the plant's acceleration can differ from the actuator's."""
    dynamics = scenario.dynamics
    vehicles = scenario.platoon
    count = scenario.count
    if dynamics is None:
        return 0.0
    drag = spread(dynamics.drag, count)
    rolling = spread(dynamics.rolling, count)
    if drag.any() and vehicles.max_speed is None and scenario.has_shields:
        raise InputError(
            "vehicles.max_speed: is needed to bound dynamics.drag; or give controller.error_bounds.model"
        )
    slopes = [0.0, *grades(scenario)[:, 1]]
    fastest = _OVERSPEED * np.maximum(
        spread(vehicles.max_speed or 0.0, count), vehicles.each("speed")
    )
    slower = drag * fastest**2 + GRAVITY * (rolling + max(slopes))
    lost_braking = (1.0 - spread(dynamics.brake_efficiency, count)) * vehicles.each("max_brake")
    faster = lost_braking - GRAVITY * min(slopes)
    return float(max(slower.max(), faster.max()))


def error_bounds(scenario: Scenario) -> Errors:
    """Return the stated bounds, or else those that cover ``sensors`` and ``dynamics``."""
    stated = scenario.controller.error_bounds.model_dump(exclude_none=True)
    model = stated["model"] if "model" in stated else _model_error(scenario)
    return Errors(**(scenario.sensors.noise | stated | {"model": model}))


def unset_bounds(scenario: Scenario) -> list[str]:
    """Return the keys whose bounds of 0 no real vehicle can keep, if a shield relies on them."""
    if not scenario.has_shields:
        return []
    errors = error_bounds(scenario)
    bounds = {"position": errors.position, "speed": errors.speed, "model": errors.model}
    return [f"controller.error_bounds.{name}" for name, bound in bounds.items() if not bound]


def room_ahead(scenario: Scenario, leader: Body, speed: float, theirs: float) -> float:
    """Return the gap in which the leader can stop behind a stranger, after its delays and a second."""
    errors = error_bounds(scenario)
    controller = scenario.controller
    late = 1.0 + scenario.step + leader.lag + scenario.leader.notice + scenario.sensors.delay
    late += leader.dead_time + errors.dead_time
    speed += errors.speed + errors.model * late
    theirs = max(theirs - errors.range_rate - 2.0 * errors.speed, 0.0)
    brake = max(leader.max_brake - errors.model, 1e-9)
    further = max(speed**2 / brake - theirs**2 / controller.stranger_brake, 0.0) / 2.0
    return controller.min_gap + 2.0 * errors.range + speed * late + further
