"""Tells the age of a message that was stamped by another clock."""

import math

_DRIFT = 1e-3
"""The share by which two clocks' rates may differ. Quartz stays within a tenth of that."""


class OtherClock:
    """Takes the quickest message so far to have come at once.

    So a constant delay passes for an offset between the clocks, and only one that grows shows.
    """

    def __init__(self) -> None:
        self.offset = math.inf
        """What to add to a stamp for the own clock's time, s."""
        self._arrival = math.inf

    def when(self, stamp: float, arrival: float) -> float:
        """Return a stamp's time by the own clock. It is never after the ``arrival``."""
        drifted = self.offset + _DRIFT * abs(arrival - self._arrival)
        self.offset = min(drifted, arrival - stamp)
        self._arrival = arrival
        return stamp + self.offset


class SensorClock:
    """The same for a sensor, whose clock may be set back, and which may leave its stamps at 0."""

    _SET_BACK = 1.0
    """Seconds. A stamp that is this much older than the last is not merely out of order."""

    def __init__(self) -> None:
        self._clock = OtherClock()
        self._stamp = -math.inf

    def when(self, stamp: float, arrival: float) -> float | None:
        """Return a reading's time by the own clock, or None if it is no newer than the last."""
        if not stamp:
            return arrival
        if stamp < self._stamp - self._SET_BACK:
            self._clock = OtherClock()
        elif stamp <= self._stamp:
            return None
        self._stamp = stamp
        return self._clock.when(stamp, arrival)
