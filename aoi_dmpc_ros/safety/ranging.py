"""What the range sensor proves of the vehicle that it sees."""

import math
from collections import deque
from typing import Final, NamedTuple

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


class Reading(NamedTuple):
    """The rear bumper of the nearest vehicle, or the edge of the sensor's range, at some time.

    Lower bounds count from the own foremost position. The own error then shifts them and the own
    path alike, and drops out. So they hold only in the step that the reading came in.
    """

    time: float
    is_empty: bool
    least: State
    edge: float
    """A lower bound on where the sensor's range ends."""
    own_error: float
    """By how much the lower bounds must move back to hold in later steps."""
    at_least: float
    at_most: float
    """Bounds on the position, from those on the own position at that time."""
    position: float
    speed: float
    """The best guess."""

    def envelope(self, front: Body, settings: ShieldSettings) -> Path:
        """Return the envelope of the vehicle that was seen. Out of sight, it may be standing."""
        if self.is_empty:
            return standing(self.edge, self.time)
        # The sensor cannot see queued commands, so they may all be full braking.
        return braking_path(
            front, self.least, None, time=self.time, queued=[], settings=settings, side=HINDMOST
        )

    def kept(self) -> "Reading":
        """Return the reading as later steps may use it."""
        position, speed, accel = self.least
        least = position - self.own_error, speed, accel
        return self._replace(least=least, edge=self.edge - self.own_error, own_error=0.0)


class _OwnStep(NamedTuple):
    """Bounds on the own motion at the start of a step."""

    total_way: float
    """A running total of the most that was covered."""
    hindmost: float
    foremost: float
    slowest: float
    fastest: float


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
        edge = own.high[0] - since + settings.max_range
        least: State = edge, 0.0, 0.0
        position = edge
        speed = 0.0
        if gap < math.inf:
            rate = measurement.range_rate
            slowest = then.slowest + rate - errors.range_rate
            fastest = then.fastest + rate + errors.range_rate
            accel = -math.inf
            if predecessor is not None and not measurement.stranger:
                accel = self._least_accel(predecessor, slowest, fastest)
            least = own.high[0] - since + gap - errors.range, slowest, accel
            position = own.middle[0] - since + gap
            speed = (then.slowest + then.fastest) / 2.0 + rate
        elif edge == math.inf:
            return None
        return Reading(
            time=(measurement.step - settings.sensor_delay) * settings.period,
            is_empty=gap == math.inf,
            least=least,
            edge=edge,
            own_error=own.high[0] - own.low[0],
            at_least=then.hindmost + min(gap - errors.range, settings.max_range),
            at_most=then.foremost + gap + errors.range,
            position=position,
            speed=speed,
        )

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
        hindmost, slowest, _ = own.low
        foremost, fastest, _ = own.high
        if own.way is not None and past:
            past.append(
                _OwnStep(past[-1].total_way + own.way, hindmost, foremost, slowest, fastest)
            )
            return
        past.clear()  # After a lost step, nothing is known. Before step 0, all cruised.
        before = self._settings.sensor_delay if step == 0 else 0
        period = self._settings.period
        for n in range(before + 1):
            ago = (before - n) * period
            places = hindmost - ago * fastest, foremost - ago * slowest
            past.append(_OwnStep(n * period * fastest, places[0], places[1], slowest, fastest))
