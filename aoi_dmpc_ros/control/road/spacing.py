"""How far behind its predecessor a vehicle drives: what the shield needs at the forecast ages."""

import math
from collections import deque
from dataclasses import astuple, dataclass, replace
from functools import lru_cache
from typing import Final, NamedTuple

from aoi_dmpc_ros.control.age_rule import AgeRule
from aoi_dmpc_ros.control.road.easing import Lateness
from aoi_dmpc_ros.control.road.settings import SPARE_TIME, Settings
from aoi_dmpc_ros.motion import Body, Path, State, least_distance
from aoi_dmpc_ros.safety.paths import (
    FOREMOST,
    HINDMOST,
    braking_path,
    cruising_queue,
    measured_envelope,
    promised_envelope,
)
from aoi_dmpc_ros.safety.ranging import least_accel, spans
from aoi_dmpc_ros.safety.settings import SPARE_GAP
from aoi_dmpc_ros.signals import Forecast, LastingAge, PromisedPath

LONGEST_TIME_GAP: Final = 10.0
SENSOR_TIME_GAP: Final = 0.4
"""Seconds by which a vehicle trails a path that it learns from its range sensor alone. It takes
about that long to tell a change of input from the speeds."""
_CRAWL: Final = 3.0
"""Below this speed, m/s, the time gap is that of this speed."""
_HOLD: Final = 8.0
"""Seconds for which a forecast must stay lower before the gap follows. Closing up takes as long."""
_EARLY: Final = 6.0
"""Seconds by which a wider gap is ready early, since the follower trails its aim by a few."""
_MEMORY: Final = 5.0
"""Seconds over which the usual age is averaged, so that one burst does not move the gap."""


class Spacing(NamedTuple):
    """Drive where the predecessor was ``time_gap`` ago, less ``standstill``; in s and m."""

    time_gap: float
    standstill: float
    unlike: float
    """The part of the time gap that is due to weaker brakes, a longer lag or errors."""
    age: int | None = None
    """The age that it is sized for, in steps. None if it is fixed, or is the range sensor's."""


class Pair:
    """A vehicle and its predecessor, both cruising, under the error bounds that hold now."""

    def __init__(self, front: Body, rear: Body, settings: Settings) -> None:
        self.front = front
        self.rear = rear
        self.settings = replace(settings)
        self.known_gaps = _table_of(front, rear, astuple(settings))
        """Gaps at whole speeds, which all equal pairs share."""

    def _gap_behind(self, bound: Path, own: State, command: float) -> float:
        """Return the gap needed behind an envelope that is drawn for a gap of 0."""
        settings = self.settings
        queued = cruising_queue(self.rear, settings)
        path = braking_path(
            self.rear, own, command, time=0.0, queued=queued, settings=settings, side=FOREMOST
        )
        return settings.min_gap - least_distance(bound, path, 0.0)

    def by_radio(self, speed: float, age: int, gentle_steps: float = 0.0) -> float:
        """Return the least gap on a packet of this age that promises so many gentle steps."""
        settings = self.settings
        front = self.front
        queued = cruising_queue(front, settings)
        sent = -age * settings.period
        state = (front.length - speed * age * settings.period, speed, 0.0)
        first = 0.0 if settings.exact_inputs else None
        if not gentle_steps:
            bound = measured_envelope(
                front, state, first, time=sent, queued=queued, settings=settings
            )
        else:
            brake = settings.promised_brake
            promise = PromisedPath(*state, -brake if first is None else first, brake, gentle_steps)
            bound = promised_envelope(front, promise, time=sent, queued=queued, settings=settings)
        errors = settings.errors
        return self._gap_behind(bound, (errors.position, speed + errors.speed, errors.accel), 0.0)

    def by_sensor(self, speed: float) -> float:
        """Return the least gap on the range sensor, when its readings happen to be exact."""
        settings = self.settings
        errors = settings.errors
        period = settings.period
        # With no model error, the bounds on the own speed close in on the truth.
        own_error = 2.0 * errors.speed if errors.model else 0.0
        error = errors.range_rate + own_error
        earlier = [(n * period, speed - error, speed + error) for n in spans(period)]
        accel = least_accel(self.front, errors.model, speed - error, earlier)
        then = -settings.sensor_delay * period
        state = speed * then - errors.range, speed - error, accel
        bound = braking_path(
            self.front, state, None, time=then, queued=[], settings=settings, side=HINDMOST
        )
        # Uphill, the own actuator pushes just to keep the speed.
        return self._gap_behind(bound, (0.0, speed, errors.model), errors.model)


