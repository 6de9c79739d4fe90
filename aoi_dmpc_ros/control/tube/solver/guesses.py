"""Guesses cuts that no solution has violated yet. A guess changes only how long a solution takes."""

from collections import deque
from functools import cache, lru_cache

import numpy as np

from aoi_dmpc_ros.control.tube.prediction import Prediction
from aoi_dmpc_ros.control.tube.solver.cuts import Cuts, joined
from aoi_dmpc_ros.control.tube.structure import Structure
from aoi_dmpc_ros.signals import Array, IntArray

_RECENT_STEPS = 8
"""Two rounds of the ages on the paper's links. The cuts that bind recur with the ages."""
_HASHES = 2**14
"""About a hundred for each remembered cut. A table of them finds repeats faster than sorting."""


@cache
def _flips(size: int) -> Array:
    """Return factors for a direction, of which row ``i`` reverses entry ``i``."""
    return 1.0 - 2.0 * np.eye(size)


def adjacent(violated: Cuts, structure: Structure, most: int) -> list[Cuts]:
    """Return the cuts at the vertices next to the ``violated`` ones, unless there are over ``most``.

    The best feedback often cancels a deviation's effect on a constraint exactly. The constraint
    then binds at both ends of that deviation, and the second end would take another round to find.
    So for each deviation that feedback can act on, a copy of the cut has that direction reversed.
    """
    originals, entries = structure.reacts.take(violated.rows, axis=0).nonzero()
    if len(originals) > most:
        return []
    copies = violated.pick(originals)
    copies.directions *= _flips(copies.directions.shape[1]).take(entries, axis=0)
    return [copies]


class CutMemory:
    """Guesses a problem's cuts from those that were active at earlier steps.

    The length of ``delta`` changes with the ages. So directions are kept over the *full* ``delta``,
    which holds ``longest_past`` past steps of every unknown.
    """

    def __init__(self, prediction: Prediction, longest_past: int) -> None:
        labels = [
            (index, step, unknown.values.dimension)
            for index, unknown in enumerate(prediction.problem.unknowns)
            for step in range(-longest_past, prediction.horizon)
            for _ in range(unknown.values.dimension)
        ]
        self._unknowns, self._steps, widths = np.array(labels, np.int64).reshape(-1, 3).T
        self._entries = np.arange(len(labels))
        is_last = self._steps == prediction.horizon - 1
        self._next_entries = np.where(is_last, self._entries, self._entries + widths)
        self._next_rows = prediction.next_rows
        self._places = lru_cache(_RECENT_STEPS)(self._find_places)
        limits = np.arange(prediction.input_rows)
        all_high = np.ones((len(limits), len(labels)))
        self._one_signed = joined(Cuts(limits, all_high), Cuts(limits, -all_high))
        self._shifted = self._one_signed.pick(limits[:0])
        self._recent: deque[Cuts] = deque(maxlen=_RECENT_STEPS)
        self._hash_weights = np.random.default_rng(0).uniform(0, _HASHES, len(labels))
        self._first_with_hash = np.empty(_HASHES, np.int64)

    def _find_places(self, pasts: tuple[int, ...]) -> tuple[IntArray, IntArray]:
        """Return where each entry of a step's ``delta`` lies in the full one, and the reverse.

        An entry that the step's lacks is given the next one that it has.
        """
        places = (self._steps >= -np.array(pasts, np.int64)[self._unknowns]).nonzero()[0]
        return places, places.searchsorted(self._entries)

    def remember(self, structure: Structure, active: Cuts) -> None:
        """Take the cuts that were active at a problem's optimum."""
        _, nearest = self._places(structure.pasts)
        directions = active.directions.take(nearest, axis=1)
        self._recent.appendleft(Cuts(active.rows, directions))
        self._shifted = Cuts(
            self._next_rows[active.rows], directions.take(self._next_entries, axis=1)
        )

    def recall(self, structure: Structure, most: int) -> tuple[Cuts, int]:
        """Return up to ``most`` cuts to start from, and how many of the first are probably active.

        In order of trust they are:

        1. those of the last step, shifted by a step, which count as active,
        2. the input limits with all deviations high, and with all low, which is exact for an input
           whose feedback has one sign,
        3. those of the last steps as they were, newest first.

        Where feedback cannot act, a constraint's worst deviation is known, and replaces the guess.
        """
        places, _ = self._places(structure.pasts)
        cuts = joined(self._shifted, self._one_signed, *self._recent)
        cuts.directions = np.where(
            structure.reacts.take(cuts.rows, axis=0),
            cuts.directions.take(places, axis=1),
            structure.effects.take(cuts.rows, axis=0),
        )
        chosen = self._distinct(cuts)[:most]
        return cuts.pick(chosen), int(chosen.searchsorted(len(self._shifted.rows)))

    def _distinct(self, cuts: Cuts) -> IntArray:
        """Return the index of the first cut with each constraint and pattern of signs.

        These are hashed, so now and then two that differ count as one, which loses a guess.
        """
        signs = np.signbit(cuts.directions)
        hashes = signs.dot(self._hash_weights[: signs.shape[1]]).astype(np.int64) + cuts.rows
        hashes &= _HASHES - 1
        indices = np.arange(len(hashes))
        self._first_with_hash[hashes[::-1]] = indices[::-1]  # Of several writes, the last stays.
        return (self._first_with_hash[hashes] == indices).nonzero()[0]
