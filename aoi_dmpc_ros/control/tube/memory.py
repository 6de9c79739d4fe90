"""Guesses the cuts that will decide a problem, from those that decided earlier ones."""

from collections import deque
from typing import Final

import numpy as np

from aoi_dmpc_ros.control.tube.robust import BATCH, Cuts, joined
from aoi_dmpc_ros.control.tube.structure import KEPT_STRUCTURES, Ages, Layout, Structure
from aoi_dmpc_ros.signals import Array, IntArray

_RECENT_STEPS: Final = 8
_SLOTS: Final = 2**14
"""The size of the hash table that finds repeated cuts."""


class CutMemory:
    """The active cuts of earlier solutions, with their directions in the full ``delta``.

    A guess changes only how long a solution takes. It is made of these cuts, in order of trust:

    1. those of the last problem that had the same ages,
    2. those of the last step, shifted by a step,
    3. the input limits with all deviations high, and with all low, which is exact for an input
       whose feedback has one sign,
    4. those of the last steps as they were, newest first.
    """

    def __init__(self, layout: Layout) -> None:
        limits, width = layout.prediction.input_rows, len(layout.entries)
        self._layout = layout
        self._one_signed = Cuts(
            np.arange(limits).repeat(2), np.outer([1.0, -1.0] * limits, np.ones(width))
        )
        self._nothing = self._shifted = self._one_signed.pick(np.zeros(2 * limits, bool))
        self._recent: deque[Cuts] = deque(maxlen=_RECENT_STEPS)
        self._by_ages: dict[Ages, Cuts] = {}
        self._weights = np.random.default_rng(0).integers(_SLOTS, size=width).astype(float)
        self._table = np.empty(_SLOTS, np.int64)

    def remember(self, structure: Structure, active: Cuts) -> None:
        """Take the cuts that were active at a problem's optimum."""
        cuts = Cuts(active.rows, active.directions.take(structure.part.nearest, axis=1))
        self._recent.appendleft(cuts)
        self._shifted = Cuts(
            self._layout.prediction.next_rows[cuts.rows],
            cuts.directions.take(self._layout.following, axis=1),
        )
        self._by_ages.pop(structure.ages, None)
        self._by_ages[structure.ages] = cuts
        if len(self._by_ages) > KEPT_STRUCTURES:
            del self._by_ages[next(iter(self._by_ages))]

    def recall(self, structure: Structure) -> tuple[Cuts, int]:
        """Return the cuts to start from, and how many of the first are probably active.

        Where no feedback reaches, a constraint's worst deviation is known, and replaces the
        remembered one. The cuts of the same ages count as active; without any, the shifted ones do.
        """
        same = self._by_ages.get(structure.ages, self._nothing)
        known = joined(same, self._shifted, self._one_signed, *self._recent)
        rows, directions = known.rows, known.directions.take(structure.part.places, axis=1)
        directions *= structure.reacts.take(rows, axis=0)
        directions += structure.unanswered.take(rows, axis=0)
        chosen = self._distinct(rows, directions)[: BATCH * structure.variables]
        cuts = Cuts(rows[chosen], directions.take(chosen, axis=0))
        return cuts, int(chosen.searchsorted(len(same.rows) or len(self._shifted.rows)))

    def _distinct(self, rows: IntArray, directions: Array) -> IntArray:
        """Return the index of the first cut with each constraint and pattern of signs.

        These are hashed, so now and then two that differ count as one, which loses a guess.
        """
        slots = np.signbit(directions).dot(self._weights[: directions.shape[1]]).astype(np.int64)
        slots += rows
        slots &= _SLOTS - 1
        indices = np.arange(len(rows))
        self._table[slots[::-1]] = indices[::-1]  # Of several writes to a slot, the last stays.
        return (self._table[slots] == indices).nonzero()[0]
