"""Markov-modulated lossy links."""

from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.links.reach import Reach
from aoi_dmpc_ros.signals.common import Array, IntArray, Link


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
