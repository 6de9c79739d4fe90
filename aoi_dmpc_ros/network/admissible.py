"""Which vehicles may broadcast in the same slot."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from aoi_dmpc_ros.signals import Array


@dataclass(frozen=True)
class Admissible:
    """At most ``per_slot`` of the ``senders`` broadcast at once."""

    senders: tuple[int, ...]
    per_slot: int

    @property
    def unlimited(self) -> bool:
        """Whether everyone may broadcast in every slot."""
        return self.per_slot >= len(self.senders)

    def best(self, gains: Array) -> frozenset[int]:
        """Return the largest set with the greatest total gain; ``gains`` is indexed by vehicle."""
        return next(self.ranked(gains))

    def ranked(self, gains: Array) -> Iterator[frozenset[int]]:
        """Yield every set to which no sender can be added, those of high gain early."""
        order = np.argsort(-gains[list(self.senders)], kind="stable")
        senders = [self.senders[index] for index in order]
        return map(frozenset, combinations(senders, min(self.per_slot, len(senders))))
