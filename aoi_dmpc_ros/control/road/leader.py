"""The leader of a road platoon."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.road.disturbance import Disturbance
from aoi_dmpc_ros.control.road.foresight import foreseen
from aoi_dmpc_ros.control.road.settings import HOLD_SPEED, Settings
from aoi_dmpc_ros.dead_time import steps_queued
from aoi_dmpc_ros.motion import Body, State, state_of
from aoi_dmpc_ros.safety.paths import surely_applied
from aoi_dmpc_ros.signals import Array, Forecast, Goal, Measurement, Plan


def speed_gain(period: float) -> float:
    """Return the rate, 1/s, at which a leader removes an error in speed: at most half in a step."""
    return min(1.0, 0.5 / period)


def _rows_at(steps: Array, rows: Array) -> Array:
    """Interpolate between rows that lie a step apart."""
    return np.column_stack([np.interp(steps, np.arange(len(rows)), column) for column in rows.T])


class RoadLeader(Controller):
    """Commands its goal's inputs, corrected by the error in speed and position if it has states."""

    def __init__(
        self,
        body: Body,
        settings: Settings,
        *,
        goal: Callable[[Measurement, int], Goal],
        disturbance: Disturbance,
    ) -> None:
        self._body = body
        self._settings = settings
        self._goal = goal
        self._disturbance = disturbance

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the inputs that this law gives over the horizon."""
        body = self._body
        settings = self._settings
        errors = settings.errors
        position, speed, accel = state = state_of(measurement.state)
        steady = self._disturbance.update(speed, accel)
        if body.dead_time:
            state = foreseen(body, state, measurement.queued, period=settings.period, steady=steady)
            goal = self._foreseen_goal(measurement, state)
        else:
            goal = self._goal(measurement, settings.horizon)
        inputs = goal.inputs
        if goal.states is not None:
            inputs = self._track(state, goal.states, goal.inputs)
        inputs = inputs.clip(-body.max_brake, body.max_accel)
        highest = position, speed + errors.speed, accel + errors.accel
        queued: list[float] = measurement.queued.tolist()
        inputs[0] = surely_applied(body, float(inputs[0, 0]), highest, queued, settings)
        return Plan(inputs)

    def _foreseen_goal(self, measurement: Measurement, state: State) -> Goal:
        """Return the goal for the foreseen ``state``. Its states are those of a dead time later."""
        horizon = self._settings.horizon
        period = self._settings.period
        dead_time = self._body.dead_time
        goal = self._goal(measurement, horizon + steps_queued(dead_time, period))
        if goal.states is None:
            return self._goal(replace(measurement, state=np.array(state)), horizon)
        steps = np.arange(horizon + 1.0) + dead_time / period
        return Goal(_rows_at(steps[:-1], goal.inputs), _rows_at(steps, goal.states))

    def _track(self, state: State, states: Array, feedforward: Array) -> Array:
        """Return inputs that follow the goal's ``states``, and make up for a grade or drag."""
        body = self._body
        period = self._settings.period
        steady = self._disturbance.value
        position, speed, accel = state
        is_slow = speed < HOLD_SPEED + self._settings.errors.speed
        if is_slow and states[:2, 1].max() <= 0.0 and not body.reverses:
            holding = self._settings.holding_input
            return np.where(states[1:, 1:] <= 0.0, holding, feedforward - steady)
        gain = speed_gain(period)
        critical_gain = gain**2 / 4.0
        behind = float(states[0, 0]) - position
        settles_at = speed + body.lag * (accel + steady)
        inputs = []
        for wanted, push in zip(states[:-1, 1].tolist(), feedforward[:, 0].tolist(), strict=True):
            command = push + gain * (wanted - settles_at) + critical_gain * behind - steady
            inputs.append(body.limit(command, settles_at - body.lag * steady, 0.0, period))
            settles_at += period * (inputs[-1] + steady)
        return np.array(inputs)[:, None]
