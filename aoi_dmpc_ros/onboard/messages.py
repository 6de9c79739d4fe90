"""What a computer on board takes and gives. The last three have twins in ``msg/``, which says more."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from aoi_dmpc_ros.signals import Array, BoolArray

LONGEST_PLAN = 20
"""Entries of a packet's plan, and steps of the controller's horizon."""
REPORTED_PACKETS = 64
REPORT_PERIOD = 0.5
"""Seconds between a vehicle's reports."""
_LARGEST = 1e9


class Fix(NamedTuple):
    """Odometry of ``base_link`` in the shared frame, stamped in s by its source's clock."""

    stamp: float
    point: complex
    heading: float
    speed: float


class Scan(NamedTuple):
    """Beams at equal angles, each of which stands for the wedge around it."""

    stamp: float
    first_bearing: float
    """In rad, to the left of the sensor's axis."""
    increment: float
    """Above 0."""
    ranges: Array
    """In m. Above ``farthest`` is nothing, minus infinity is too near, and NaN is unknown."""
    nearest: float
    farthest: float

    def is_sound(self) -> bool:
        """Return whether its beams have directions, its limits make sense, and any beam has an answer."""
        return (
            math.isfinite(self.stamp + self.first_bearing)
            and 1e-9 < self.increment <= math.tau
            and 0.0 <= self.nearest <= self.farthest
            and not self.is_unknown().all()
        )

    def is_unknown(self) -> BoolArray:
        """Mark the beams that say nothing. Drivers give NaN, 0, or less than ``nearest`` for those."""
        is_distance = (self.ranges >= self.nearest) & (self.ranges > 0.0)
        return ~(is_distance | (self.ranges == -math.inf))


class Drive(NamedTuple):
    """A command, in the forms that bases take."""

    speed: float
    accel: float
    curvature: float
    """In 1/m, positive to the left."""


@dataclass(frozen=True)
class StopOrder:
    """The newest order to stop the platoon or to release it."""

    number: int = 0
    token: int = 0
    stopped: bool = False


@dataclass(frozen=True, kw_only=True)
class OnboardPacket:
    """What a vehicle tells its follower, who needs to know nothing else of it."""

    start: int
    count: int
    stamp: float
    place: float
    x: float
    y: float
    rear: float
    least_speed: float
    hardest_brake: float
    speed: float
    accel: float
    lag: float
    drift: float
    step: float
    plan: list[float]
    order: StopOrder

    def is_sound(self) -> bool:
        """Return whether a vehicle could have sent it. A plausible lie passes."""
        places = self.place, self.x, self.y, self.rear
        motion = self.least_speed, self.speed, self.accel, self.lag, self.drift, *self.plan
        return (
            math.isfinite(self.stamp)
            and all(abs(number) < _LARGEST for number in places)
            and all(abs(number) < 1e3 for number in motion)
            and self.rear <= self.place
            and 0.0 <= self.least_speed <= max(self.speed, 0.0) + 1e-3
            and self.hardest_brake >= 1e-3
            and self.lag >= 0.0
            and 0.01 <= self.step <= 1.0
            and 1 <= len(self.plan) <= LONGEST_PLAN
        )


@dataclass(frozen=True, kw_only=True)
class OnboardReport:
    """What a vehicle tells all others, and the network controller."""

    vehicle: str
    start: int
    judged: int
    received: int
    step: float
    order: StopOrder
