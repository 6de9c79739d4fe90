"""Gives each vehicle of a road platoon its own settings, out of the scenario."""

import math

from aoi_dmpc_ros.control.qp import SOLVERS
from aoi_dmpc_ros.control.road.settings import LONGEST_PROMISE, Settings
from aoi_dmpc_ros.control.road.spacing import Policy
from aoi_dmpc_ros.control.road.tracking import BAND_SHARE
from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.safety.settings import Neighbour
from aoi_dmpc_ros.scenario.fields import first_step, of_follower
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.bounds import error_bounds
from aoi_dmpc_ros.simulation.assembly.radio import age_rule
from aoi_dmpc_ros.simulation.assembly.traffic import build_route
from aoi_dmpc_ros.simulation.assembly.world import believed_bodies, initial_states
from aoi_dmpc_ros.vehicle.goals import Profile
from aoi_dmpc_ros.vehicle.road import RoadVehicle


def road_settings(scenario: Scenario, number: int, *, realtime: bool = False) -> Settings:
    """Return what a vehicle of the platoon is set to."""
    controller = scenario.controller
    errors = error_bounds(scenario)
    model = errors.model
    if scenario.has_shields and model >= scenario.platoon.each("max_brake").min():
        raise InputError(
            f"controller.error_bounds.model: is {model:.3g}, and must be below vehicles.max_brake"
        )
    if controller.promised_brake is not None and controller.promised_brake <= model:
        raise InputError(
            f"controller.promised_brake: must exceed controller.error_bounds.model ({model:.3g})"
        )
    return Settings(
        period=scenario.step,
        min_gap=controller.min_gap,
        errors=errors,
        least_age=1 + first_step(scenario.network.delay, scenario.step),
        exact_inputs=not realtime,
        promised_brake=controller.promised_brake or 0.0,
        range_sensor=scenario.has_range_sensor(number),
        trusts_radio=controller.trust_radio,
        sensor_delay=first_step(scenario.sensors.delay, scenario.step),
        max_range=scenario.sensors.max_range or math.inf,
        stranger_brake=_stranger_brake(scenario, number) if scenario.has_strangers else None,
        horizon=controller.horizon,
        speed_band=controller.speed_band,
    )


def _stranger_brake(scenario: Scenario, number: int) -> float:
    """Return a stranger's hardest braking, m/s^2. On a ring, the platoon's tail is one to its leader."""
    hardest = scenario.controller.stranger_brake
    route = build_route(scenario)
    if number > 1 or route is None or route.laps == 1:
        return hardest
    tail = float(scenario.platoon.each("max_brake")[-1])
    return max(hardest, tail + error_bounds(scenario).model)


def _promised_steps(scenario: Scenario, number: int) -> float:
    """Return the most steps of gentle braking that a vehicle promises."""
    if number == 1:
        return scenario.leader.notice / scenario.step
    return LONGEST_PROMISE / scenario.step if scenario.promises(number) else 0.0


def _opening_speed(scenario: Scenario, number: int) -> float:
    """Return a gap's share of the speed band, m/s, for when all gaps widen at once.

    With no promises, the gaps share it equally. Behind promises the first gap opens by far the
    most, so it takes half, and the others share the rest.
    """
    band = BAND_SHARE * scenario.controller.speed_band
    gaps = scenario.count - 1
    if not scenario.promises(number):
        return band / max(gaps, 2)
    return band / (2 * gaps) if scenario.promises(number - 1) else band / 2


def road_vehicle(
    scenario: Scenario, number: int, goal: Profile | None, *, realtime: bool
) -> RoadVehicle:
    """Return one vehicle's settings; ``goal`` is for a vehicle that may lead."""
    controller = scenario.controller
    believed = believed_bodies(scenario)
    starts = initial_states(scenario)
    route = build_route(scenario)
    return RoadVehicle(
        body=believed[number - 1],
        settings=road_settings(scenario, number, realtime=realtime),
        neighbours={
            name: Neighbour(believed[name - 1], starts[name - 1], _promised_steps(scenario, name))
            for name in scenario.neighbours(number)
        },
        promised_steps=_promised_steps(scenario, number),
        policy=Policy(
            rule=age_rule(scenario),
            fixed=of_follower(controller.time_gap, number),
            opening_speed=_opening_speed(scenario, number),
        ),
        solver=SOLVERS[controller.solver],
        is_shielded=scenario.has_shields or scenario.has_strangers or bool(scenario.leader.notice),
        goal=goal,
        speed_limit=route.allowed_speed if route else None,
    )
