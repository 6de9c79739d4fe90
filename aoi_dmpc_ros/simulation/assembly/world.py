"""Builds the plant of a scenario, and what its leader is asked to do."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from aoi_dmpc_ros.dead_time import steps_queued
from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.motion import Body, Errors, State
from aoi_dmpc_ros.plant.actuator import Actuator
from aoi_dmpc_ros.plant.dynamics import Dynamics, Lagged
from aoi_dmpc_ros.plant.interface import Plant
from aoi_dmpc_ros.plant.kinematic import KinematicPlant
from aoi_dmpc_ros.plant.lane import Lane, Order
from aoi_dmpc_ros.plant.linear import LinearPlant
from aoi_dmpc_ros.plant.sensors import Jump, Sensors
from aoi_dmpc_ros.private import how_to_install
from aoi_dmpc_ros.scenario.actual import drawn
from aoi_dmpc_ros.scenario.fields import first_step, spread
from aoi_dmpc_ros.scenario.memo import once_per_scenario
from aoi_dmpc_ros.scenario.road import lineups
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.scenario.speed_trace import read_speeds
from aoi_dmpc_ros.simulation.assembly.bounds import room_ahead
from aoi_dmpc_ros.simulation.assembly.duration import step_count
from aoi_dmpc_ros.simulation.assembly.systems import plant_subsystems
from aoi_dmpc_ros.simulation.assembly.traffic import build_strangers, grades, require_long_route
from aoi_dmpc_ros.timeline import Timeline
from aoi_dmpc_ros.vehicle.goals import (
    Dispatch,
    Events,
    MovingPoint,
    Profile,
    Sine,
    SpeedTrace,
    Unannounced,
)

_ACTUAL_STREAM = 8
_JUMP_STREAM = 9
"""These keep the true vehicles and the jumps apart from the other random numbers of a seed."""


@once_per_scenario
def believed_bodies(scenario: Scenario) -> list[Body]:
    """Return the vehicles of a platoon, as their controllers take them to be."""
    vehicles = scenario.platoon
    count = scenario.count
    columns = [vehicles.each(key).tolist() for key in ("length", "lag", "max_accel", "max_brake")]
    columns.append(spread(vehicles.max_speed or math.inf, count).tolist())
    reverses = spread(vehicles.can_reverse or scenario.controller.kind == "tube_mpc", count)
    columns += [(reverses > 0.0).tolist(), vehicles.each("dead_time").tolist()]
    return [Body(*values) for values in zip(*columns, strict=True)]


def true_bodies(scenario: Scenario) -> list[Body]:
    """Return the vehicles that the plant moves. No controller is given these."""
    given = {
        key: drawn(value, scenario.count, [scenario.seed, _ACTUAL_STREAM, index]).tolist()
        for index, (key, value) in enumerate(scenario.actual or ())
        if value is not None
    }
    return [
        replace(body, **{key: values[index] for key, values in given.items()})
        for index, body in enumerate(believed_bodies(scenario))
    ]


def _actuators(scenario: Scenario) -> list[Actuator]:
    doubt = 0.0
    if "tube_mpc" not in scenario.kinds:
        doubt = scenario.controller.error_bounds.dead_time or 0.0
    return [
        Actuator(
            true,
            scenario.step,
            full_braking=believed.max_brake,
            reported=steps_queued(believed.dead_time + doubt, scenario.step),
        )
        for true, believed in zip(true_bodies(scenario), believed_bodies(scenario), strict=True)
    ]


@once_per_scenario
def initial_states(scenario: Scenario) -> list[State]:
    """Return the states of a platoon at step 0."""
    positions, speeds = scenario.platoon.positions.tolist(), scenario.platoon.each("speed").tolist()
    return [(position, speed, 0.0) for position, speed in zip(positions, speeds, strict=True)]


def _dynamics(scenario: Scenario) -> Dynamics:
    given = scenario.dynamics
    if given is None:
        return Lagged(true_bodies(scenario), scenario.step)
    try:
        from aoi_dmpc_ros.plant.nonlinear import Nonlinear
    except ImportError:
        raise InputError(f"dynamics: needs CasADi; {how_to_install('casadi')}") from None
    resistances = [
        spread(value, scenario.count)
        for value in (given.drag, given.rolling, given.brake_efficiency)
    ]
    return Nonlinear(
        true_bodies(scenario), scenario.step, np.column_stack(resistances), grades(scenario)
    )


def _sensors(scenario: Scenario) -> Sensors:
    given = scenario.sensors
    jumps = [
        Jump(
            step=first_step(one.at, scenario.step),
            vehicle=one.vehicle,
            by=drawn(one.by, 1, [scenario.seed, _JUMP_STREAM, index]).item(),
        )
        for index, one in enumerate(given.jumps)
    ]
    return Sensors(
        Errors(**given.noise),
        [scenario.has_range_sensor(n) for n in range(1, scenario.count + 1)],
        seed=scenario.seed,
        delay=first_step(given.delay, scenario.step),
        max_range=given.max_range or math.inf,
        correlation_time=given.correlation_time,
        jumps=jumps,
    )


def build_plant(scenario: Scenario, dynamics: Dynamics | None = None) -> Plant:
    """Return the vehicles or subsystems at step 0; ``dynamics`` replaces the scenario's."""
    if scenario.subsystems:
        return LinearPlant(plant_subsystems(scenario), scenario.seed)
    step = scenario.step
    states = initial_states(scenario)
    everyone = true_bodies(scenario)
    leader = believed_bodies(scenario)[0]
    orders = [
        Order(one.change, first_step(one.at, step), first_step(one.patience, step))
        for one in scenario.manoeuvres
    ]
    if scenario.traffic:
        profile, steps = build_profile(scenario), step_count(scenario)
        require_long_route(scenario, profile, leader, states[0][1], steps)
    sensors = _sensors(scenario)
    dynamics = dynamics or _dynamics(scenario)
    room = partial(room_ahead, scenario, leader)
    strangers = build_strangers(scenario, everyone, states, room)
    first = lineups(scenario.count, scenario.manoeuvres)[0]
    sidestep = strangers.sidestep if strangers else None
    lane = Lane(first, orders, scenario.links, states, sidestep, on_path=scenario.on_path)
    actuators = _actuators(scenario)
    return KinematicPlant(step, everyone, states, actuators, dynamics, lane, sensors, strangers)