@lru_cache(maxsize=256)
def _table_of(*_: object) -> dict[tuple[int, int | None, float], float]:
    return {}


def _whole_gap(pair: Pair, speed: int, age: int | None, gentle_steps: float) -> float:
    table = pair.known_gaps
    key = speed, age, gentle_steps
    if (gap := table.get(key)) is None:
        gap = table[key] = (
            pair.by_sensor(speed) if age is None else pair.by_radio(speed, age, gentle_steps)
        )
    return gap


def safe_gap(pair: Pair, speed: float, age: int | None, gentle_steps: float = 0.0) -> float:
    """Return the least gap, m, at which the shield lets a vehicle cruise. No ``age`` means the sensor."""
    whole = int(max(speed, 0.0))
    below = _whole_gap(pair, whole, age, gentle_steps)
    above = _whole_gap(pair, whole + 1, age, gentle_steps)
    return below + (above - below) * (max(speed, 0.0) - whole)


def _rounded(value: float, parts: float) -> float:
    """Round to so many parts of 1. ``round`` would go through decimal digits, which is slow."""
    return math.floor(value * parts + 0.5) / parts


@dataclass(frozen=True)
class Policy:
    """What decides one vehicle's time gap, beyond the bodies."""

    rule: AgeRule
    fixed: float | None
    """The scenario's time gap, which replaces all the rest."""
    opening_speed: float
    """This gap's share of ``speed_band``, m/s, when all gaps widen before an outage."""


