"""Takes the packets of the vehicle ahead: the newest only, and on the own count of laps."""

import math
from collections import deque
from dataclasses import dataclass, field, replace

from aoi_dmpc_ros.onboard.clocks import OtherClock
from aoi_dmpc_ros.onboard.messages import OnboardPacket
from aoi_dmpc_ros.road.course import Course

_SAME_POINT = 1e-5
"""Metres by which two vehicles' points for one place may differ. Paths that are merely alike would
drift apart lap by lap."""
_REVIVAL = 10
"""Packets in a row that make an earlier start count again. It was then a stray one that replaced it."""
_STARTS_KEPT = 16
_DELAYS_KEPT = 50
_MOST_LOST = 100_000
"""Packets in a row that are counted as lost. More is no property of the radio."""


@dataclass
class _Start:
    """What is known of one start of the sender."""

    count: int
    clock: OtherClock = field(default_factory=OtherClock)
    unanswered: int = 0
    """Its packets since the last one of the present start, if that is another."""
    laps: float = math.inf
    """What to add to its places, m."""


class Listener:
    """The sender's stamps serve comfort alone."""

    def __init__(self) -> None:
        self._starts: dict[int, _Start] = {}
        self._present: _Start | None = None
        self._delays = deque([0.0], maxlen=_DELAYS_KEPT)
        self.newest: OnboardPacket | None = None
        """With the own places, and stamped by the own clock."""
        self.problem: str | None = None
        """Why the last packet was refused."""

    @property
    def jitter(self) -> float:
        """By how much the last packets were slower than the quickest, at most; s."""
        return max(self._delays)

    def forget_places(self) -> None:
        """Drop all that rests on the own place, which was lost."""
        self.newest = None
        for start in self._starts.values():
            start.laps = math.inf

    def forget_before(self, time: float) -> None:
        """Drop the newest packet if it was made before a time."""
        if self.newest is not None and self.newest.stamp < time:
            self.newest = None

    def take(
        self, packet: OnboardPacket, now: float, course: Course, own_place: float
    ) -> int | None:
        """Take a packet. Return how many were lost before it, or None if it is dropped."""
        if not packet.is_sound():
            self.problem = "sends malformed packets"
            return None
        if abs(course.pose(packet.place)[0] - complex(packet.x, packet.y)) > _SAME_POINT:
            self.problem = "is on another path, or smooths it differently"
            return None
        if packet.start not in self._starts:
            self._present = self._starts[packet.start] = _Start(packet.count - 1)
            if len(self._starts) > _STARTS_KEPT:
                del self._starts[next(iter(self._starts))]
        start = self._starts[packet.start]
        if packet.count <= start.count:
            return None
        lost = min(packet.count - start.count - 1, _MOST_LOST)
        start.count = packet.count
        start.unanswered += 1
        if start is not self._present and start.unanswered < _REVIVAL:
            return None
        self._present = start
        for known in self._starts.values():
            known.unanswered = 0
        laps = 0.0
        if course.is_closed:
            # It is ahead by less than a lap. A late packet from behind must not look a lap ahead.
            laps = -course.length * math.floor((packet.place - own_place) / course.length)
        start.laps = min(start.laps, laps)
        stamp = start.clock.when(packet.stamp, now)
        self._delays.append(now - stamp)
        self.problem = None
        self.newest = replace(
            packet, stamp=stamp, place=packet.place + start.laps, rear=packet.rear + start.laps
        )
        return lost
