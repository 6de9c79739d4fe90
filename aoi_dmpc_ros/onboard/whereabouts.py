"""Where a vehicle is on its path, by its odometry."""

import cmath
import math
from collections import deque
from typing import NamedTuple

from aoi_dmpc_ros.onboard.allowances import MOST_TURN
from aoi_dmpc_ros.onboard.clocks import SensorClock
from aoi_dmpc_ros.onboard.messages import Fix
from aoi_dmpc_ros.onboard.settings import OnboardSettings
from aoi_dmpc_ros.reckoning import Reading
from aoi_dmpc_ros.road.course import Course, Location, pursuit_curvature

_FIXES_KEPT = 200
"""Enough to find where a scan was taken: a second at 200 Hz."""
_LOOK_AHEAD = 0.6
"""Seconds. The steering aims this far ahead, and at least a vehicle's length."""
_LARGEST = 1e9


class Placed(NamedTuple):
    """A fix on the path, at a time by the own clock."""

    time: float
    place: float
    fix: Fix

    @property
    def reading(self) -> Reading:
        """The same along the path."""
        return Reading(self.time, self.place, self.fix.speed)


class Whereabouts:
    """A vehicle that leaves the path loses its place, and is then looked for along all of it."""

    def __init__(self, own: OnboardSettings) -> None:
        self._own = own
        self._clock = SensorClock()
        self._course: Course | None = None
        self._heard: float | None = None
        self._problem = "it has no path"
        self._fixes = deque[Placed](maxlen=_FIXES_KEPT)
        """Since it found its place."""
        self.found_at = math.inf
        """When that was."""
        self.last_fix: Fix | None = None
        """On the path or not."""
        self.curvature = 0.0
        """What to steer, 1/m."""

    @property
    def newest(self) -> Placed | None:
        """The last fix, unless the place is lost."""
        return self._fixes[-1] if self._fixes else None

    def follow(self, course: Course) -> None:
        """Take another path."""
        self._course = course
        self._lose("it waits for odometry")

    def forget_clock(self) -> None:
        """Learn anew how the odometry's clock is set."""
        self._clock = SensorClock()

    def take(self, fix: Fix, now: float) -> None:
        """Take odometry. Any that is malformed or out of order is ignored."""
        numbers = fix.point.real, fix.point.imag, fix.heading, fix.speed
        if not (math.isfinite(fix.stamp) and all(abs(number) < _LARGEST for number in numbers)):
            return
        time = self._clock.when(fix.stamp, now)
        if time is None or self._course is None:
            return
        self._heard = time
        self.last_fix = fix
        last = self.newest
        location = self._course.locate(fix.point, fix.heading, last.place if last else None)
        if problem := self._off_path(location):
            self._lose(problem)
        elif (
            not last and self._course.passes(fix.point, fix.heading, self._own.path.max_offset) > 1
        ):
            self._lose("its path passes here twice, so it must start elsewhere")
        else:
            self.found_at = min(self.found_at, now)
            self._fixes.append(Placed(time, location.place, fix))
        ahead = max(self._own.vehicles.length, _LOOK_AHEAD * fix.speed)
        self.curvature = pursuit_curvature(
            self._course, fix.point, fix.heading, location.place + ahead
        )

    def problem(self, now: float) -> str | None:
        """Return why the vehicle's place is not known now."""
        if self._heard is not None and now - self._heard > self._own.odometry_timeout:
            return "its odometry is stale"
        return None if self._fixes else self._problem

    def sensor_at(self, time: float, mount: complex, yaw: float) -> Placed | None:
        """Return the last fix up to a time, moved to a sensor's pose. None if all are later."""
        for placed in reversed(self._fixes):
            if placed.time <= time:
                fix = placed.fix
                point = fix.point + mount * cmath.rect(1.0, fix.heading)
                return placed._replace(fix=fix._replace(point=point, heading=fix.heading + yaw))
        return None

    def _off_path(self, location: Location) -> str | None:
        if abs(location.offset) > self._own.path.max_offset:
            side = "left" if location.offset > 0.0 else "right"
            return f"it is off its path: {abs(location.offset):.1f} m to the {side}, beyond path.max_offset"
        if abs(location.turn) > MOST_TURN:
            return f"it is off its path: turned by more than {math.degrees(MOST_TURN):.0f} degrees"
        return None

    def _lose(self, problem: str) -> None:
        self._fixes.clear()
        self._problem = problem
        self.found_at = math.inf
