"""Guesses the cuts that will decide a problem, from those that decided earlier ones."""

from collections import deque
from typing import Final

import numpy as np

from aoi_dmpc_ros.control.tube.guesses import Remembered
from aoi_dmpc_ros.control.tube.robust import Cuts
from aoi_dmpc_ros.control.tube.structure import KEPT_STRUCTURES, Ages, Layout, Structure

_RECENT_STEPS: Final = 8


class CutMemory:
    """The active cuts of earlier solutions.

    A guess changes only how long a solution takes. It is made of these cuts, in order of trust:

    1. those of the last problem that had the same ages,
    2. those of the last step, shifted by a step,
    3. the input limits with all deviations high, and with all low, which is exact for an input
       whose feedback has one sign,
    4. those of the last steps as they were, newest first.
    """

    def __init__(self, layout: Layout) -> None:
        limits, columns = layout.prediction.input_rows, np.zeros(len(layout.entries), np.int64)
        self._next_rows = layout.prediction.next_rows
        rows, signs = np.arange(limits).repeat(2), np.array([[1.0], [-1.0]] * limits)
        self._one_signed = Remembered(rows, signs, columns)
        self._nothing = self._shifted = Remembered(rows[:0], signs[:0], columns)
        self._recent: deque[Remembered] = deque(maxlen=_RECENT_STEPS)
        self._by_ages: dict[Ages, Remembered] = {}

    def remember(self, structure: Structure, active: Cuts) -> None:
        """Take the cuts that were active at a problem's optimum."""
        rows, directions, part = active.rows, active.directions, structure.part
        cuts = Remembered(rows, directions, part.nearest)
        self._recent.appendleft(cuts)
        self._shifted = Remembered(self._next_rows[rows], directions, part.following)
        self._by_ages.pop(structure.ages, None)
        self._by_ages[structure.ages] = cuts
        if len(self._by_ages) > KEPT_STRUCTURES:
            del self._by_ages[next(iter(self._by_ages))]

    def recall(self, structure: Structure) -> tuple[list[Remembered], int]:
        """Return the guesses, and how many of the first are probably active.

        The cuts of the same ages count as active; without any, the shifted ones do.
        """
        same = self._by_ages.get(structure.ages, self._nothing)
        return [same, self._shifted, self._one_signed, *self._recent], 1 if same.count else 2
