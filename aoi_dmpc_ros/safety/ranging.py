"""What the range sensor proves of the vehicle that it sees."""

import math
from collections import deque
from typing import Final

from aoi_dmpc_ros.motion import Body, Path, State
from aoi_dmpc_ros.safety.own_state import OwnState
from aoi_dmpc_ros.safety.paths import HINDMOST, braking_path, standing
from aoi_dmpc_ros.safety.settings import ShieldSettings
from aoi_dmpc_ros.signals import Measurement

_MEMORY: Final = 0.6
"""Seconds. An older speed says next to nothing of the present acceleration."""
_SHARES_OF_MEMORY: Final = (0.03, 0.08, 0.16, 0.33, 0.5, 0.66)
"""Exact speeds prove most over a short span, and noisy ones over a long. Any choice is safe."""


def spans(period: float) -> list[int]:
    """Return how many steps back the speeds lie that are compared with the newest."""
    longest = max(int(_MEMORY / period), 1)
    return sorted({math.ceil(longest * share) for share in _SHARES_OF_MEMORY})


def least_accel(
    front: Body, model: float, speed: float, earlier: list[tuple[float, float, float]]
) -> float:
    """Return a lower bound on the acceleration of a vehicle's actuator, which has at least ``speed``.

    ``earlier`` has rows of a time ago ``s``, and the least and the most speed then. The lowest
    acceleration now that fits a change of speed ``dv`` comes from full braking ``b`` all along:

        a >= (dv + b s) / (lag (exp(s / lag) - 1)) - b.

    That needs a vehicle that did not stand meanwhile, since standing hides braking.
    """
    brake = front.max_brake
    lag = front.lag
    least = -brake
    for ago, slowest, fastest in earlier:
        if ago < 20.0 * lag and slowest > (brake + model) * ago:
            change = speed - fastest - model * ago
            least = max(least, (change + brake * ago) / (lag * math.expm1(ago / lag)) - brake)
    return least


class Reading:
    """The rear bumper of the nearest vehicle, or the edge of the sensor's range, at some time.

    ``least`` and ``edge`` count from the own foremost position. The own error then shifts them and
    the own path alike, and drops out. So they hold only in the step that the reading came in.
    """

    def __init__(self, time: float, edge: float, own_error: float) -> None:
        """Make an empty reading."""
        self.time = time
        self.is_empty = True
        self.edge = edge
        """A lower bound on where the sensor's range ends."""
        self.least: State = edge, 0.0, 0.0
        self.at_least = edge
        self.at_most = math.inf
        """Bounds on the position, from those on the own position at that time."""
        self.position = edge
        self.speed = 0.0
        """The best guess."""
        self._own_error = own_error

    def envelope(self, front: Body, settings: ShieldSettings) -> Path:
        """Return the envelope of the vehicle that was seen. Out of sight, it may be standing."""
        if self.is_empty:
            return standing(self.edge, self.time)
        # The sensor cannot see queued commands, so they may all be full braking.
        return braking_path(
            front, self.least, None, time=self.time, queued=[], settings=settings, side=HINDMOST
        )

    def keep(self) -> None:
        """Move the lower bounds back, so that later steps may use them too."""
        position, speed, accel = self.least
        self.least = position - self._own_error, speed, accel
        self.edge -= self._own_error
        self._own_error = 0.0


class _OwnStep:
    """Bounds on the own state at the start of a step, and a running total of the most way covered."""

    def __init__(self, low: State, high: State, total_way: float) -> None:
        self.hindmost, self.slowest, _ = low
        self.foremost, self.fastest, _ = high
        self.total_way = total_way


class RangeObserver:
    """Remembers the last readings, and the vehicle's own motion since they were taken."""

    def __init__(self, own: OwnState, settings: ShieldSettings) -> None:
        self._own = own
        self._settings = settings
        self._spans = spans(settings.period)
        self._own_past: deque[_OwnStep] = deque(maxlen=settings.sensor_delay + 1)
        self._speeds: list[tuple[float, float]] = []
        """By step, the least and the most speed of the predecessor."""
        self._predecessor = 0

    def read(self, measurement: Measurement, predecessor: Body | None) -> Reading | None:
        """Take a step's measurement, after the own state has. Return its reading, if it is of use."""
        settings = self._settings
        errors = settings.errors
        own = self._own
        self._note_own(measurement.step)
        has_target = predecessor is not None or measurement.stranger != 0
        gap = measurement.range if has_target else math.inf
        is_same = measurement.ahead == self._predecessor and not measurement.stranger
        if not is_same or own.way is None or not math.isfinite(gap):
            self._speeds.clear()
        self._predecessor = measurement.ahead
        if math.isnan(gap) or len(self._own_past) <= settings.sensor_delay:
            return None
        then = self._own_past[0]
        since = self._own_past[-1].total_way - then.total_way
        here = own.high[0] - since
        time = (measurement.step - settings.sensor_delay) * settings.period
        reading = Reading(time, here + settings.max_range, own.high[0] - own.low[0])
        reading.at_least = then.hindmost + min(gap - errors.range, settings.max_range)
        if gap == math.inf:
            return reading if reading.edge < math.inf else None
        rate = measurement.range_rate
        slowest = then.slowest + rate - errors.range_rate
        fastest = then.fastest + rate + errors.range_rate
        accel = -math.inf
        if predecessor is not None and not measurement.stranger:
            if measurement.step == 0:  # Before step 0, all cruised.
                self._speeds = [(slowest, fastest)] * self._spans[-1]
            accel = self._least_accel(predecessor, slowest, fastest)
        reading.is_empty = False
        reading.least = here + gap - errors.range, slowest, accel
        reading.at_most = then.foremost + gap + errors.range
        reading.position = own.middle[0] - since + gap
        reading.speed = (then.slowest + then.fastest) / 2.0 + rate
        return reading

    def _least_accel(self, front: Body, slowest: float, fastest: float) -> float:
        """Take the bounds on the newest speed, and compare it with the earlier ones."""
        period = self._settings.period
        past = self._speeds
        earlier = [(n * period, past[-n][0], past[-n][1]) for n in self._spans if n <= len(past)]
        past.append((slowest, fastest))
        if len(past) > self._spans[-1]:
            past.pop(0)
        return least_accel(front, self._settings.errors.model, slowest, earlier)

    def _note_own(self, step: int) -> None:
        own = self._own
        past = self._own_past
        if own.way is not None and past:
            past.append(_OwnStep(own.low, own.high, past[-1].total_way + own.way))
            return
        past.clear()  # After a lost step, nothing is known. Before step 0, all cruised.
        before = self._settings.sensor_delay if step == 0 else 0
        period = self._settings.period
        for n in range(before + 1):
            then = _OwnStep(own.low, own.high, n * period * own.high[1])
            then.hindmost -= (before - n) * period * then.fastest
            then.foremost -= (before - n) * period * then.slowest
            past.append(then)
