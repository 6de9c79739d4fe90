"""Markov-modulated lossy links."""

from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.signals import Array, IntArray, Link


@dataclass(frozen=True)
class Outage:
    """Slots ``start <= k < end`` in which no link does better than ``success``."""

    start: int
    end: int
    success: float
    announced: bool


@dataclass(frozen=True)
class Links:
    """The links of a network. A slot succeeds with the probability of its chain's state."""

    pairs: tuple[Link, ...]
    success: Array
    """Shape (links, states)."""
    transition: Array
    """Shape (links, states, states); rows sum to 1."""
    initial_state: int = 0
    shared: bool = False
    """Whether one chain drives all links."""

    @property
    def senders(self) -> IntArray:
        """The sender of each link."""
        return np.array([pair.sender for pair in self.pairs], dtype=np.int64)


def success_caps(outages: tuple[Outage, ...], first: int, slots: int) -> Array:
    """Return the cap that the outages put on success in ``slots`` slots from ``first`` on."""
    caps = np.ones(slots)
    for outage in outages:
        during = caps[max(outage.start - first, 0) : max(outage.end - first, 0)]
        np.minimum(during, outage.success, out=during)
    return caps
