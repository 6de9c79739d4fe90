"""Keeps a schedule to a guaranteed maximum age, the bound that Assumptions 3.2 and 4 rely on.

The limiter tracks a table ``worst``, shape (links, states): the greatest age in steps that any
sequence of losses can produce with the chain in that state, or 0 if the state is impossible. A
table is *viable* if some endless schedule keeps all its successors within the bound. There are
finitely many such tables, so that is a search for a cycle.
"""

from collections.abc import Iterator

import numpy as np

from aoi_dmpc_ros.errors import DesignError
from aoi_dmpc_ros.links.model import Links
from aoi_dmpc_ros.network.scheduling.admissible import Admissible
from aoi_dmpc_ros.signals.common import Array, BoolArray, IntArray

_FIRST_SEARCH = 50_000
"""How many tables the search at start-up may visit, which takes a few seconds."""
_LATER_SEARCH = 1_000
"""The same for a search within a step. If it fails, a schedule that is known to be viable serves."""
_MOST_EFFORT = 5_000_000
"""A visit looks at each link's states and each interfering pair, and a search at this many in all."""
_REMEMBERED_TABLES = 20_000
"""Keeps the memory of a long run flat, and still holds the results of many searches."""


def _start(links: Links) -> IntArray:
    worst = np.zeros(links.success.shape, dtype=np.int64)
    worst[:, links.initial_state] = 1
    return worst


def _advance(links: Links, worst: IntArray, sends: BoolArray) -> IntArray:
    """Return the table a slot later: (1), with every delivery lost that is not certain."""
    sure = sends[:, None] & (links.success == 1.0)
    after = np.where(worst > 0, np.where(sure, 1, worst + 1), 0)
    return np.where(links.transition > 0.0, after[:, :, None], 0).max(axis=1)


def least_guaranteed_age(links: Links) -> int | None:
    """Return the largest age of links that are used whenever they may be, or None if none is known."""
    if not links.are_fixed:
        return None
    if links.period > 1:
        return links.period + links.delay + links.jitter if (links.success == 1.0).all() else None
    count, states = links.success.shape
    worst = _start(links)
    peak = 1
    # Any state is reached within `states` slots, and as many unsure slots in a row hold a cycle.
    for _ in range(2 * states + 1):
        worst = _advance(links, worst, np.ones(count, dtype=bool))
        peak = max(peak, int(worst.max(initial=1)))
    return peak + links.delay + links.jitter if peak <= states else None


class AgeLimiter:
    """Replaces the slots of a schedule that would endanger the maximum age."""

    def __init__(self, links: Links, admissible: Admissible, max_age: int) -> None:
        self._links = links
        self._admissible = admissible
        self._max_age = max_age - links.delay - links.jitter
        self._senders = links.senders
        self._moves: dict[bytes, tuple[frozenset[int], bytes]] = {}
        self._dead: set[bytes] = set()
        floor = least_guaranteed_age(links)
        if floor is None:
            raise DesignError(
                "no age can be guaranteed, because a chain can stay for ever in states whose "
                "success is below 1, or the losses depend on distance, or no model is known"
            )
        if floor > max_age:
            raise DesignError(f"{max_age} is unreachable: even sending in every slot gives {floor}")
        start = _start(links)
        # A viable table at least as bad as the true one after the fixed slots. Its moves
        # keep the guarantee when a search gives up.
        self._reserve = start.tobytes()
        visits = _MOST_EFFORT // (links.success.size + len(admissible.interfering))
        if not self._viable(start, min(visits, _FIRST_SEARCH)):
            proof = "exists" if self._reserve in self._dead else "was found in a limited search"
            raise DesignError(
                f"{max_age} is unreachable: no such schedule {proof}. "
                "Raise it, or allow more senders per slot"
            )

    def repair(
        self, belief: Array, ages: IntArray, slots: list[frozenset[int]], fixed: int, kept: int
    ) -> list[frozenset[int]]:
        """Return ``slots`` with each unsafe choice after the first ``fixed`` replaced.

        The caller will carry out the first ``kept`` slots of the result.
        """
        self._forget()
        worst = np.where(belief > 0.0, ages[:, None], 0)
        reserve = self._reserve
        repaired = list(slots)
        for slot, senders in enumerate(slots):
            after = self._after(worst, senders)
            if slot >= fixed:
                if self._viable(after, _LATER_SEARCH):
                    reserve = after.tobytes()
                else:
                    repaired[slot], reserve = self._moves[reserve]
                    after = self._after(worst, repaired[slot])
            if slot == kept - 1:
                self._reserve = reserve
            worst = after
        return repaired

    def _after(self, worst: IntArray, senders: frozenset[int]) -> IntArray:
        sends = np.array([pair.sender in senders for pair in self._links.pairs], dtype=bool)
        return _advance(self._links, worst, sends)

    def _options(self, worst: IntArray) -> Iterator[frozenset[int]]:
        """Yield the admissible sets, starting with those that are certain to reset the oldest links."""
        refreshed = np.where(self._links.success == 1.0, worst, 0).max(axis=1)
        urgency = np.zeros(self._senders.max() + 1)
        np.maximum.at(urgency, self._senders, refreshed)
        return self._admissible.ranked(urgency)

    def _viable(self, start: IntArray, budget: int) -> bool:
        """Search depth-first, for at most ``budget`` visits, for a cycle or a table known to be viable.

        On success, ``_moves`` gains the senders and the successor of each table on the way.
        """
        path: list[tuple[bytes, IntArray, Iterator[frozenset[int]]]] = []
        moves: dict[bytes, tuple[frozenset[int], bytes]] = {}
        worst = start
        for _ in range(budget):
            key = worst.tobytes()
            if key in self._moves or key in moves:
                self._moves.update(moves)
                return True
            if key not in self._dead and worst.max() <= self._max_age:
                path.append((key, worst, self._options(worst)))
            while path and (senders := next(path[-1][2], None)) is None:
                key = path.pop()[0]
                moves.pop(key, None)
                self._dead.add(key)
            if not path or senders is None:
                break
            worst = self._after(path[-1][1], senders)
            moves[path[-1][0]] = senders, worst.tobytes()
        return False

    def _forget(self) -> None:
        """Bound the memory, keeping only the moves that lead on from the reserve table."""
        if len(self._moves) + len(self._dead) > _REMEMBERED_TABLES:
            known = self._moves
            self._moves = {}
            self._dead = set()
            key = self._reserve
            while key not in self._moves:
                self._moves[key] = known[key]
                key = known[key][1]
