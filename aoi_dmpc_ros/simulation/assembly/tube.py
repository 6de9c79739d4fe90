"""Builds the paper's controller, for a vehicle of a platoon or a general subsystem."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.qp import SOLVERS
from aoi_dmpc_ros.control.tube.design import Design, design, terminal_loop
from aoi_dmpc_ros.control.tube.leader import Leader, Tracking
from aoi_dmpc_ros.control.tube.model import Problem, Subsystem, Terminal
from aoi_dmpc_ros.control.tube.mpc import TubeMpc
from aoi_dmpc_ros.control.tube.platoon import (
    braking_terminal,
    double_integrator,
    following,
    without_upper_limit,
)
from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.control.tube.prediction import Prediction
from aoi_dmpc_ros.control.tube.riccati import riccati_cost
from aoi_dmpc_ros.errors import DesignError, InputError
from aoi_dmpc_ros.scenario.fields import first_step, spread
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array
from aoi_dmpc_ros.simulation.assembly.radio import age_rule
from aoi_dmpc_ros.simulation.assembly.systems import section, subsystem_model, subsystem_problem
from aoi_dmpc_ros.simulation.assembly.world import initial_states
from aoi_dmpc_ros.vehicle.goals import Profile, Targets


def linear_model(scenario: Scenario, number: int) -> Subsystem:
    """Return the model that the paper's controller has of a vehicle or subsystem."""
    if scenario.subsystems:
        return subsystem_model(scenario, number)
    accel, brake = (scenario.platoon.each(key)[number - 1] for key in ("max_accel", "max_brake"))
    return double_integrator(scenario.step, accel, brake, number)


def control_problem(scenario: Scenario, number: int) -> Problem:
    """Return the goals and limits of a vehicle or subsystem."""
    if scenario.subsystems:
        return subsystem_problem(scenario, number)
    controller = scenario.controller
    weights = scenario.controller.weights
    own = linear_model(scenario, number)
    on_state = np.diag([weights.gap, weights.speed])
    if number == 1:
        free = Polytope(np.zeros((0, 2)), np.zeros(0), ())
        return Problem(own, {}, free, on_state, np.array([[weights.input]]), np.zeros(2))
    return following(
        own,
        {number - 1: linear_model(scenario, number - 1)},
        spacing=scenario.platoon.each("length")[number - 2] + controller.min_gap,
        gap_range=controller.max_gap - controller.min_gap,
        state_weight=on_state,
        input_weight=weights.input,
    )


def _leads(scenario: Scenario, number: int, problem: Problem) -> bool:
    """Return whether the subsystem only tracks a goal, with no feedback term or terminal set."""
    if problem.neighbours or len(problem.constraints.rows):
        return False
    return problem.own.disturbance is None or bool(section(scenario, number).setpoints)


class _Request:
    """All that a design depends on. Requests are equal if their numbers are.

    Each limit's name is replaced by a ``{}`` field that indexes ``names``, so that equal
    subsystems share a design and still get messages of their own.
    """

    def __init__(self, problem: Problem, gain: Array | None, age: int, horizon: int) -> None:
        inputs = problem.own.inputs
        limits = problem.constraints
        self.names = inputs.names + limits.names
        fields = tuple(f"{{{self.names.index(name)}}}" for name in self.names)
        own = replace(problem.own, inputs=replace(inputs, names=fields[: len(inputs.names)]))
        limits = replace(limits, names=fields[len(inputs.names) :])
        self.arguments = replace(problem, own=own, constraints=limits), gain, age, horizon
        sets = [inputs, limits, *(unknown.values for unknown in problem.unknowns)]
        arrays = [problem.A, *problem.B, problem.state_weight, problem.input_weight]
        arrays += [unknown.E for unknown in problem.unknowns] + ([] if gain is None else [gain])
        arrays += [array for one in sets for array in (one.rows, one.bounds)]
        sizes = [len(system.A) for system in (own, *problem.neighbours.values())]
        self._key = (age, horizon, fields, *sizes, *((a.shape, a.tobytes()) for a in arrays))

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Request) and self._key == other._key


@lru_cache(maxsize=256)
def _shared_design(request: _Request) -> Design:
    return design(*request.arguments)


