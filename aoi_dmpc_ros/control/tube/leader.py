"""The controller of a subsystem that follows a goal of its own, and the promise it makes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.qp import TOLERANCE, Solver, project
from aoi_dmpc_ros.control.responses import responses
from aoi_dmpc_ros.control.tube.model import MARGIN, Subsystem
from aoi_dmpc_ros.control.tube.promise import Promise
from aoi_dmpc_ros.signals import Array, Forecast, Goal, Measurement, Plan


@dataclass(frozen=True)
class Tracking:
    """Weights on the state's and the input's distance from the goal."""

    state_weight: Array
    input_weight: Array
    terminal_weight: Array


class Leader(Controller):
    """Tracks its goal by MPC, and promises its plan +- ``width``, cut to its earlier promises.

    With no neighbours it has no feedback term, so its set (20) would be a single point and (21)
    would lock it to its first plan. ``width``, in the input's unit, leaves it room.
    """

    def __init__(
        self,
        model: Subsystem,
        goal: Callable[[Measurement, int], Goal],
        tracking: Tracking,
        *,
        horizon: int,
        width: float,
        solver: Solver,
    ) -> None:
        self._model = model
        self._goal = goal
        self._horizon = horizon
        self._solver = solver
        self._promise = Promise(model.inputs, horizon)
        self._margins = MARGIN * np.arange(1.0, horizon + 1)[:, None]
        self._width = width * np.abs(model.inputs.rows).sum(axis=1) + self._margins
        self._plan = np.zeros((horizon, model.inputs.dimension))
        A, B, Q, R = model.A, model.B, tracking.state_weight, tracking.input_weight
        self._unforced = np.vstack([np.linalg.matrix_power(A, step) for step in range(horizon + 1)])
        forced = responses(A, B, horizon)
        self._on_states = forced.T @ scipy.linalg.block_diag(
            *[Q] * horizon, tracking.terminal_weight
        )
        self._on_inputs = scipy.linalg.block_diag(*[R] * horizon)
        hessian = self._on_states @ forced + self._on_inputs
        self._whitener = np.linalg.inv(np.linalg.cholesky(hessian)).T
        self._rows = scipy.linalg.block_diag(*[model.inputs.rows] * horizon) @ self._whitener

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the plan that comes closest to the goal within the earlier promises."""
        self._promise.catch_up(measurement.step)
        goal = self._goal(measurement, self._horizon)
        bounds = self._promise.bounds
        status = "ok"
        if goal.states is None:
            upper, lower = np.hsplit(bounds, 2)
            self._plan = np.clip(goal.inputs, -lower, upper)
        elif (tracked := self._track(measurement.state, goal.states, goal.inputs)) is not None:
            self._plan = tracked
        else:
            self._plan = np.vstack([self._plan[1:], np.zeros_like(self._plan[:1])])
            status = "fallback"
        promise = self._promise.renew(self._plan @ self._model.inputs.rows.T + self._width)
        return Plan(self._plan, promise, status, backup=self._plan[1:])

    def _track(self, state: Array, states: Array, inputs: Array) -> Array | None:
        """Return the inputs, shape (H, m), that track the goal best within the promise, or None."""
        error = self._unforced @ state[: len(self._model.A)] - states.ravel()
        gradient = (self._on_states @ error - self._on_inputs @ inputs.ravel()) @ self._whitener
        bounds = (self._promise.bounds - self._margins).ravel()
        solution = project(self._solver, -gradient, self._rows, bounds)
        if solution is None or not (self._rows @ solution[0] <= bounds + TOLERANCE).all():
            return None
        return (self._whitener @ solution[0]).reshape(self._plan.shape)
