"""Which vehicles may broadcast in the same slot."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice

import numpy as np

from aoi_dmpc_ros.network.scheduling.independent_sets import SearchTooLong, maximal_sets
from aoi_dmpc_ros.signals.common import Array, IntArray

_MOST_LISTED = 5000
"""Up to this many sets, the best is found by trying all, in well under a millisecond."""


@dataclass(frozen=True)
class Admissible:
    """The sets of senders that may share a slot: the set ``V`` in (4).

    These are the ``listed`` sets and their subsets, if any are listed. Otherwise they are any
    ``per_slot`` or fewer of the ``senders`` that include no ``interfering`` pair.
    """

    senders: tuple[int, ...]
    per_slot: int
    interfering: frozenset[frozenset[int]] = frozenset()
    listed: tuple[frozenset[int], ...] = ()

    @property
    def unlimited(self) -> bool:
        """Whether everyone may broadcast in every slot."""
        return self.per_slot >= len(self.senders) and not self.interfering and not self.listed

    def allows(self, senders: frozenset[int]) -> bool:
        """Return whether these may broadcast together."""
        if self.listed:
            return any(senders <= option for option in self.listed)
        rivals = self._rivals
        return len(senders) <= self.per_slot and all(
            sender in rivals and rivals[sender].isdisjoint(senders) for sender in senders
        )

    def best(self, gains: Array) -> frozenset[int]:
        """Return the set with the greatest total gain; ``gains`` is indexed by vehicle.

        Where interference leaves too many sets to list, senders are taken greedily.
        """
        if self._table is None:
            return self._greedy(gains) if self.interfering else next(self.ranked(gains))
        options, members = self._table
        return options[int((members @ gains[self._index]).argmax())]

    def best_totals(self, gains: Array) -> Array:
        """Return the total gain of the best set for each row of ``gains``."""
        if self._table is not None:
            return (gains[:, self._index] @ self._table[1].T).max(axis=1)
        if self.interfering:
            return np.array([row[list(self.best(row))].sum() for row in gains])
        return np.sort(gains[:, self._index], axis=1)[:, -self.per_slot :].sum(axis=1)

    def ranked(self, gains: Array) -> Iterator[frozenset[int]]:
        """Yield every set to which no sender can be added, those of high gain early."""
        if self.listed:
            return iter(sorted(self.listed, key=lambda option: -gains[list(option)].sum()))
        senders = self._by_gain(gains)
        if self.interfering:
            return maximal_sets(senders, self._rivals, self.per_slot)
        return map(frozenset, combinations(senders, min(self.per_slot, len(senders))))

    def _by_gain(self, gains: Array) -> list[int]:
        return self._index[np.argsort(-gains[self._index], kind="stable")].tolist()

    def _greedy(self, gains: Array) -> frozenset[int]:
        chosen: set[int] = set()
        for sender in self._by_gain(gains):
            if len(chosen) < self.per_slot and self._rivals[sender].isdisjoint(chosen):
                chosen.add(sender)
        return frozenset(chosen)

    @cached_property
    def _index(self) -> IntArray:
        return np.array(self.senders, dtype=np.int64)

    @cached_property
    def _table(self) -> tuple[list[frozenset[int]], Array] | None:
        if not self.listed and not self.interfering:
            return None
        try:
            options = list(islice(self.ranked(np.zeros(max(self.senders) + 1)), _MOST_LISTED + 1))
        except SearchTooLong:
            return None
        if len(options) > _MOST_LISTED and not self.listed:
            return None
        return options, np.array([[s in option for s in self.senders] for option in options], float)

    @cached_property
    def _rivals(self) -> dict[int, set[int]]:
        rivals: dict[int, set[int]] = {sender: set() for sender in self.senders}
        for first, second in self.interfering:
            rivals[first].add(second)
            rivals[second].add(first)
        return rivals
