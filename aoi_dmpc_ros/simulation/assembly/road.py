"""Builds the controllers of a road platoon."""

import math

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.qp import SOLVERS
from aoi_dmpc_ros.control.road.baselines import BASELINES
from aoi_dmpc_ros.control.road.driver import Driver, Duties
from aoi_dmpc_ros.control.road.leader import RoadLeader
from aoi_dmpc_ros.control.road.predecessor import Neighbour
from aoi_dmpc_ros.control.road.safe_mpc import SafeMpc, promised_steps
from aoi_dmpc_ros.control.road.settings import Settings
from aoi_dmpc_ros.control.road.spacing import Policy
from aoi_dmpc_ros.control.road.tracking import BAND_SHARE, Tracker
from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.plant.profiles import Profile
from aoi_dmpc_ros.scenario.fields import first_step, of_follower
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.baselines import build_baseline
from aoi_dmpc_ros.simulation.assembly.bounds import error_bounds
from aoi_dmpc_ros.simulation.assembly.radio import age_rule
from aoi_dmpc_ros.simulation.assembly.traffic import build_route
from aoi_dmpc_ros.simulation.assembly.world import bodies, initial_states


def road_settings(scenario: Scenario, realtime: bool = False) -> Settings:
    """Return what every vehicle of the platoon is set to."""
    controller, errors = scenario.controller, error_bounds(scenario)
    model = errors.model
    if "safe_mpc" in scenario.kinds and model >= scenario.platoon.each("max_brake").min():
        raise InputError(
            f"controller.error_bounds.model: is {model:.3g}, and must be below vehicles.max_brake"
        )
    if controller.promised_brake is not None and controller.promised_brake <= model:
        raise InputError(
            f"controller.promised_brake: must exceed controller.error_bounds.model ({model:.3g})"
        )
    return Settings(
        scenario.step,
        controller.horizon,
        controller.min_gap,
        errors,
        least_age=1 + first_step(scenario.network.delay, scenario.step),
        exact_inputs=not realtime,
        promised_brake=controller.promised_brake or 0.0,
        speed_band=controller.speed_band,
        sensor_delay=first_step(scenario.sensors.delay, scenario.step),
        max_range=scenario.sensors.max_range or math.inf,
    )


def _gentle_steps(scenario: Scenario, number: int, settings: Settings) -> float:
    """Return the most gentle braking that a vehicle promises."""
    if number == 1:
        return scenario.leader.notice / scenario.step
    return promised_steps(settings) * scenario.promises(number)


def _opening_speed(scenario: Scenario, number: int) -> float:
    """Return a gap's share of the speed band. Behind promises, the first gap opens by far the most."""
    heads_a_chain = scenario.promises(number) and not scenario.promises(number - 1)
    shares = 2 if heads_a_chain else (scenario.count - 1) * (1 + scenario.promises(number))
    return BAND_SHARE * scenario.controller.speed_band / max(shares, 2)


def build_road_controller(
    scenario: Scenario, number: int, profile: Profile | None, realtime: bool
) -> Controller:
    """Return the controller; ``profile`` is for a vehicle that may lead."""
    controller, settings = scenario.controller, road_settings(scenario, realtime)
    everyone, starts = bodies(scenario), initial_states(scenario)
    body = everyone[number - 1]
    others = {name: (everyone[name - 1], starts[name - 1]) for name in scenario.neighbours(number)}
    if number == 1 and profile is not None and not scenario.has_strangers:
        return RoadLeader(body, profile, settings, _gentle_steps(scenario, 1, settings))
    time_gap = of_follower(controller.time_gap, number)
    if number > 1 and scenario.kind(number) in BASELINES:
        return build_baseline(scenario, number)
    known = {
        name: Neighbour(*other, _gentle_steps(scenario, name, settings))
        for name, other in others.items()
    }
    policy = Policy(
        age_rule(scenario), time_gap, controller.range_sensor, _opening_speed(scenario, number)
    )
    optimiser = Tracker(scenario.step, controller.horizon, SOLVERS[controller.solver]).plan
    if not (scenario.manoeuvres or scenario.has_strangers):
        return SafeMpc(body, known, settings, policy, optimiser)
    route = build_route(scenario)
    duties = Duties(
        _gentle_steps(scenario, number, settings),
        None if profile is None else RoadLeader(body, profile, settings, 0.0),
        number == 1,
        route.allowed_speed if route else None,
        controller.stranger_brake if scenario.has_strangers else None,
    )
    return Driver(body, known, settings, policy, optimiser, duties)