def _timeline(changes: list[tuple[float, float]], step: float) -> Timeline:
    return Timeline(
        tuple(first_step(at, step) for at, _ in changes), tuple(value for _, value in changes)
    )


def reference_point(scenario: Scenario) -> MovingPoint | None:
    """Return the point that the leader tracks, if it has one."""
    reference = scenario.leader.reference
    if reference is None:
        return None
    behind = _timeline([(point.at, point.behind) for point in reference.setpoints], scenario.step)
    return MovingPoint(
        scenario.step, reference.ahead, initial_states(scenario)[0][1], reference.accel, behind
    )


def build_profile(scenario: Scenario) -> Dispatch:
    """Return what a platoon's leader is asked to do."""
    leader, step, speed = scenario.leader, scenario.step, initial_states(scenario)[0][1]
    profile: Profile = reference_point(scenario) or SpeedTrace(step, np.zeros(1), np.array([speed]))
    if leader.trace is not None:
        profile = SpeedTrace(step, *read_speeds(leader.trace))
    if leader.sine is not None:
        profile = Sine(step, believed_bodies(scenario)[0].lag, speed, **leader.sine.model_dump())
    if not leader.preview:
        profile = Unannounced(step, profile)
    return Dispatch(
        step, Events(_timeline([(e.at, e.accel) for e in leader.events], step), profile)
    )
