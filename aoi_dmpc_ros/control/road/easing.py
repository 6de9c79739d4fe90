"""Room to ease off in, for a link whose data often runs later than the gap is sized for.

Each step of silence uses up a step's way of room, and gentle braking wins back only a small part
of that. So the room must be there beforehand.
"""

import math
from typing import Final

EASING: Final = 1.5
"""The braking, m/s^2, with which a follower answers late data."""
LONGEST_RESERVE: Final = 0.3
"""Seconds. More would be a lower risk in all but name, and that is for the user to choose."""
_MEMORY: Final = 60.0
"""Seconds over which late data is counted."""


class Lateness:
    """Keeps a step of time gap in reserve for each time that data has lately run late."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._kept = math.exp(-period / _MEMORY)
        self._times = 0.0
        self._steps_late = 0

    def add(self, steps_late: int) -> None:
        """Take by how many steps the data is older than planned, once a step."""
        self._times *= self._kept
        if steps_late > 0 and self._steps_late <= 0:
            self._times += 1.0
        self._steps_late = steps_late

    @property
    def reserve(self) -> float:
        """The time gap to add, s, in whole hundredths."""
        return math.floor(100.0 * min(self._times * self._period, LONGEST_RESERVE) + 0.5) / 100.0

    @property
    def calls_for_easing(self) -> bool:
        """Whether the data is late, and by no more than a reserve can cover."""
        return 0.0 < self._steps_late * self._period < LONGEST_RESERVE + self._period / 2.0
