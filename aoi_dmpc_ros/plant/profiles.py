"""What the leader is asked to do. Each profile maps its state and a horizon to a goal."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.signals import Array, Goal, Measurement

Profile = Callable[[Measurement, int], Goal]


@dataclass(frozen=True)
class Timeline:
    """Values that each hold from a step until the next one's."""

    steps: tuple[int, ...] = ()
    values: tuple[float, ...] = ()

    def at(self, step: int) -> float | None:
        """Return the value in force, or None before the first."""
        index = bisect_right(self.steps, step)
        return self.values[index - 1] if index else None


def cruise(measurement: Measurement, horizon: int) -> Goal:
    """Keep the speed."""
    return Goal(np.zeros((horizon, 1)))


@dataclass(frozen=True)
class Events:
    """Commanded accelerations that take over from ``before``, each with no warning."""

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
class MovingPoint:
    """Stay some distance behind a uniformly accelerating point; it changes with no warning."""

    step: float
    position: float
    speed: float
    accel: float
    behind: Timeline

    def path(self, time: Array) -> Array:
        """Return where the point is."""
        return self.position + self.speed * time + self.accel * time**2 / 2.0

    def __call__(self, measurement: Measurement, horizon: int) -> Goal:
        """Return the goal."""
        time = self.step * (measurement.step + np.arange(horizon + 1.0))
        position = self.path(time) - (self.behind.at(measurement.step) or 0.0)
        states = np.column_stack([position, self.speed + self.accel * time])
        return Goal(np.full((horizon, 1), self.accel), states)


@dataclass(frozen=True)
class SpeedTrace:
    """Follow speeds known in advance, linearly interpolated, and then hold the last.

    The path starts from where the leader is, so ground that it has lost is not made up.
    """

    step: float
    times: Array
    speeds: Array

    def __call__(self, measurement: Measurement, horizon: int) -> Goal:
        """Return the goal."""
        time = self.step * (measurement.step + np.arange(horizon + 1.0))
        speed = np.interp(time, self.times, self.speeds)
        way = np.append(0.0, np.cumsum(speed[:-1] + speed[1:]) * self.step / 2.0)
        states = np.column_stack([measurement.state[0] + way, speed])
        return Goal(np.diff(speed)[:, None] / self.step, states)
