"""Turns a scenario's ``subsystems`` into models and control problems."""

import math

import numpy as np
import scipy

from aoi_dmpc_ros.control.tube.model import MARGIN, Disturbance, Problem, Subsystem
from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.plant.linear import LinearSubsystem
from aoi_dmpc_ros.scenario import subsystems as keys
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array

_MOST_CORNERS = 20_000
"""The tube MPC tries every way in which the input limits could meet in a corner."""


def section(scenario: Scenario, number: int) -> keys.Subsystem:
    """Return a subsystem's keys."""
    assert scenario.subsystems is not None
    return scenario.subsystems[number - 1]


def _polytope(limits: keys.Limits, key: str, width: int) -> Polytope:
    rows, bounds = limits.half_spaces
    names = [f"{key}.b[{row}]" for row in range(len(rows))]
    if limits.C is None:
        names = [
            f"{key}.{side}[{entry}]"
            for side in ("upper", "lower")
            for entry in range(rows.shape[1])
        ]
    lengths = np.abs(rows).max(axis=1)
    if not lengths.all():
        raise InputError(f"{key}.C[{lengths.argmin()}]: must not be all zeros")
    return Polytope(
        np.pad(rows / lengths[:, None], ((0, 0), (0, width - rows.shape[1]))),
        bounds / lengths,
        tuple(names),
    )


def _noise_box(given: keys.Subsystem) -> Array:
    """Return the lower and the upper corner of the process noise, shape (2, states)."""
    box = given.disturbance
    return np.zeros((2, len(given.A))) if box is None else np.array([box.lower, box.upper])


def subsystem_model(scenario: Scenario, number: int) -> Subsystem:
    """Return a subsystem in discrete time."""
    given = section(scenario, number)
    key = f"subsystems[{number - 1}]"
    A, B = np.array(given.A), np.array(given.B)
    states, width = B.shape
    if given.continuous:
        with np.errstate(all="ignore"):
            held = scipy.linalg.expm(
                scenario.step * np.vstack([np.hstack([A, B]), np.zeros((width, states + width))])
            )
        A, B = held[:states, :states], held[:states, states:]
    with np.errstate(all="ignore"):
        if not np.abs(np.linalg.matrix_power(A, scenario.controller.horizon)).max() < 1e9:
            raise InputError(f"{key}.A: grows more than a billionfold over controller.horizon")
    inputs = _polytope(given.inputs, f"{key}.inputs", width)
    if (inputs.bounds <= 2 * MARGIN * (scenario.controller.horizon + 1)).any():
        raise InputError(
            f"{inputs.names[inputs.bounds.argmin()]}: must leave room around the input 0"
        )
    if math.comb(len(inputs.rows), width) > _MOST_CORNERS:
        raise InputError(
            f"{key}.inputs: has too many ways to meet in a corner; the limit is {_MOST_CORNERS:,}"
        )
    axes = np.vstack([np.eye(width), -np.eye(width)])
    if not inputs.is_box and any(math.isinf(inputs.support(axis)) for axis in axes):
        raise InputError(f"{key}.inputs: must be bounded")
    lower, upper = _noise_box(given)
    if not (noisy := lower < upper).any():
        return Subsystem(A, B, inputs)
    noise = Disturbance(np.eye(states)[:, noisy], Polytope.box(lower[noisy], upper[noisy]))
    return Subsystem(A, B, inputs, noise)


def _state_limits(scenario: Scenario, number: int) -> Polytope:
    given = section(scenario, number)
    width = sum(len(section(scenario, name).A) for name in (number, *given.neighbours))
    limits = Polytope(np.zeros((0, width)), np.zeros(0), ())
    for key, part in (("states", given.states), ("coupled", given.coupled)):
        if part is not None:
            limits = limits.intersection(_polytope(part, f"subsystems[{number - 1}].{key}", width))
    return limits


def subsystem_problem(scenario: Scenario, number: int) -> Problem:
    """Return a subsystem's control problem."""
    given = section(scenario, number)
    limits = _state_limits(scenario, number)
    target = np.zeros(limits.dimension) if given.target is None else np.array(given.target)
    problem = Problem(
        subsystem_model(scenario, number),
        {name: subsystem_model(scenario, name) for name in given.neighbours},
        Polytope(limits.rows, limits.bounds - limits.rows @ target, limits.names),
        *given.weights([section(scenario, name) for name in given.neighbours]),
        target,
    )
    seen = problem.coordinates(
        limits.rows, problem.state_weight, np.array(given.terminal_gain or limits.rows)
    )
    for state in (target, *(np.array(setpoint.target) for setpoint in given.setpoints)):
        if np.abs(seen @ (problem.A @ state - state)).max(initial=0.0) > 1e-7 * (
            1.0 + np.abs(state).max()
        ):
            raise InputError(
                f"subsystems[{number - 1}].target: {state.tolist()} must stay put with no input, in "
                "all that the cost and the limits see"
            )
    return problem


def plant_subsystems(scenario: Scenario) -> list[LinearSubsystem]:
    """Return the subsystems as the plant needs them."""
    systems = []
    for number in range(1, scenario.count + 1):
        given = section(scenario, number)
        model = subsystem_model(scenario, number)
        limits = _state_limits(scenario, number)
        systems.append(
            LinearSubsystem(
                model.A,
                model.B,
                np.array(given.initial),
                tuple(given.neighbours),
                limits.rows,
                limits.bounds,
                _noise_box(given),
            )
        )
    return systems