def _given_gain(scenario: Scenario, number: int) -> Array | None:
    if scenario.subsystems:
        given = section(scenario, number).terminal_gain
        return None if given is None else np.array(given)
    if scenario.controller.terminal_gain is None:
        return None
    pair = spread(scenario.controller.terminal_gain, scenario.count - 1, 1)[number - 2]
    return np.concatenate([-pair, pair])[None]


def _age_advice(problem: Problem, gain: Array | None, age: int, horizon: int) -> str:
    """Return what to add to a refused design if the age of the data is to blame."""
    if age > 1:
        with suppress(DesignError, ValueError):
            _shared_design(_Request(problem, gain, 1, horizon))
            return f"; lower controller.worst_case_age from {age}: at 1 there is a terminal set"
    return ""


def invariant_design(scenario: Scenario, number: int, problem: Problem) -> Design:
    """Return the paper's terminal set and cost for the problem of a vehicle or subsystem."""
    gain = _given_gain(scenario, number)
    age = age_rule(scenario).bound
    horizon = scenario.controller.horizon
    request = _Request(problem, gain, age, horizon)
    try:
        found = _shared_design(request)
    except DesignError as error:
        reason = str(error).format(*request.names)
        raise DesignError(reason + _age_advice(problem, gain, age, horizon)) from None
    region = found.terminal.region
    region = replace(region, names=tuple(name.format(*request.names) for name in region.names))
    return replace(found, terminal=replace(found.terminal, region=region))


def terminals(scenario: Scenario, number: int) -> tuple[Terminal, Terminal | None]:
    """Return the terminal set and cost, and those of the recovery problem if there is one."""
    problem = control_problem(scenario, number)
    horizon = scenario.controller.horizon
    try:
        if scenario.subsystems:
            return invariant_design(scenario, number, problem).terminal, None
        # This comes first in any case: it has the clearest message for brakes that are too weak.
        braking = braking_terminal(problem, riccati_cost(problem), horizon)
        if scenario.controller.terminal == "invariant":
            terminal = invariant_design(scenario, number, problem).terminal
            return terminal, braking_terminal(problem, terminal.cost, horizon)
        if (gain := _given_gain(scenario, number)) is not None:
            loop = terminal_loop(problem, gain, age_rule(scenario).bound, horizon)
            assert loop is not None  # A follower has limits to hold.
            braking = braking_terminal(problem, loop.cost(), horizon)
    except DesignError as error:
        where = f"controller.terminal: vehicle {number}"
        raise InputError(
            f"{f'subsystems[{number - 1}]' if scenario.subsystems else where}: {error}"
        ) from None
    return braking, braking


def build_tube_controller(scenario: Scenario, number: int, profile: Profile | None) -> Controller:
    """Return the controller; ``profile`` is for the leader of a platoon."""
    controller = scenario.controller
    problem = control_problem(scenario, number)
    solver = SOLVERS[controller.solver]
    horizon = controller.horizon
    width = scenario.leader.promise
    try:
        if _leads(scenario, number, problem):
            tracking = Tracking(
                problem.state_weight, problem.own_input_weight, riccati_cost(problem)
            )
            goal = profile or _targets(scenario, number, problem)
            return Leader(problem.own, goal, tracking, horizon=horizon, width=width, solver=solver)
        terminal, braking = terminals(scenario, number)
        change = controller.weights.input_change
        prediction = Prediction(problem, terminal, horizon, change)
        recovery = None
        if braking is not None:
            recovery = Prediction(without_upper_limit(problem), braking, horizon, change)
    except ValueError as error:  # From the Riccati solver or a factorisation.
        raise InputError(
            f"{'subsystems' if scenario.subsystems else 'controller.weights'}: the problem of "
            f"number {number} is too badly scaled to solve ({error})"
        ) from None
    starts = [np.array(s.initial) for s in scenario.subsystems or []]
    starts = starts or [np.array(state[:2]) for state in initial_states(scenario)]
    return TubeMpc(
        prediction,
        {name: starts[name - 1] for name in problem.neighbours},
        age_rule(scenario),
        solver,
        recovery=recovery,
        brakes=recovery is not None,
        width=controller.promise if problem.neighbours else width,
    )


def _targets(scenario: Scenario, number: int, problem: Problem) -> Targets:
    setpoints = section(scenario, number).setpoints
    steps = tuple(first_step(setpoint.at, scenario.step) for setpoint in setpoints)
    states = np.array([problem.target, *(setpoint.target for setpoint in setpoints)])
    return Targets(problem.own.inputs.dimension, steps, states)
