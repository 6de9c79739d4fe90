"""``safe_mpc`` for a vehicle that may meet strangers, take part in manoeuvres, or come to lead."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.road.consent import BoundGuard
from aoi_dmpc_ros.control.road.guard import gentle_steps
from aoi_dmpc_ros.control.road.predecessor import Aim, Neighbour
from aoi_dmpc_ros.control.road.safe_mpc import CLOSE_ENOUGH, SafeMpc
from aoi_dmpc_ros.control.road.settings import HOLD_SPEED, Settings
from aoi_dmpc_ros.control.road.spacing import Policy
from aoi_dmpc_ros.control.road.stranger import Stranger
from aoi_dmpc_ros.control.road.tracking import Optimiser
from aoi_dmpc_ros.motion import Body, Path, piece_at
from aoi_dmpc_ros.signals import Array, Forecast, Measurement, Packet, Plan

_APART: Final = 2.0
"""Seconds that the head of a second platoon adds to its time gap."""


@dataclass(frozen=True)
class Duties:
    """What a vehicle does beyond following."""

    gentle: float
    """The most steps of gentle braking that it promises."""
    profile: Controller | None
    """Gives the inputs that it wants while it is the first in the lane."""
    is_leader: bool
    allowed_speed: Callable[[float, float], float] | None
    """The speed limit, by position and length, which the first vehicle obeys."""
    stranger_brake: float | None
    """The hardest that a stranger brakes, if there are any."""


class Driver(SafeMpc):
    """Wishes for the lowest input that any of its duties asks for. The guard has the last word."""

    def __init__(
        self,
        body: Body,
        others: Mapping[int, Neighbour],
        settings: Settings,
        policy: Policy,
        optimiser: Optimiser,
        duties: Duties,
    ) -> None:
        super().__init__(body, others, settings, policy, optimiser)
        self._duties, hardest = duties, duties.stranger_brake
        self._guard = self._bound_guard = BoundGuard(
            body, settings, duties.gentle + 2.0 * bool(duties.gentle)
        )
        self._stranger = Stranger(body, settings, hardest) if hardest else None
        self._broken = dict.fromkeys(others, 0)
        self._is_let_down = False
        """Whether the predecessor has broken a promise since the last step."""
        self._bound_to, self._bound_until = 0, -1
        self._next_aim: Aim | None = None
        self._cruising_speed = math.nan

    def receive(self, packet: Packet) -> None:
        """Take a neighbour's packet."""
        super().receive(packet)
        self._is_let_down |= packet.broken_promises > self._broken[packet.sender]
        self._broken[packet.sender] = packet.broken_promises

    def unsafe_start(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> str | None:
        """As for a plain follower. A stranger that is too close at the start is a cut-in."""
        complaint = super().unsafe_start(measurement, forecasts)
        if complaint and not measurement.ahead:
            complaint = "full braking does not stop it within sensors.max_range"
        return None if measurement.stranger else complaint

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the plan, with the first input that the guard allows."""
        settings, guard, step = self._settings, self._bound_guard, measurement.step
        envelopes = self._observe(measurement)
        inputs, drift, status = self._inputs(measurement, forecasts)
        wish = self._body.limit(inputs[0], guard.own.high[1], guard.own.high[2], settings.step)
        envelopes, trouble = self._reconsider(wish, envelopes)
        is_bound = step <= self._bound_until and self._bound_to != measurement.ahead
        guard.also = [self._others[self._bound_to].envelope] if is_bound else None
        coming = [self._others[measurement.next_ahead].envelope] if measurement.next_ahead else None
        # In real time the command may come too late, so the old backup must be clear as well.
        was_clear = coming is None or settings.exact_inputs or guard.allows(wish, coming)
        in_lane = measurement.ahead or measurement.next_ahead or self._is_first(measurement)
        offered = self._duties.gentle * bool(in_lane)
        offered = offered and min(offered, gentle_steps(inputs, settings.promised_brake))
        coming = coming if self._is_in_place() else None
        command, backup, promise = guard.decide(wish, envelopes, offered, coming)
        inputs[0] = command
        clear = bool(coming and was_clear and guard.is_clear_of(coming))
        if clear and not measurement.awaits:  # The mover gives no consent, so nothing binds it.
            self._bound_to, self._bound_until = measurement.next_ahead, step + settings.least_age
        return Plan(
            np.array(inputs)[:, None],
            status=trouble or (status if command == wish else "limited"),
            clear=clear,
            backup=backup,
            promised_path=promise,
            drift=drift,
            planned_age=self._planned_age(measurement),
        )

    def _is_first(self, measurement: Measurement) -> bool:
        return not measurement.ahead and (self._duties.is_leader or measurement.leads)

    def _observe(self, measurement: Measurement) -> list[Path] | None:
        """Take in a measurement. A stranger takes the place of the predecessor that it hides."""
        if self._stranger is None or measurement.step == self._seen[0]:
            return super()._observe(measurement)
        hidden = replace(measurement, range=math.nan) if measurement.stranger else measurement
        envelopes = super()._observe(hidden)
        if envelopes and self._sees_broken_promise(envelopes[0], measurement.step):
            envelopes = envelopes[1:]
            self._others[measurement.ahead].envelope, self._is_let_down = envelopes[0], True
        envelopes = self._stranger.observe(measurement, self._bound_guard) or envelopes
        self._seen = measurement.step, envelopes
        return envelopes

    def _sees_broken_promise(self, envelope: Path, step: int) -> bool:
        """Return whether the sensor has the predecessor behind its radioed envelope."""
        settings, errors = self._settings, self._settings.errors
        delay, time = settings.sensor_delay * settings.step, step * settings.step
        if not (self._observer and self._observer.sighting) or time - delay < envelope[0].start:
            return False
        noise = errors.range + errors.position + delay * 2.0 * errors.position / settings.step
        promised = piece_at(envelope, time - delay).at(time - delay)[0]
        return self._observer.sighting[0] < promised - noise - delay * errors.speed - 0.01

    def _reconsider(
        self, wish: float, envelopes: list[Path] | None
    ) -> tuple[list[Path] | None, str | None]:
        """Return the envelopes for the guard and any trouble, and drop a backup that is unsafe now."""
        stranger, guard, is_unchecked = self._stranger, self._bound_guard, self._is_let_down
        if stranger is None:
            return envelopes, None
        self._is_let_down, trouble = False, None
        if stranger.number:
            envelopes, is_unchecked = stranger.assume(wish, guard)
            trouble = "recovery" if stranger.is_recovering else None
        elif stranger.is_new:
            is_unchecked = True
        if is_unchecked and not guard.has_way(wish, envelopes):
            trouble = "broken_promise" if guard.abandon() else "recovery"
        return envelopes, trouble

    def _inputs(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> tuple[list[float], float, str]:
        duties, (position, speed, accel) = self._duties, self._bound_guard.own.middle
        if duties.profile is None or not self._is_first(measurement):
            inputs, drift, status = super()._inputs(measurement, forecasts)
        else:
            wishes = duties.profile.plan(measurement, forecasts).inputs[:, 0]
            inputs, drift, status = wishes.tolist(), 0.0, "ok"
            if duties.allowed_speed is not None:
                spare = duties.allowed_speed(position, self._body.length) - speed
                rate = min(1.0, 0.5 / self._settings.step)
                fading = np.exp(-rate * self._settings.step * np.arange(len(inputs)))
                inputs = self._capped(inputs, rate * (spare - self._body.lag * accel) * fading)
        if self._stranger is not None and self._stranger.number:
            highest = self._stranger.highest_inputs(self._bound_guard) - self._disturbance.value
            inputs = self._capped(inputs, highest)
        return inputs, drift, status

    def _capped(self, inputs: list[float], highest: Array) -> list[float]:
        return np.minimum(inputs, np.maximum(highest, -self._body.max_brake)).tolist()

    def _choose_aim(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Aim:
        """Aim behind the predecessor, or behind the next one if that is further back."""
        step, (position, speed, _) = measurement.step, self._bound_guard.own.middle
        aims = [super()._choose_aim(measurement, forecasts)] if measurement.ahead else []
        self._next_aim = None
        if (name := measurement.next_ahead) and self._is_heard(name, step, forecasts[name]):
            self._next_aim = self._others[name].aim(step, forecasts[name], in_lane=False)
            aims.append(self._next_aim)
        if measurement.ahead or math.isnan(self._cruising_speed):
            self._cruising_speed = speed
        if not aims:
            return Aim(position, self._cruising_speed, 0.0, [0.0] * self._settings.horizon, 0.0)
        aim = min(aims, key=lambda aim: aim.position)
        if len(aims) == 2 and aims[1].position < position:
            # While a merging vehicle is on its way, open no more room than a like one will need.
            merging = self._others[name]
            time_gap, standstill = merging.spacing.time_gap, merging.spacing.standstill
            needed = merging.body.length + standstill + time_gap * speed + CLOSE_ENOUGH
            is_behind = aims[1].position + needed < position - self._body.length
            is_on_its_way = is_behind or aims[1].speed > aims[0].speed + HOLD_SPEED
            if is_on_its_way and aims[1].position < aims[0].position - needed:
                aim = aims[0].back(needed)
        return aim.back(_APART * aim.speed * measurement.leads)

    def _is_heard(self, name: int, step: int, forecast: Forecast) -> bool:
        """Until a vehicle's link has come into use, what is known of it is too old to aim by."""
        settings, stamp = self._settings, self._others[name].track.stamp
        usual = max(settings.horizon, *(ages.link for ages in forecast.lasting[:1]), 0)
        return stamp >= 0 and step - stamp <= settings.least_age + usual

    def _is_in_place(self) -> bool:
        """Return whether the next predecessor could be followed from here with no hard braking."""
        aim, (position, speed, _) = self._next_aim, self._bound_guard.own.middle
        if aim is None:
            return False
        closing = max(speed - aim.speed, 0.0)
        return aim.position - position + CLOSE_ENOUGH >= closing * speed / self._body.max_brake
