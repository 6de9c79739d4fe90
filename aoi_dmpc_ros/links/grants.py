"""What passes between the vehicles' radios and the scheduler of a sidelink, which rides in vehicle 1."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from aoi_dmpc_ros.signals.common import IntArray

HOST = 1
"""The vehicle that carries the scheduler."""
VALID_FOR = 1.0
"""Seconds after which grants lapse unless they are heard again, and a report counts no more."""
_LEAST_WINDOW = 4
"""In subframes. A narrower window would leave too little choice."""


class Resource(NamedTuple):
    """A place in a step's grid of time and frequency. Both numbers count from 0."""

    subframe: int
    subchannel: int
    """The lowest of those that the packet fills."""


class RadioReport(NamedTuple):
    """What a vehicle's radio adds to each of its packets, for the scheduler."""

    sender: int
    step: int
    subframe: int
    """It tells what the sender knew before this subframe of that step."""
    predecessor: int
    """Whom the sender follows, or 0."""
    heard_predecessor: int
    """The step of the newest packet from that vehicle, or -1."""
    heard_host: int
    """Likewise from the host."""
    quietest: IntArray
    """For each of the :func:`windows`, a row with the resource in which it found the least energy."""


def windows(subframes: int, vehicles: int) -> list[range]:
    """Divide a step's subframes into equal windows: one for each vehicle, or as many as fit."""
    count = max(min(vehicles, subframes // _LEAST_WINDOW), 1)
    length = subframes // count
    return [range(n * length, (n + 1) * length) for n in range(count)]


class Granter(ABC):
    """Gives the vehicles their resources."""

    @abstractmethod
    def grant(self, step: int, reports: Sequence[RadioReport]) -> Mapping[int, Resource]:
        """Return the grants, by vehicle, that the host is to broadcast in this step.

        ``reports`` are those that have reached the host since the last call, and its own. The
        host always gets a grant.
        """
