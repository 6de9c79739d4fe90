"""What a vehicle knows of one that it follows, or is about to."""

import math
from functools import lru_cache

import numpy as np

from aoi_dmpc_ros.control.road.bound import envelope, reach, sensed_envelope
from aoi_dmpc_ros.control.road.settings import Settings
from aoi_dmpc_ros.control.road.tracking import motion_map
from aoi_dmpc_ros.motion import Body, State, least_distance
from aoi_dmpc_ros.signals import Array, Packet


@lru_cache(maxsize=1 << 16)
def _cruising_gap(
    front: Body, rear: Body, settings: Settings, speed: int, age: int | None
) -> float:
    step, errors, cruising = settings.step, settings.errors, (0.0, float(speed), 0.0)
    if age is None:
        bound = sensed_envelope(front, cruising, 0.0, 0.0, 0.0, errors)
    else:
        then = (front.length - speed * age * step, float(speed), 0.0)
        bound = envelope(
            front, then, 0.0 if settings.exact_inputs else None, -age * step, step, errors
        )
    return settings.min_gap - least_distance(
        bound, reach(rear, cruising, 0.0, 0.0, step, errors), 0.0
    )


def safe_gap(
    front: Body, rear: Body, settings: Settings, speed: float, age: float, sensed: bool
) -> tuple[float, float]:
    """Return the least gap at which ``rear`` may cruise on data this old, and its slope in speed."""
    whole_speed, whole_age = int(max(speed, 0.0)), int(age)
    gaps = []
    for knot in (whole_speed, whole_speed + 1):
        gap = _cruising_gap(front, rear, settings, knot, whole_age)
        if age > whole_age:
            gap += (age - whole_age) * (
                _cruising_gap(front, rear, settings, knot, whole_age + 1) - gap
            )
        gaps.append(min(gap, _cruising_gap(front, rear, settings, knot, None)) if sensed else gap)
    slope = gaps[1] - gaps[0]
    return gaps[0] + slope * (max(speed, 0.0) - whole_speed), slope


class Predecessor:
    """Its envelope and its planned path, from its newest packet."""

    def __init__(self, body: Body, initial_state: State, settings: Settings) -> None:
        self.body, self._settings = body, settings
        self.stamp = -1
        self.envelope = envelope(body, initial_state, None, 0.0, settings.step, settings.errors)
        self.planned_age = 1.0
        """The age that the gap to it is sized for."""
        self._times = settings.step * np.arange(settings.horizon + 1.0)
        self._motion = motion_map(body.lag, settings.step, 2 * settings.horizon)
        self._start, self._data = 0, np.append(initial_state, np.zeros(2 * settings.horizon))

    def receive(self, packet: Packet) -> None:
        """Take a newer packet."""
        settings, (position, speed, accel) = self._settings, packet.state.tolist()
        first = float(packet.plan[0, 0]) if settings.exact_inputs else None
        self.stamp = self._start = packet.step
        self.envelope = envelope(
            self.body,
            (position, speed, accel),
            first,
            packet.step * settings.step,
            settings.step,
            settings.errors,
        )
        plan = packet.plan[: 2 * settings.horizon, 0]
        self._data = np.zeros_like(self._data)
        self._data[:3] = (
            position,
            speed,
            accel if speed > settings.errors.speed else max(accel, 0.0),
        )
        self._data[3 : 3 + len(plan)] = plan

    def path(
        self, step: int, sensed_position: float = math.nan, sensed_speed: float = math.nan
    ) -> Array:
        """Return the rear bumper's expected position, speed and acceleration over the horizon.

        The path follows the plan, then keeps its speed, and starts as sensed if that is given.
        """
        horizon, age = self._settings.horizon, step - self._start
        if age <= horizon:
            path = (self._motion[3 * age : 3 * (age + horizon + 1)] @ self._data).reshape(-1, 3)
        else:
            position, speed, _ = self._motion[3 * horizon : 3 * horizon + 3] @ self._data
            path = np.zeros((horizon + 1, 3))
            path[:, 0] = position + speed * (self._times + (age - horizon) * self._settings.step)
            path[:, 1] = speed
        path[:, 0] -= self.body.length
        if not math.isnan(sensed_position):
            faster = sensed_speed - path[0, 1]
            path[:, 0] += sensed_position - path[0, 0] + faster * self._times
            path[:, 1] += faster
        if path[:, 1].min() < 0.0:
            path[path[:, 1] < 0.0, 1:] = 0.0
            np.maximum.accumulate(path[:, 0], out=path[:, 0])
        return path
