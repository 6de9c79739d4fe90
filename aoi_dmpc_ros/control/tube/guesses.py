"""Chooses cuts that no solution has violated yet. A guess changes only how long a solution takes."""

from typing import Final

import numpy as np

from aoi_dmpc_ros.control.tube.views import View, view
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray

_SLOTS: Final = 2**14
"""The size of the hash table that finds repeated cuts."""


class Remembered:
    """The cuts of an earlier problem, as in :class:`Cuts`.

    Entry ``j`` of the full ``delta`` takes its direction from column ``columns[j]``.
    """

    def __init__(self, rows: IntArray, directions: Array, columns: IntArray) -> None:
        self.count = len(rows)
        self.rows, self.directions, self.columns = view(rows), view(directions), view(columns)


class Guesser:
    """Guesses for the problems of one :class:`Structure`, and writes cuts as in :class:`Cuts`.

    Feedback *reaches* a deviation in a constraint if an input that may react to the deviation
    comes no later than the constraint's ``last_inputs``.
    """

    def __init__(
        self, last_inputs: IntArray, effects: Array, places: IntArray, free: BoolArray
    ) -> None:
        self._last_inputs, self._effects = view(last_inputs), view(effects)
        self._places, self._first_inputs = view(places), view(_first_true(view(free)))

    def recall(self, parts: list[Remembered], rows: View, directions: View) -> list[int]:
        """Write as many distinct cuts as fit, and return how many the first 0, 1, ... parts gave.

        Where no feedback reaches, a constraint's worst deviation is known, and replaces the
        remembered one. Cuts are told apart by a hash of their signs, so now and then two that
        differ count as one, which loses a guess.
        """
        effects, places, first_inputs = self._effects, self._places, self._first_inputs
        seen, count, counts = view(bytearray(_SLOTS)), 0, [0]
        for part in parts:
            for cut in range(part.count):
                if count == len(rows):
                    break
                slot = r = rows[count] = part.rows[cut]
                last_input = self._last_inputs[r]
                for entry in range(len(places)):
                    if first_inputs[entry] <= last_input:
                        direction = part.directions[cut, part.columns[places[entry]]]
                    else:
                        direction = effects[r, entry]
                    directions[count, entry] = direction
                    slot = (3 * slot + (direction < 0.0)) & (_SLOTS - 1)
                count += 1 - seen[slot]
                seen[slot] = 1
            counts.append(count)
        return counts

    def adjoin(
        self, rows: View, directions: View, violated: int, excess: View, radius: View
    ) -> int:
        """Follow the first ``violated`` cuts with those at adjacent vertices, if they all fit.

        The best feedback often cancels a deviation's effect on a constraint exactly. The constraint
        then binds at both ends of that deviation, and the second end would take another round to
        find. So a copy of the cut has that direction reversed, for each deviation that feedback
        reaches and whose effect is less than the constraint's ``excess``. Return the number of cuts.
        """
        count, width = violated, len(radius)
        for cut in range(violated):
            r = rows[cut]
            for other in range(width):
                effect = abs(directions[cut, other]) * radius[other]
                if self._first_inputs[other] <= self._last_inputs[r] and effect < excess[cut]:
                    if count == len(rows):
                        return violated
                    rows[count] = r
                    for entry in range(width):
                        directions[count, entry] = directions[cut, entry]
                    directions[count, other] = -directions[cut, other]
                    count += 1
        return count


def _first_true(mask: View) -> IntArray:
    """Return each column's first true row, or the number of rows if it has none."""
    result = np.empty(mask.shape[1], np.int64)
    firsts = view(result)
    for column in range(mask.shape[1]):
        row = 0
        while row < mask.shape[0] and not mask[row, column]:
            row += 1
        firsts[column] = row
    return result
