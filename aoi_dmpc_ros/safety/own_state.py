"""Bounds on a vehicle's own true state."""

from aoi_dmpc_ros.motion import Body, Errors, State, drive, state_of
from aoi_dmpc_ros.safety.settings import ShieldSettings
from aoi_dmpc_ros.signals import Measurement


class OwnState:
    """The bounds are carried from step to step and intersected with each measurement.

    Fresh bounds would jump with the noise, and a backup that passed its check a step ago could
    fail it now.
    """

    def __init__(self, body: Body, settings: ShieldSettings) -> None:
        self._body = body
        self._settings = settings
        self._is_exact = settings.errors == Errors()
        self._step = -2
        self.low: State = (0.0, 0.0, 0.0)
        self.high: State = (0.0, 0.0, 0.0)
        self.way: float | None = None
        """The most that the vehicle can have covered in the last step, m, if that is known."""

    @property
    def middle(self) -> State:
        """The best guess."""
        low = self.low
        high = self.high
        return (low[0] + high[0]) / 2.0, (low[1] + high[1]) / 2.0, (low[2] + high[2]) / 2.0

    def update(self, measurement: Measurement, applied: float | None) -> None:
        """Take a measurement, and the input that acted in the step before it if that is known."""
        errors = self._settings.errors
        p, v, a = state_of(measurement.state)
        low = p - errors.position, max(v - errors.speed, 0.0), a - errors.accel
        high = p + errors.position, max(v + errors.speed, 0.0), a + errors.accel
        follows = measurement.step == self._step + 1
        self._step = measurement.step
        self.way = high[0] - self.low[0] if follows else None
        if follows and applied is not None and not self._is_exact:
            least = self._moved(self.low, applied, -errors.model)
            most = self._moved(self.high, applied, errors.model)
            self.way = most[0] - self.high[0]
            above = max(low[0], least[0]), max(low[1], least[1]), max(low[2], least[2])
            below = min(high[0], most[0]), min(high[1], most[1]), min(high[2], most[2])
            # Bounds that exclude each other mean a broken assumption; then trust the sensors.
            if max(above[0] - below[0], above[1] - below[1], above[2] - below[2]) <= 1e-9:
                low, high = above, below
        self.low = low
        self.high = high

    def highest_after(self, command: float) -> State:
        """Return an upper bound on the state after a step under a command."""
        return self._moved(self.high, command, self._settings.errors.model)

    def _moved(self, state: State, command: float, bias: float) -> State:
        start = state[0], state[1], state[2] + bias
        p, v, a = drive(start, command + bias, self._body.lag, 0.0, self._settings.period)[1]
        return p, v, a - bias
