"""Markov-modulated lossy links."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.links.reach import Reach
from aoi_dmpc_ros.signals.common import Array, IntArray, Link


class Prior(NamedTuple):
    """A chain from an earlier drive, with which the learning of every link starts."""

    success: Array
    """Shape (states,)."""
    transition: Array
    """Shape (states, states)."""
    slots: int
    """It weighs as much as the outcomes of this many slots."""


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
    prior: Prior | None = None

    @property
    def are_fixed(self) -> bool:
        """Whether the chains alone decide the losses, and the network controller knows them."""
        return self.memory is None and self.reach is None

    @property
    def senders(self) -> IntArray:
        """The sender of each link."""
        return np.array([pair.sender for pair in self.pairs], dtype=np.int64)
