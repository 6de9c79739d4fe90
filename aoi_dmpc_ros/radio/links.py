"""Markov-modulated lossy links, and outages."""

from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.radio.reach import Reach
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray, Link, Truth


@dataclass(frozen=True)
class Links:
    """The links of a network, as in Assumption 2: ``success`` is ``q`` and ``transition`` is ``T``.

    A broadcast crosses a link with the probability that ``q`` gives for its chain's current
    state.
    """

    pairs: tuple[Link, ...]
    success: Array
    """Shape (links, states)."""
    transition: Array
    """Shape (links, states, states); rows sum to 1."""
    initial_state: int = 0
    shared: bool = False
    """Whether one chain drives all links."""
    observable: bool = True
    """Whether the network controller is told the chains' states."""
    delay: int = 0
    """Steps that a delivery takes beyond the usual one."""
    jitter: int = 0
    """Each delivery takes from 0 to this many further steps, all equally likely."""
    period: int = 1
    """The least number of steps from one broadcast of a vehicle to its next."""
    reach: Reach | None = None
    """If given, ``q`` is multiplied by the chance at the link's length."""
    memory: int | None = None
    """If given, the network controller is told no model, and learns one from this many slots."""

    @property
    def are_fixed(self) -> bool:
        """Whether the chains alone decide the losses, and the network controller knows them."""
        return self.memory is None and self.reach is None

    @property
    def senders(self) -> IntArray:
        """The sender of each link."""
        return np.array([pair.sender for pair in self.pairs], dtype=np.int64)


def links_in_use(pairs: tuple[Link, ...], occasional: BoolArray, truth: Truth) -> BoolArray:
    """Return all links but the ``occasional`` ones whose receiver does not follow or await their sender."""
    wanted = ~occasional
    for link in occasional.nonzero()[0]:
        sender, receiver = pairs[link]
        roles = truth.ahead, truth.next_ahead, truth.awaits
        wanted[link] = any(names[receiver - 1] == sender for names in roles if names)
    return wanted


@dataclass(frozen=True)
class Outage:
    """Slots ``start <= k < end`` in which no link does better than ``success``."""

    start: int
    end: int
    success: float
    stretch: tuple[float, float] | None = None
    """If given, only links with a vehicle between these positions suffer."""


class Coverage:
    """The caps that outages put on the links' success."""

    def __init__(self, outages: list[Outage], pairs: tuple[Link, ...], step: float) -> None:
        self.outages = outages
        self._ends, self._step = np.array(pairs, np.int64).reshape(-1, 2) - 1, step

    def caps(self, truth: Truth, slots: int) -> Array:
        """Return the highest chance of delivery that outages allow, shape (slots, links).

        The first slot is the current one. Vehicles are assumed to keep their speeds.
        """
        caps = np.ones((slots, len(self._ends)))
        for outage in self.outages:
            during = slice(max(outage.start - truth.step, 0), max(outage.end - truth.step, 0))
            cap: float | Array = outage.success
            if outage.stretch is not None:
                states = np.array(truth.states)
                path = states[:, 0] + self._step * np.outer(np.arange(slots)[during], states[:, 1])
                inside = (outage.stretch[0] <= path) & (path <= outage.stretch[1])
                cap = np.where(inside[:, self._ends].any(axis=2), cap, 1.0)
            caps[during] = np.minimum(caps[during], cap)
        return caps
