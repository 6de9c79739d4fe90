"""Bounds on a vehicle's own true state."""

from aoi_dmpc_ros.motion import Body, Errors, State, piece_at, state_of
from aoi_dmpc_ros.safety.paths import (
    FOREMOST,
    HINDMOST,
    bounding_path,
    sudden_stop,
    surely_applied,
    widened,
)
from aoi_dmpc_ros.safety.settings import ShieldSettings
from aoi_dmpc_ros.safety.watch import Watch
from aoi_dmpc_ros.signals import Measurement


class OwnState:
    """The bounds are carried from step to step and intersected with each measurement.

    Fresh bounds would jump with the noise, and a backup that passed its check a step ago could
    fail it now.
    """

    def __init__(self, body: Body, settings: ShieldSettings, watch: Watch) -> None:
        self._body = body
        self._settings = settings
        self._watch = watch
        self._exact = settings.errors if settings.errors == Errors() else None
        """While these bounds hold, a measurement is the truth."""
        self._errors = settings.errors
        self._step = -2
        self.low: State = (0.0, 0.0, 0.0)
        self.high: State = (0.0, 0.0, 0.0)
        self.queued: list[float] = []
        self.way: float | None = None
        """The most that the vehicle can have covered in the last step, m, if that is known."""

    @property
    def middle(self) -> State:
        """The best guess."""
        low = self.low
        high = self.high
        return (low[0] + high[0]) / 2.0, (low[1] + high[1]) / 2.0, (low[2] + high[2]) / 2.0

    def update(self, measurement: Measurement, applied: float | None) -> None:
        """Take a measurement, and the command that was taken in the step before it if that is known."""
        settings = self._settings
        state = state_of(measurement.state)
        follows = measurement.step == self._step + 1
        carried = None
        if follows and applied is not None:
            most = self._moved(self.high, applied, FOREMOST)
            is_exact = settings.errors is self._exact
            least = most if is_exact else self._moved(self.low, applied, HINDMOST)
            self._watch.check(state, least, most, suspect=0)
            # After any breach, what was carried rests on a false bound. The widened ones cover it.
            if settings.errors is self._errors and not is_exact:
                carried = least, most
        self._errors = settings.errors
        low = widened(state, settings.errors, HINDMOST)
        high = widened(state, settings.errors, FOREMOST)
        self.way = high[0] - self.low[0] if follows else None
        if carried is not None:
            least, most = carried
            self.way = most[0] - self.high[0]
            low = max(low[0], least[0]), max(low[1], least[1]), max(low[2], least[2])
            high = min(high[0], most[0]), min(high[1], most[1]), min(high[2], most[2])
        self._step = measurement.step
        self.low = low
        self.high = high
        self.queued = measurement.queued.tolist()

    def possible(self, command: float) -> float:
        """Return a command cut so far that the vehicle's limits will leave it as it is."""
        return surely_applied(self._body, command, self.high, self.queued, self._settings)

    def possible_after(self, command: float, following: float) -> float:
        """Return the same for the ``following`` step's command."""
        highest = self._moved(self.high, command, FOREMOST)
        queued = [*self.queued, command]
        return surely_applied(self._body, following, highest, queued, self._settings)

    def _moved(self, state: State, command: float, side: float) -> State:
        settings = self._settings
        _, after = bounding_path(
            self._body,
            state,
            [(0.0, command)],
            settings.period,
            queued=self.queued,
            settings=settings,
            side=side,
        )
        if side == HINDMOST and (sudden := self._body.sudden_brake) is not None:
            stop = sudden_stop(state[0], state[1], sudden, 0.0)
            position, speed, _ = piece_at(stop, settings.period).at(settings.period)
            return min(position, after[0]), min(speed, after[1]), after[2]
        return after
