"""What really happens. A module of its own, so that ``lint-imports`` can tell who sees it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.signals.common import Array, States


class StrangerCollision(NamedTuple):
    """A scripted stranger first touches what is ahead of it. Strangers count from 1."""

    step: int
    stranger: int
    into_vehicle: int
    """The vehicle of the platoon that it hit, or 0."""
    into_stranger: int
    """Or else the other stranger."""


@dataclass(frozen=True)
class Truth:
    """The plant at the start of a step. No controller sees this."""

    step: int
    states: States
    """Per vehicle: position of the front bumper, speed, acceleration."""
    gaps: Array
    """Bumper to bumper, to the predecessor; NaN for a vehicle that has none."""
    least_gaps: Array
    """The least gap at any moment since the previous step. For general subsystems, the least
    room left in a state constraint."""
    ahead: tuple[int, ...]
    """Each vehicle's predecessor in the lane, or 0. For a general subsystem, its first neighbour."""
    next_ahead: tuple[int, ...]
    """Its predecessor once the manoeuvre under way is done, or 0 if that changes nothing."""
    awaits: tuple[int, ...] = ()
    """By vehicle, as in :class:`Measurement`; or empty if no one waits."""
    unfinished: tuple[int, ...] = ()
    """The manoeuvres, from 1, that are due but were given up or are not done yet."""
    strangers: tuple[int, ...] = ()
    """By vehicle, the number of the stranger directly ahead, or 0; or empty if there are none."""
    stranger_gaps: tuple[float, ...] = ()
    """The gaps to those. They count in ``least_gaps`` too."""
    others: Array = field(default_factory=lambda: np.zeros((0, 4)))
    """The strangers nearby: x and y of the front bumper, heading in rad from x, and length."""
    sumo_collisions: int = 0
    sideways: float = 0.0
    """How far changes of lane have taken the platoon to the left of its first lane, m."""
    stranger_collisions: tuple[StrangerCollision, ...] = ()
    """All so far."""
