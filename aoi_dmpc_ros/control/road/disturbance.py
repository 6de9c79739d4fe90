"""Estimates a steady acceleration that the actuator does not explain, such as a grade's."""

from typing import Final

from aoi_dmpc_ros.control.road.settings import Settings

_MEMORY: Final = 2.0
"""Seconds over which the estimate averages: long against noise, and short against a hill."""


class Disturbance:
    """The estimate stays within the bound on the model's error."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._speed = 0.0
        self._accel = 0.0
        self._has_started = False
        self.value = 0.0

    def update(self, speed: float, accel: float, steps: int = 1) -> float:
        """Take the speed and the actuator's acceleration ``steps`` after the last; return m/s^2."""
        errors = self._settings.errors
        bound = errors.model
        if not bound:
            return 0.0
        pushed = (self._accel + accel) / 2.0
        is_moving = min(self._speed, speed) > errors.speed
        # Standing says nothing of the grade, unless by the estimate the vehicle ought to move.
        ought_to_move = pushed + self.value > 0.0
        if self._has_started and (is_moving or ought_to_move):
            seconds = steps * self._settings.period
            surprise = (speed - self._speed) / seconds - pushed - self.value
            value = self.value + min(seconds / _MEMORY, 1.0) * surprise
            self.value = min(max(value, -bound), bound)
        self._speed = speed
        self._accel = accel
        self._has_started = True
        return self.value
