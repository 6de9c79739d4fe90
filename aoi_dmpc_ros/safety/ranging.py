"""What the range sensor proves of the vehicle that it sees."""

import math
from collections import deque
from typing import Final, NamedTuple

from aoi_dmpc_ros.motion import Body, Path, State
from aoi_dmpc_ros.safety.own_state import OwnState
from aoi_dmpc_ros.safety.paths import braking_path, standing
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
    """The rear bumper of the nearest vehicle, or the edge of the sensor's range, at some time."""

    time: float
    is_empty: bool
    least: State
    """A lower bound, counted from the own foremost position. The own error then shifts this and
    the own path alike, and drops out. So it holds only in the step that the reading came in."""
    surely_at: float
    """A lower bound on the position that holds in later steps too."""
    position: float
    speed: float
    """The best guess."""

    def envelope(self, front: Body, settings: ShieldSettings) -> Path:
        """Return the envelope of the vehicle that was seen. Out of sight, it may be standing."""
        if self.is_empty:
            return standing(self.least[0], self.time)
        bias = -settings.errors.model
        return braking_path(
            front, self.least, None, time=self.time, period=settings.period, bias=bias
        )

    def kept(self) -> "Reading":
        """Return the reading as later steps may use it."""
        return self._replace(least=(self.surely_at, self.least[1], self.least[2]))


class RangeObserver:
    """Remembers the last readings, and the vehicle's own motion since they were taken."""

    def __init__(self, own: OwnState, settings: ShieldSettings) -> None:
        self._own = own
        self._settings = settings
        self._spans = spans(settings.period)
        self._own_past: deque[tuple[float, float, float]] = deque(maxlen=settings.sensor_delay + 1)
        """By step: a total of the most that was covered, and the least and the most speed."""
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
        total, slowest, fastest = self._own_past[0]
        since = self._own_past[-1][0] - total
        time = (measurement.step - settings.sensor_delay) * settings.period
        width = own.high[0] - own.low[0]
        if gap == math.inf:
            edge = own.high[0] - since + settings.max_range
            if edge == math.inf:
                return None
            return Reading(
                time=time,
                is_empty=True,
                least=(edge, 0.0, 0.0),
                surely_at=edge - width,
                position=edge,
                speed=0.0,
            )
        rate = measurement.range_rate
        position = own.high[0] - since + gap - errors.range
        speed = slowest + rate - errors.range_rate
        accel = -math.inf
        if predecessor is not None and not measurement.stranger:
            accel = self._least_accel(predecessor, speed, fastest + rate + errors.range_rate)
        return Reading(
            time=time,
            is_empty=False,
            least=(position, speed, accel),
            surely_at=position - width,
            position=own.middle[0] - since + gap,
            speed=(slowest + fastest) / 2.0 + rate,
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
        slowest = own.low[1]
        fastest = own.high[1]
        if own.way is not None and self._own_past:
            self._own_past.append((self._own_past[-1][0] + own.way, slowest, fastest))
        else:  # Before step 0, all cruised. After a lost step, nothing is known.
            before = self._settings.sensor_delay if step == 0 else 0
            self._own_past.clear()
            self._own_past.extend(
                (n * self._settings.period * fastest, slowest, fastest) for n in range(before + 1)
            )
