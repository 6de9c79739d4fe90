"""What the leader is asked to do. Each profile maps its state and a horizon to a goal."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.motion import Piece
from aoi_dmpc_ros.signals import Array, Goal, Measurement
from aoi_dmpc_ros.timeline import Timeline

Profile = Callable[[Measurement, int], Goal]


def _at_speeds(measurement: Measurement, speeds: Array, period: float) -> Goal:
    """Return the goal of driving at these speeds (m/s), starting from the measured position.

    So a leader that has fallen behind its profile does not try to make up the distance.
    """
    way = np.append(0.0, np.cumsum(speeds[:-1] + speeds[1:]) * period / 2.0)
    states = np.column_stack([measurement.state[0] + way, speeds])
    return Goal(np.diff(speeds)[:, None] / period, states)


@dataclass
class Dispatch:
    """A profile that a person can replace with a target speed, which is approached at 1 m/s^2."""

    period: float
    profile: Profile
    target_speed: float | None = None

    def __call__(self, measurement: Measurement, horizon: int) -> Goal:
        """Return the goal."""
        if self.target_speed is None:
            return self.profile(measurement, horizon)
        speed = measurement.state[1]
        reach = self.period * np.arange(horizon + 1.0)
        return _at_speeds(
            measurement, speed + np.clip(self.target_speed - speed, -reach, reach), self.period
        )


@dataclass(frozen=True)
class Sine:
    """A sinusoidal speed set-point. The command is the speed error divided by 1 s, up to a limit."""

    period: float
    lag: float
    mean: float
    amplitude: float
    frequency: float
    accel_limit: float

    def __call__(self, measurement: Measurement, horizon: int) -> Goal:
        """Return the commands that this law will give."""
        _, speed, accel = measurement.state.tolist()
        commands = []
        for step in range(measurement.step, measurement.step + horizon):
            wanted = self.mean + self.amplitude * math.sin(
                math.tau * self.frequency * step * self.period
            )
            commands.append(min(max(wanted - speed, -self.accel_limit), self.accel_limit))
            _, speed, accel = Piece(0.0, 0.0, speed, accel, commands[-1], self.lag).at(self.period)
        return Goal(np.array(commands)[:, None])


@dataclass(frozen=True)
class Targets:
    """A general subsystem's target state. The controller learns of each change only when it happens."""

    inputs: int
    steps: tuple[int, ...]
    states: Array
    """One more than ``steps``: the first holds from the start."""

    def __call__(self, measurement: Measurement, horizon: int) -> Goal:
        """Return the goal."""
        state = self.states[bisect_right(self.steps, measurement.step)]
        return Goal(np.zeros((horizon, self.inputs)), np.tile(state, (horizon + 1, 1)))


@dataclass(frozen=True)
class Events:
    """Accelerations that replace the profile ``before``, each unknown to the leader until it starts."""

    accelerations: Timeline
    before: Profile

    def __call__(self, measurement: Measurement, horizon: int) -> Goal:
        """Return the goal."""
        accel = self.accelerations.at(measurement.step)
        return (
            self.before(measurement, horizon)
            if accel is None
            else Goal(np.full((horizon, 1), accel))
        )


@dataclass(frozen=True)
class Unannounced:
    """A profile of which only the present is known, so that its first input seems to last."""

    period: float
    profile: Profile

    def __call__(self, measurement: Measurement, horizon: int) -> Goal:
        """Return the goal."""
        now = self.profile(measurement, 1)
        inputs = now.inputs.repeat(horizon, axis=0)
        time = self.period * np.arange(horizon + 1.0)
        if now.states is None:
            return Goal(inputs)
        position, speed = now.states[0]
        accel = inputs[0, 0]
        states = [position + (speed + accel * time / 2.0) * time, speed + accel * time]
        return Goal(inputs, np.column_stack(states))


@dataclass(frozen=True)
class MovingPoint:
    """Stay a set distance behind a uniformly accelerating point.

    The leader learns of each change of that distance only when it happens.
    """

    period: float
    position: float
    speed: float
    accel: float
    behind: Timeline

    def path(self, time: Array) -> Array:
        """Return where the point is."""
        return self.position + self.speed * time + self.accel * time**2 / 2.0

    def __call__(self, measurement: Measurement, horizon: int) -> Goal:
        """Return the goal."""
        time = self.period * (measurement.step + np.arange(horizon + 1.0))
        position = self.path(time) - (self.behind.at(measurement.step) or 0.0)
        states = np.column_stack([position, self.speed + self.accel * time])
        return Goal(np.full((horizon, 1), self.accel), states)


@dataclass(frozen=True)
class SpeedTrace:
    """Follow speeds known in advance, linearly interpolated, and then hold the last."""

    period: float
    times: Array
    speeds: Array

    def __call__(self, measurement: Measurement, horizon: int) -> Goal:
        """Return the goal."""
        time = self.period * (measurement.step + np.arange(horizon + 1.0))
        return _at_speeds(measurement, np.interp(time, self.times, self.speeds), self.period)
