"""A path on the floor that all vehicles share: from a place along it to a point, and back.

Points are complex numbers ``x + iy`` in m. A *place* is a distance along the path. On a closed path
places count on over laps, and an open one goes straight on beyond its ends.
"""

import cmath
import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.signals import Array, BoolArray

Points: TypeAlias = NDArray[np.complex128]

_SAMPLES_PER_SMOOTHING = 4
_MOST_SAMPLES = 1_000_000
_CLOSE = 1e-6
"""Metres within which two points are the same, and a projection has settled."""
_MOST_TRIES = 8


class Location(NamedTuple):
    """Where a vehicle is, as seen from the path."""

    place: float
    offset: float
    """How far to the left of the path it is, m."""
    turn: float
    """How far to the left of the path's direction it points, rad."""


def _evenly(points: Points, spacing: float) -> tuple[Points, float]:
    """Return points at equal distances along a polygon, with both its ends, and its length."""
    along = np.append(0.0, np.abs(np.diff(points)).cumsum())
    places = np.linspace(0.0, along[-1], math.ceil(along[-1] / spacing) + 1)
    return np.interp(places, along, points), float(along[-1])


def _padded(points: Points, count: int, *, closed: bool) -> Points:
    """Return evenly spaced points with so many more at each end."""
    if closed:
        return np.pad(points[:-1], (count, count + 1), mode="wrap")
    return np.pad(points, count, mode="reflect", reflect_type="odd")


def _smoothed(points: Points, *, closed: bool) -> Points:
    """Average evenly spaced points with a Gaussian. The ends of an open path stay where they are."""
    reach = 4 * _SAMPLES_PER_SMOOTHING
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / _SAMPLES_PER_SMOOTHING) ** 2)
    padded = _padded(points - points[0], reach, closed=closed)
    return points[0] + np.convolve(padded, weights / weights.sum(), mode="valid")


class Course:
    """The polygon through some points, with its corners rounded."""

    def __init__(self, points: Array, *, closed: bool, smoothing: float) -> None:
        """Take rows of x and y. A path whose last point is its first is closed in any case.

        Each point is averaged with those about ``smoothing`` metres to either side.
        """
        if len(points) < 2 or not np.isfinite(points).all():
            raise InputError("a path needs at least two points, and all must be finite")
        corners = points[:, 0] + 1j * points[:, 1]
        self.is_closed = closed or bool(abs(corners[-1] - corners[0]) < _CLOSE)
        if self.is_closed:
            corners = np.append(corners, corners[0])
        spacing = smoothing / _SAMPLES_PER_SMOOTHING
        length = np.abs(np.diff(corners)).sum()
        if not 2.0 * smoothing <= length <= spacing * _MOST_SAMPLES:
            raise InputError(
                f"the path is {length:.3g} m long; with a smoothing of {smoothing:g} m it must be "
                f"from {2.0 * smoothing:g} to {spacing * _MOST_SAMPLES:g} m"
            )
        rounded = _smoothed(_evenly(corners, spacing)[0], closed=self.is_closed)
        self.points, self.length = _evenly(rounded, spacing)
        """Evenly spaced, from the place 0 to ``length``."""
        if len(self.points) < 3:
            raise InputError(f"the path shrinks to a point under a smoothing of {smoothing:g} m")
        self.spacing = self.length / (len(self.points) - 1)
        sides = np.diff(_padded(self.points, 1, closed=self.is_closed))
        directions = np.unwrap(np.angle(sides))
        self._headings = (directions[:-1] + directions[1:]) / 2.0
        self.curvatures: Array = np.diff(directions) / self.spacing
        """At each point, in 1/m; positive to the left."""

    def index(self, place: float) -> tuple[int, float]:
        """Return the point that begins a place's stretch, and the share of the way to the next."""
        steps = (place % self.length if self.is_closed else place) / self.spacing
        index = min(max(math.floor(steps), 0), len(self.points) - 2)
        return index, steps - index

    def pose(self, place: float) -> tuple[complex, float]:
        """Return the point at a place, and the path's direction there, in rad from the x axis."""
        index, share = self.index(place)
        here: complex = self.points.item(index)
        heading: float = self._headings.item(index)
        turn: float = self._headings.item(index + 1) - heading
        point = here + share * (self.points.item(index + 1) - here)
        return point, heading + min(max(share, 0.0), 1.0) * turn

    def locate(self, point: complex, heading: float, near: float | None = None) -> Location:
        """Project a pose onto the path, from the place ``near``, so that a path may cross itself.

        With no such place, start from the nearest point at which the path runs the same way.
        """
        place = self._nearest(point, heading) if near is None else near
        for _ in range(_MOST_TRIES):
            foot, direction = self.pose(place)
            local = (point - foot) * cmath.rect(1.0, -direction)
            if abs(local.real) < _CLOSE:
                break
            curvature = self.curvatures.item(self.index(place)[0])
            place += local.real / max(1.0 - curvature * local.imag, 0.5)
        offset = math.copysign(abs(local), local.imag)
        return Location(place, offset, math.remainder(heading - direction, math.tau))

    def passes(self, point: complex, heading: float, distance: float) -> int:
        """Return how often the path comes within a distance of a pose, running about its way."""
        is_near = np.abs(self.points - point) <= distance + self.spacing
        fits = is_near & self._runs_along(heading)
        before = np.roll(fits, 1) if self.is_closed else np.append(False, fits[:-1])
        return int(np.count_nonzero(fits & ~before))

    def _runs_along(self, heading: float) -> BoolArray:
        return np.cos(self._headings - heading) > math.sqrt(0.5)

    def _nearest(self, point: complex, heading: float) -> float:
        distances = np.abs(self.points - point)
        runs_along = self._runs_along(heading)
        # Among equally near points the direction decides, but it must not lead to a far one.
        index = np.where(runs_along, distances, 2.0 * distances + self.spacing).argmin()
        return float(index * self.spacing)


def pursuit_curvature(course: Course, point: complex, heading: float, place: float) -> float:
    """Return the curvature, 1/m, of the arc from a pose to the path's point at a place ahead.

    This is the steering law known as pure pursuit.
    """
    local = (course.pose(place)[0] - point) * cmath.rect(1.0, -heading)
    return 2.0 * local.imag / max(abs(local), _CLOSE) ** 2


def clearance_along(distance: float, curvature: float, offset: float) -> float:
    """Return a length of path that keeps two points ``distance`` apart, or infinity if none does.

    The points are within ``offset`` of a path whose bends have at most this ``curvature``. On the
    inside of a circle of radius ``R``, an arc ``D`` has the chord ``2 (R - offset) sin(D / 2R)``.
    The result is a little more than that ``D``, so that it may be added: the sum of the results for
    two distances covers their sum. Each vehicle can thus allow for its own body alone.
    """
    if curvature * (distance + offset) >= 1.0:
        return math.inf
    if curvature * distance < _CLOSE:
        return distance / (1.0 - curvature * offset)
    return math.asin(curvature * distance / (1.0 - curvature * offset)) / curvature
