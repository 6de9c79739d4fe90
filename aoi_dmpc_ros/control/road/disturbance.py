"""Estimates a steady acceleration that the actuator does not explain, such as a grade's."""

from typing import Final

from aoi_dmpc_ros.control.road.settings import Settings

_MEMORY: Final = 2.0
"""Seconds over which the estimate averages: long against noise, and short against a hill."""


class Disturbance:
    """The estimate stays within the bound on the model's error."""

    def __init__(self, settings: Settings) -> None:
        self._period = settings.period
        self._errors = settings.errors
        self._speed = 0.0
        self._accel = 0.0
        self._has_started = False
        self.value = 0.0

    def update(self, speed: float, accel: float) -> float:
        """Take a step's speed and actuator's acceleration, and return the estimate in m/s^2."""
        bound = self._errors.model
        if not bound:
            return 0.0
        pushed = (self._accel + accel) / 2.0
        is_moving = min(self._speed, speed) > self._errors.speed
        # Standing says nothing of the grade, unless by the estimate the vehicle ought to move.
        ought_to_move = pushed + self.value > 0.0
        if self._has_started and (is_moving or ought_to_move):
            surprise = (speed - self._speed) / self._period - pushed - self.value
            value = self.value + min(self._period / _MEMORY, 1.0) * surprise
            self.value = min(max(value, -bound), bound)
        self._speed = speed
        self._accel = accel
        self._has_started = True
        return self.value
