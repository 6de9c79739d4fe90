"""The leader of a road platoon."""

from collections.abc import Callable, Mapping

import numpy as np

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.road.guard import Guard, gentle_steps
from aoi_dmpc_ros.control.road.settings import HOLD_SPEED, Settings
from aoi_dmpc_ros.motion import Body
from aoi_dmpc_ros.signals import Array, Forecast, Goal, Measurement, Plan


class RoadLeader(Controller):
    """Commands its goal's inputs, corrected by the error in speed and position if it has states."""

    def __init__(
        self,
        body: Body,
        goal: Callable[[Measurement, int], Goal],
        settings: Settings,
        notice: float,
    ) -> None:
        """Take ``notice``: the steps of gentle braking that it promises before any harder."""
        self._body, self._goal, self._settings, self._notice = body, goal, settings, notice
        self._guard = (
            Guard(body, settings, notice + (not settings.exact_inputs)) if notice else None
        )

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the inputs that this law gives over the horizon."""
        body, settings, errors = self._body, self._settings, self._settings.errors
        goal, (_, speed, accel) = (
            self._goal(measurement, settings.horizon),
            measurement.state.tolist(),
        )
        inputs = (
            goal.inputs
            if goal.states is None
            else self._track(measurement.state, goal.states, goal.inputs)
        )
        inputs = inputs.clip(-body.max_brake, body.max_accel)
        inputs[0] = body.limit(
            float(inputs[0, 0]), speed + errors.speed, accel + errors.accel, settings.step
        )
        if self._guard is None:
            return Plan(inputs)
        self._guard.observe(measurement)
        wish, offered = (
            float(inputs[0, 0]),
            gentle_steps(inputs[:, 0].tolist(), settings.promised_brake),
        )
        command, backup, promise = self._guard.decide(wish, None, min(offered, self._notice))
        inputs[0] = command
        status = "ok" if command == wish else "limited"
        return Plan(inputs, status=status, backup=backup, promised_path=promise)

    def _track(self, state: Array, states: Array, feedforward: Array) -> Array:
        body, step, (position, speed, accel) = self._body, self._settings.step, state.tolist()
        if (
            speed < HOLD_SPEED + self._settings.errors.speed
            and states[:2, 1].max() <= 0.0
            and not body.reverses
        ):
            return np.where(states[1:, 1:] <= 0.0, self._settings.holding_input, feedforward)
        gain = min(1.0, 0.5 / step)
        settles_at = speed + body.lag * accel
        behind = float(states[0, 0]) - position
        inputs = []
        for wanted, push in zip(states[:-1, 1].tolist(), feedforward[:, 0].tolist(), strict=True):
            command = push + gain * (wanted - settles_at) + gain**2 / 4.0 * behind
            inputs.append(body.limit(command, settles_at, 0.0, step))
            settles_at += step * inputs[-1]
        return np.array(inputs)[:, None]