class GapSizer:
    """Sizes the gap to one predecessor, which promises at most so many gentle steps."""

    def __init__(
        self, front: Body, rear: Body, settings: Settings, policy: Policy, gentle_steps: float
    ) -> None:
        self._policy = policy
        self._gentle_steps = gentle_steps
        self._settings = settings
        self._take(Pair(front, rear, settings))
        self._later = rear.dead_time - front.dead_time
        """Seconds by which the follower's commands act later than its predecessor's."""
        unseen = SENSOR_TIME_GAP + front.dead_time
        self._sensor_age = unseen / settings.period + settings.sensor_delay
        """The age of a packet that says as much as the range sensor, in steps."""
        self._seen: deque[tuple[int, tuple[LastingAge, ...]]] = deque()
        """The forecasts of the last ``_HOLD`` seconds, each with the last step at which it held."""
        self._usual_age = float(settings.least_age)
        self._sized_at = -1, -1
        """The speed and the usual age, both in tenths, if the forecasts have not changed since."""
        self._needed = Spacing(0.0, 0.0, 0.0), Spacing(0.0, 0.0, 0.0)
        """For the present forecasts, and for those that lie ahead too."""
        self._time_gap = 0.0
        self._is_seen = settings.range_sensor
        self.lateness = Lateness(settings.period)
        self._reserve = 0.0

    def _take(self, pair: Pair) -> None:
        self._pair = pair
        self._by_radio = SPARE_GAP + safe_gap(pair, 0.0, pair.settings.least_age)
        self._by_sensor = SPARE_GAP + safe_gap(pair, 0.0, None)

    def spacing(self, step: int, speed: float, forecast: Forecast, *, in_lane: bool) -> Spacing:
        """Return the spacing for this step. The range sensor sees only a vehicle ``in_lane``."""
        settings = self._settings
        policy = self._policy
        pair = self._pair
        if settings.errors is not pair.settings.errors:
            # The shield has widened them. A predecessor that has seen the same promises no more.
            self._take(Pair(pair.front, pair.rear, settings))
            self._gentle_steps = 0.0
            self._sized_at = -1, -1
        if policy.fixed is not None:
            return Spacing(policy.fixed, self._by_radio, 0.0)
        self._remember(step, forecast)
        self._count_lateness(forecast.age)
        if self._is_seen != (settings.range_sensor and in_lane):
            self._is_seen = not self._is_seen
            self._sized_at = -1, -1
        if self._is_seen:
            age = min(forecast.age, self._sensor_age)
            self._usual_age += (age - self._usual_age) * min(settings.period / _MEMORY, 1.0)
        speed = max(speed, settings.scale * _CRAWL, 1.0)  # The gaps are known at whole speeds.
        tenths = int(10.0 * speed + 0.5)
        usual = int(10.0 * self._usual_age + 0.5)
        if tenths != self._sized_at[0] or usual != self._sized_at[1]:
            self._sized_at = tenths, usual
            entries = [*{ages for _, forecast_then in self._seen for ages in forecast_then}]
            present = [ages for ages in entries if not ages.lead]
            now = self._size(tenths / 10.0, usual / 10.0, present)
            soon = self._size(tenths / 10.0, usual / 10.0, entries) if entries != present else now
            self._needed = now, soon
        now, soon = self._needed
        if soon.time_gap > now.time_gap:  # No gap takes more than its share of the speed band.
            grown = self._time_gap + policy.opening_speed * settings.period / speed
            now = soon._replace(time_gap=min(max(grown, now.time_gap), soon.time_gap))
        self._time_gap = now.time_gap
        return now

    def _count_lateness(self, age: int) -> None:
        planned = self._needed[0].age
        if planned is None or self._policy.rule.mode != "forecast":
            planned = age
        self.lateness.add(age - planned)
        if self._reserve != self.lateness.reserve:
            self._reserve = self.lateness.reserve
            self._sized_at = -1, -1

    def _remember(self, step: int, forecast: Forecast) -> None:
        rule = self._policy.rule
        seen = self._seen
        ages = forecast.lasting
        if rule.mode != "forecast" or not (ages or seen):
            age = rule.bound if rule.mode == "worst_case" else self._settings.least_age
            ages = (LastingAge(0, age, age, 0),)
        if ages:
            if seen and seen[-1][1] == ages:
                seen.pop()
            else:
                self._sized_at = -1, -1
            seen.append((step, ages))
            while (step - seen[0][0]) * self._settings.period > _HOLD:
                seen.popleft()
                self._sized_at = -1, -1

    def _size(self, speed: float, usual_age: float, entries: list[LastingAge]) -> Spacing:
        settings = self._settings
        pair = self._pair
        period = settings.period
        by_sensor = safe_gap(pair, speed, None) if self._is_seen else math.inf
        # The path must be known before it is followed, or waves would grow.
        known = max(period * usual_age + self._later, 0.0)
        gap = -math.inf
        age = None
        for ages in sorted(entries):
            needed = self._gap_for(ages, speed, by_sensor)
            can_wait = self._policy.opening_speed * max(ages.lead * period - _EARLY, 0.0)
            if needed - can_wait >= gap:
                gap = needed - can_wait
                age = int(ages.link) if self._gap_alone(ages, speed) < by_sensor else None
        fresh = safe_gap(pair, speed, settings.least_age)
        standstill = self._by_sensor if gap >= by_sensor else self._by_radio
        time_gap = max((gap + SPARE_GAP - standstill) / speed, known) + SPARE_TIME
        unlike = (fresh + SPARE_GAP - self._by_radio) / speed - settings.least_age * period
        return Spacing(
            _rounded(min(time_gap, LONGEST_TIME_GAP), 1e6),
            standstill,
            _rounded(max(unlike - self._later, 0.0), 1e2),
            age,
        )

    def _gap_alone(self, ages: LastingAge, speed: float) -> float:
        """Return the radio's gap with no promise and no reserve, or infinity if it does not count."""
        if self._is_seen and not self._settings.trusts_radio:
            return math.inf
        return safe_gap(self._pair, speed, ages.link)

    def _gap_for(self, ages: LastingAge, speed: float, by_sensor: float) -> float:
        """Return the gap that lets the vehicle cruise through these ages, with its reserve."""
        pair = self._pair
        least = self._settings.least_age
        reserve = self._reserve * speed
        alone = self._gap_alone(ages, speed) + reserve
        if by_sensor <= alone:  # The gaps ahead are the sensor's too, and lay up little room.
            return by_sensor
        if not self._gentle_steps:
            return alone
        # The gaps ahead cover the sender's chain age and a reserve, and its promise passes that on.
        share = max(ages.chain - ages.sender_chain, least) if ages.sender_chain else least
        promised = safe_gap(pair, speed, ages.link, self._gentle_steps) + reserve
        return min(max(safe_gap(pair, speed, share), promised), alone)
