"""Staying behind a vehicle that has no radio, and recovering when it has left too little room.

A stranger may brake at ``stranger_brake`` at any moment, with no lag. If it appears so close that no
plan is safe against that, the shield assumes weaker braking. That assumption never falls while the
stranger stays, is at least what the stranger has been seen to do, and rises as the gap opens.
"""

import math
from collections import deque
from typing import Final

from aoi_dmpc_ros.motion import drive
from aoi_dmpc_ros.safety.backup import Backup
from aoi_dmpc_ros.safety.paths import Envelopes
from aoi_dmpc_ros.safety.ranging import Reading
from aoi_dmpc_ros.safety.settings import ShieldSettings

SPEED_MEMORY: Final = 1.0
"""Seconds for which a stranger's speeds are kept: enough for braking to stand out from noise."""
_LEAST_BRAKE: Final = 0.1
"""An envelope must come to rest, so a stranger is always taken to brake this much, m/s^2."""
_BISECTIONS: Final = 7
"""These find the assumed braking to 1 % of the hardest."""


class Stranger:
    """A stranger that the range sensor shows directly ahead. Call :meth:`observe` once a step."""

    def __init__(
        self, number: int, reading: Reading, settings: ShieldSettings, hardest: float
    ) -> None:
        self.number = number
        self._reading = reading
        self._settings = settings
        self.hardest = hardest
        self._assumed_brake = hardest
        self._is_new = True
        self.readings: deque[Reading] = deque(maxlen=math.ceil(SPEED_MEMORY / settings.period) + 1)
        self.is_doubted = True
        """Whether the backup has yet to be checked against the assumed braking."""

    @property
    def is_recovering(self) -> bool:
        """Whether less than the hardest braking is assumed."""
        return self._assumed_brake < self.hardest

    def observe(self, reading: Reading | None) -> None:
        """Take a step's reading. With none, the last one stands."""
        if reading is None:
            self._reading.keep()
        else:
            self._reading = reading
            self.readings.append(reading)

    def at_worst(self) -> Envelopes:
        """Return its envelope under the hardest braking."""
        return self._braking_at(self.hardest)

    def assumed(self, wish: float, backup: Backup) -> Envelopes:
        """Return the envelope that this step's plan must stay behind."""
        if self._is_new:
            worst = [self.at_worst()]
            if not (backup.is_safe(worst) or backup.replacement(wish, worst, []) is not None):
                self._assumed_brake = 0.0
        self._is_new = False
        proved = max(self._proved_brake(), _LEAST_BRAKE)
        if proved > self._assumed_brake + 1e-9:  # Beyond the hardest, it has run into something.
            self.is_doubted = True
        if self.is_recovering:
            self._assumed_brake = self._most_borne(max(proved, self._assumed_brake), wish, backup)
        return self._braking_at(self._assumed_brake)

    def _braking_at(self, brake: float) -> Envelopes:
        position, speed, _ = self._reading.least
        state = position, max(speed, 0.0), 0.0
        return [drive(state, -brake, 0.0, self._reading.time, math.inf)[0]]

    def _proved_brake(self) -> float:
        """Return the hardest braking that its last speeds show beyond their noise, m/s^2."""
        errors = self._settings.errors
        noise = errors.range_rate + errors.speed
        last = self.readings[-1]
        brakings = [
            (earlier.speed - last.speed - 2.0 * noise) / (last.time - earlier.time)
            for earlier in self.readings
            if earlier.time < last.time
        ]
        return max(brakings, default=0.0)

    def _most_borne(self, low: float, wish: float, backup: Backup) -> float:
        """Return about the hardest braking, from ``low`` on, that the wish and the backup can bear."""
        high = self.hardest
        if low >= high or backup.is_safe([self._braking_at(high)], wish):
            return high
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2.0
            if backup.is_safe([self._braking_at(middle)], wish):
                low = middle
            else:
                high = middle
        return low
