"""What a cooperative baseline feeds forward in place of a stale input."""

import math
from collections import deque
from typing import Final

from aoi_dmpc_ros.signals import Measurement

_MEMORY: Final = 0.5
"""Seconds of readings that are compared. A longer time averages out more noise, and reacts later."""
_SURPRISE: Final = 0.3
"""m/s. A gap that shrinks this much faster than the law intends is taken for an emergency.

It is three times a radar's usual error, and full braking ahead brings it about within 0.2 s.
"""


class SensedInput:
    """Guesses the input of the vehicle ahead from the speeds that the range sensor gives."""

    def __init__(self, step: float, speed_error: float, max_brake: float) -> None:
        """Take the step in s, the bound on a sensed speed's error in m/s, and the own brakes."""
        self._step = step
        self._speed_error = speed_error
        self._max_brake = max_brake
        self._speeds: deque[float] = deque(maxlen=1 + math.ceil(_MEMORY / step))
        """The newest first."""
        self._awaited = (0, 0, 0)
        """The step, predecessor and stranger of a reading that would continue those."""

    def add(self, measurement: Measurement, speed: float) -> None:
        """Take this step's reading of the speed ahead, in m/s."""
        if (measurement.step, measurement.ahead, measurement.stranger) != self._awaited:
            self._speeds.clear()
        self._awaited = (measurement.step + 1, measurement.ahead, measurement.stranger)
        self._speeds.appendleft(speed)

    def guess(self, closing: float, last_heard: float) -> float:
        """Return the input in m/s^2, when the gap shrinks by ``closing`` m/s more than it should.

        It is full braking in an emergency. Otherwise it is the input ``last_heard``, as far as the
        readings allow it. A braking input shows in them only after a lag, so while the gap closes
        they cannot raise it.
        """
        least, most = self._acceleration()
        if closing > _SURPRISE and most < 0.0:
            return -self._max_brake
        return min(last_heard if closing > 0.0 else max(last_heard, least), most)

    def _acceleration(self) -> tuple[float, float]:
        """Return the tightest bounds on the mean acceleration since any remembered reading."""
        least, most = -math.inf, math.inf
        for age in range(1, len(self._speeds)):
            change, time = self._speeds[0] - self._speeds[age], age * self._step
            least = max(least, (change - 2.0 * self._speed_error) / time)
            most = min(most, (change + 2.0 * self._speed_error) / time)
        return least, most
