"""What a range sensor shows of the path ahead. It counts only for the stretch that it covers.

In a bend a narrow beam points past the vehicle ahead. An empty reading then says nothing.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.onboard.messages import Scan
from aoi_dmpc_ros.onboard.settings import OnboardSettings
from aoi_dmpc_ros.onboard.whereabouts import Placed
from aoi_dmpc_ros.road.course import Course, Points
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray

_SAMPLES = 64
"""Places along the stretch that is looked at. A vehicle must not fit between two of them."""
_BEAMS_OF_A_CONE = 15
_POINTS_KEPT = 256
_NO_POINTS: Points = np.zeros(0, complex)
_SECONDS_AHEAD = 1.5
"""The stretch reaches this far beyond a gentle stop from full speed."""


class Sight(NamedTuple):
    """Places along the path, before the sensor's error is allowed for."""

    clear: float = -math.inf
    """Up to here the sensor has seen that no vehicle is on the path. Minus infinity if it cannot tell."""
    obstacle: float = math.inf
    """The nearest thing that it has seen in the vehicle's way, or infinity."""
    points: Points = _NO_POINTS
    """What it has seen in the way, on the floor."""


def cone(stamp: float, angle: float, distance: float, nearest: float, farthest: float) -> Scan:
    """Return the reading of a sensor with one wide beam. What it has seen may be anywhere across that."""
    increment = max(angle, 1e-6) / _BEAMS_OF_A_CONE
    first = -increment * (_BEAMS_OF_A_CONE - 1) / 2.0
    # Many drivers report their longest range when they see nothing.
    ranges = np.full(_BEAMS_OF_A_CONE, math.inf if distance >= farthest else distance)
    if distance < nearest:
        ranges[:] = -math.inf
    return Scan(stamp, first, increment, ranges, nearest, farthest)


def look(own: OnboardSettings, course: Course, sensor: Placed, scan: Scan, last: Sight) -> Sight:
    """Return what a scan shows, taken from the ``sensor``'s pose with ``base_link`` at its place.

    What the ``last`` showed stays while the beam toward it has no answer, as from something very near.
    """
    vehicle = own.vehicles
    speed = vehicle.max_speed
    reach = speed * (_SECONDS_AHEAD + own.command_timeout + speed / vehicle.max_brake)
    reach += own.controller.min_gap + vehicle.length
    if course.is_closed:
        reach = min(reach, course.length / 2.0)
    front = sensor.place + vehicle.ahead
    places = front + np.linspace(0.0, reach, _SAMPLES)
    points, headings = np.array([course.pose(place) for place in places.tolist()]).T
    to_sensor = cmath.rect(1.0, -sensor.fix.heading)
    line = (points - sensor.fix.point) * to_sensor
    forward = np.exp(1j * headings) * to_sensor
    half_width = vehicle.width / 2.0 + own.path.max_offset
    hits = _hits(scan, np.abs(line).max() + half_width)
    remembered = (last.points - sensor.fix.point) * to_sensor
    is_hidden = np.append(scan.is_unknown(), False)[_beams(scan, remembered)]
    hits = np.append(hits, remembered[is_hidden])
    along = _places_in_the_way(hits, places, line, forward, half_width)
    obstacle = float(along.min(initial=math.inf))
    nearest = np.argsort(along)[: min(np.count_nonzero(along < math.inf), _POINTS_KEPT)]
    # The vehicle ahead is within max_offset of the line, and at least min_gap away.
    across = np.array([-1j, 0.0, 1j])[:, None] * own.path.max_offset
    is_seen = np.logical_and.reduce(_is_seen(scan, line + across * forward))
    first = int(places.searchsorted(front + own.controller.min_gap))
    count = int(np.append(is_seen[first:], False).argmin())
    clear = float(places[first + count - 1]) if count else -math.inf
    return Sight(min(clear, obstacle), obstacle, sensor.fix.point + hits[nearest] / to_sensor)


def _beams(scan: Scan, points: Points) -> IntArray:
    """Return the beam toward each point, or the number of beams for one that is out of view."""
    bearings = (np.angle(points) - scan.first_bearing + scan.increment / 2.0) % math.tau
    return np.minimum(bearings / scan.increment, len(scan.ranges)).astype(np.int64)


def _is_seen(scan: Scan, points: Points) -> BoolArray:
    """Return which points a beam has passed."""
    free = np.minimum(np.append(scan.ranges, 0.0), scan.farthest)
    distances = np.abs(points)
    return (distances >= scan.nearest) & (distances < free[_beams(scan, points)])


def _hits(scan: Scan, within: float) -> Points:
    """Return the points at which beams have met something, up to a distance."""
    ranges = np.maximum(scan.ranges, scan.nearest)
    beams = np.flatnonzero(~scan.is_unknown() & (ranges <= min(scan.farthest, within)))
    return ranges[beams] * np.exp(1j * (scan.first_bearing + beams * scan.increment))


def _places_in_the_way(
    hits: Points, places: Array, line: Points, forward: Points, half_width: float
) -> Array:
    """Return each hit's place, or infinity unless it is ahead and within ``half_width`` of the line."""
    nearest = np.abs(hits[:, None] - line).argmin(axis=1)
    local = (hits - line[nearest]) / forward[nearest]
    along = places[nearest] + local.real
    return np.where((np.abs(local.imag) <= half_width) & (along >= places[0]), along, math.inf)
