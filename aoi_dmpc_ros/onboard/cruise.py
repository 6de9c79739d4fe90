"""Drives at a speed, and slows in good time for bends and for a place that it must not pass."""

import math

import numpy as np

from aoi_dmpc_ros.control.road.settings import Settings
from aoi_dmpc_ros.motion import Body, State
from aoi_dmpc_ros.road.course import Course
from aoi_dmpc_ros.safety.settings import SPARE_GAP
from aoi_dmpc_ros.signals import Array

_GENTLE_SHARE = 0.5
"""Of its brakes, for slowing that it can foresee."""
_RESPONSE = 0.5
"""Seconds in which an error in speed shrinks to about a third, or two steps if those are longer."""
_CRAWL_SHARE = 0.05
"""Of the top speed. Room for less than that is not worth moving for."""


def _bend_speeds(course: Course, lateral_accel: float, top_speed: float, slowing: float) -> Array:
    """Return the speed at each point of a path from which all bends ahead can be met gently."""
    squares = lateral_accel / np.maximum(np.abs(course.curvatures), lateral_accel / top_speed**2)
    if course.is_closed:
        squares = np.append(squares[:-1], squares)
    gained = 2.0 * slowing * course.spacing * np.arange(len(squares))
    least = np.minimum.accumulate((squares + gained)[::-1])[::-1] - gained
    return np.sqrt(least[: len(course.points)])


class Cruise:
    """The leader's controller, and a cap on a follower's. Safety does not rest on it."""

    def __init__(
        self, body: Body, settings: Settings, course: Course, lateral_accel: float
    ) -> None:
        self._body = body
        self._settings = settings
        self._course = course
        self._slowing = _GENTLE_SHARE * (body.max_brake - settings.errors.model)
        self._speeds = _bend_speeds(course, lateral_accel, body.max_speed, self._slowing)

    def plan(self, foreseen: State, speed: float, limit: float, most_accel: float) -> list[float]:
        """Return the inputs over the horizon toward a ``speed``, behind something standing at ``limit``."""
        body = self._body
        settings = self._settings
        period = settings.period
        response = max(_RESPONSE, 2.0 * period)
        place = foreseen[0] + body.lag * foreseen[1]
        settles_at = foreseen[1] + body.lag * foreseen[2]
        inputs = []
        for _ in range(settings.horizon):
            soon = place + response * max(settles_at, 0.0)
            wanted = min(
                speed, self._in_bend(place), self._in_bend(soon), self.speed_within(limit - soon)
            )
            command = (wanted - settles_at) / response
            if wanted <= 0.0:
                command = min(command, settings.holding_input)
            inputs.append(min(max(command, -body.max_brake), most_accel))
            settles_at = max(settles_at + period * inputs[-1], min(settles_at, 0.0))
            place += period * max(settles_at, 0.0)
        return inputs

    def _in_bend(self, place: float) -> float:
        return self._speeds.item(self._course.index(place)[0])

    def speed_within(self, distance: float) -> float:
        """Return the speed from which a gentle stop fits the distance, after all delays."""
        settings = self._settings
        room = max(distance - settings.min_gap - settings.errors.position - SPARE_GAP, 0.0)
        late = self._slowing * (settings.period + self._body.holds_for)
        speed = math.sqrt(late**2 + 2.0 * self._slowing * room) - late - settings.errors.speed
        return speed if speed > _CRAWL_SHARE * self._body.max_speed else 0.0
