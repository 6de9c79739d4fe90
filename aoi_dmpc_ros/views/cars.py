"""What a picture needs to know of the vehicles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

LANE_WIDTH = 3.5


def first_in_lane(ahead: Sequence[int]) -> int:
    """Return the vehicle that leads, given each one's predecessor."""
    return next((front for front in ahead if 0 < front <= len(ahead) and not ahead[front - 1]), 1)


class Collision(NamedTuple):
    """The first time, in seconds, that a vehicle ran into another, and the other's number or 0."""

    time: float
    into: int


@dataclass(frozen=True)
class Car:
    """One vehicle at one step, in metres and seconds."""

    number: int
    length: float
    position: float
    """Of the front bumper, along the road."""
    speed: float
    ahead: int
    """The number of its predecessor, or 0 if it has none."""
    gap: float
    age: int | None
    """How many steps old its newest data about the predecessor is."""
    forecast: int | None = None
    """What the network had predicted that age to be at most."""
    accel: float = 0.0
    collision: Collision | None = None
    """Stays set for the rest of the run."""
    promise: float = 0.0
    """For how long it has promised to brake only gently."""
    leader: int = 1
    """The number of the first vehicle in the platoon's lane."""
    sideways: float = 0.0
    """As in ``Truth``."""
    is_outside_bounds: bool = False
    """Whether it has found an assumption false. Stays set for the rest of the run."""

    @property
    def lane(self) -> int:
        """0 in the platoon's lane, and 1 in the lane to its left."""
        return 0 if self.ahead or self.number == self.leader else 1
