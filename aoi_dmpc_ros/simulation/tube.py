"""Builds the paper's controller for a vehicle of a platoon."""

from functools import lru_cache

import numpy as np

from aoi_dmpc_ros.control.age_rule import AgeRule
from aoi_dmpc_ros.control.delayed import DelayedLoop, riccati_cost
from aoi_dmpc_ros.control.gain import design_loop
from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.invariant import given_loop, invariant_terminal
from aoi_dmpc_ros.control.leader import Leader, Tracking
from aoi_dmpc_ros.control.model import Problem, Subsystem, Terminal
from aoi_dmpc_ros.control.platoon import (
    braking_terminal,
    double_integrator,
    following,
    without_upper_limit,
)
from aoi_dmpc_ros.control.prediction import Prediction
from aoi_dmpc_ros.control.qp import SOLVERS
from aoi_dmpc_ros.control.tube import TubeMpc
from aoi_dmpc_ros.errors import DesignError, InputError
from aoi_dmpc_ros.scenario.fields import spread
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array
from aoi_dmpc_ros.simulation.radio import guaranteed_age
from aoi_dmpc_ros.simulation.world import build_plant, build_profile

_DEFAULT_WORST_AGE = 10


def age_rule(scenario: Scenario) -> AgeRule:
    """Return how the controllers read forecasts."""
    guaranteed, controller = guaranteed_age(scenario), scenario.controller
    bound = controller.worst_case_age or guaranteed or _DEFAULT_WORST_AGE
    return AgeRule(controller.ages, bound, guaranteed is not None and guaranteed <= bound)


def terminal_loop(problem: Problem, gain: Array | None, bound: int, horizon: int) -> DelayedLoop:
    """Return the terminal law for data up to ``bound`` old, with a designed gain if none is given."""
    if bound - 1 > horizon:
        raise DesignError(
            f"controller.horizon ({horizon}) must be at least the terminal law's delay, "
            f"controller.worst_case_age - 1 ({bound - 1})"
        )
    return design_loop(problem, bound - 1) if gain is None else given_loop(problem, gain, bound - 1)


def _model(scenario: Scenario, vehicle: int) -> Subsystem:
    accel, brake = (scenario.vehicles.each(key)[vehicle - 1] for key in ("max_accel", "max_brake"))
    return double_integrator(scenario.step, accel, brake, vehicle)


def following_problem(scenario: Scenario, vehicle: int) -> Problem:
    """Return the problem of a follower."""
    controller, weights = scenario.controller, scenario.controller.weights
    return following(
        _model(scenario, vehicle),
        {vehicle - 1: _model(scenario, vehicle - 1)},
        spacing=scenario.vehicles.each("length")[vehicle - 2] + controller.min_gap,
        slack=controller.max_gap - controller.min_gap,
        state_weight=np.diag([weights.gap, weights.speed]),
        input_weight=weights.input,
    )


@lru_cache(maxsize=64)
def _terminals(scenario_json: str, vehicle: int, bound: int) -> tuple[Terminal, Terminal]:
    scenario = Scenario.model_validate_json(scenario_json)
    controller, problem = scenario.controller, following_problem(scenario, vehicle)
    gain = None
    if controller.terminal_gain is not None:
        pair = spread(controller.terminal_gain, scenario.count - 1, 1)[vehicle - 2]
        gain = np.concatenate([-pair, pair])[None]
    # This comes first in any case: it has the clearest message for brakes that are too weak.
    braking = braking_terminal(problem, riccati_cost(problem), controller.horizon)
    if controller.terminal == "braking" and gain is None:
        return braking, braking
    loop = terminal_loop(problem, gain, bound, controller.horizon)
    braking = braking_terminal(problem, loop.cost(), controller.horizon)
    if controller.terminal == "braking":
        return braking, braking
    return invariant_terminal(loop, controller.horizon), braking


def terminals(scenario: Scenario, vehicle: int) -> tuple[Terminal, Terminal]:
    """Return a follower's terminal set and cost, and those of its recovery problem."""
    # They take a second to compute, and studies repeat them with other luck and leaders.
    keys = scenario.model_copy(update={"duration": 1.0}).model_dump_json(
        exclude={"seed": True, "leader": True, "network": True, "controller": {"ages", "solver"}}
    )
    try:
        return _terminals(keys, vehicle, age_rule(scenario).bound)
    except DesignError as error:
        raise InputError(f"controller.terminal: vehicle {vehicle}: {error}") from None


def build_tube_controller(scenario: Scenario, vehicle: int) -> Controller:
    """Return the leader's controller or a follower's."""
    controller, weights = scenario.controller, scenario.controller.weights
    solver, horizon = SOLVERS[controller.solver], controller.horizon
    if vehicle == 1:
        return Leader(
            _model(scenario, 1),
            build_profile(scenario),
            Tracking(np.diag([weights.gap, weights.speed]), np.array([[weights.input]])),
            horizon=horizon,
            width=scenario.leader.promise,
            solver=solver,
        )
    problem = following_problem(scenario, vehicle)
    terminal, braking = terminals(scenario, vehicle)
    return TubeMpc(
        Prediction(problem, terminal, horizon, weights.input_change),
        {vehicle - 1: build_plant(scenario).truth.states[vehicle - 2][:2]},
        age_rule(scenario),
        solver,
        recovery=Prediction(without_upper_limit(problem), braking, horizon, weights.input_change),
        brakes=True,
    )
