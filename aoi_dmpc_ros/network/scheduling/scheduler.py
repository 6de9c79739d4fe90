"""What the network controller asks of a scheduler."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aoi_dmpc_ros.network.forecast.ages import Outlook
from aoi_dmpc_ros.network.scheduling.admissible import Admissible
from aoi_dmpc_ros.signals.common import Array, BoolArray, IntArray

Slots = list[frozenset[int]]


@dataclass(frozen=True)
class SlotProblem:
    """The scheduling problem (4): choose each slot's senders to minimise the weighted expected ages.

    Arrays over links are ordered by receiver, then by sender.
    """

    step: int
    outlook: Outlook
    senders: IntArray
    """The sender of each link."""
    weights: Array
    """How much each link's age counts."""
    admissible: Admissible
    fixed: Slots
    """The first slots, which are announced already."""
    order: Sequence[int] = ()
    """For the built-in schedulers, on a road: the vehicles from the front."""
    room: Callable[[], Array] | None = None
    """Likewise: returns, by link, for how many steps its receiver can cruise with no news."""

    @property
    def horizon(self) -> int:
        """The number of slots, the fixed ones included."""
        return len(self.outlook.success)

    @cached_property
    def by_sender(self) -> Array:
        """The matrix that sums a value per link, weighted, into a value per sender.

        Its shape is (links, highest sender + 1), so that a vehicle's number is its column.
        """
        is_sender = self.senders[:, None] == np.arange(self.senders.max() + 1)
        return np.where(is_sender, self.weights[:, None], 0.0)

    def link_use(self, slots: Slots) -> BoolArray:
        """Return ``v``, shape (slots, links): whether each link's sender broadcasts in each slot."""
        active = np.zeros((len(slots), self.senders.max(initial=0) + 1), dtype=bool)
        rows = [row for row, chosen in enumerate(slots) for _ in chosen]
        columns = [sender for chosen in slots for sender in chosen]
        active[rows, columns] = True
        return active[:, self.senders]


class Scheduler(ABC):
    """Plans broadcasts. A plug-in is built as ``Class(scenario)``."""

    @abstractmethod
    def plan(self, problem: SlotProblem) -> Slots:
        """Return an admissible set of senders for each slot after the fixed ones."""
