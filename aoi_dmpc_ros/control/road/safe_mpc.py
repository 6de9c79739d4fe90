"""A forecast-driven MPC for comfort, behind a bound for safety."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from aoi_dmpc_ros.control.age_rule import AgeRule
from aoi_dmpc_ros.control.interface import Controller, Plan
from aoi_dmpc_ros.control.qp import Solver
from aoi_dmpc_ros.control.road.bound import reach, safe_command, sensed_envelope, stays_behind
from aoi_dmpc_ros.control.road.predecessor import Predecessor, safe_gap
from aoi_dmpc_ros.control.road.settings import HOLD_SPEED, Settings
from aoi_dmpc_ros.control.road.tracking import Tracker
from aoi_dmpc_ros.motion import Body, Path, State
from aoi_dmpc_ros.signals import Array, Forecast, Measurement, Packet

_SPARE_GAP, _SPARE_TIME = 0.3, 0.02
"""Kept beyond the safe gap, in m and s, so that the bound seldom has to step in."""
_OPENING_SPEED, _OPENING_LEAD = 1.25, 3.0
"""A forecast changes the gap at this many m/s, and is done this many seconds early."""
_LINEAR_ERROR, _FASTEST_APPROACH = 0.5, 10.0
_IMITATION = 0.95
"""The share of the predecessor's acceleration that is aimed for, so that waves die out."""
_MERGING_ROOM = 10.0


@dataclass(frozen=True)
class _Aim:
    """A path to keep ``gap`` behind; that gap grows with the own speed at the rate ``headway``."""

    path: Array
    gap: float
    headway: float

    @property
    def position(self) -> float:
        return float(self.path[0, 0]) - self.gap


def _approach_speed(distance: float, current: float) -> float:
    """Return how fast to take up an error in the gap: gently, but with no needless braking."""
    gentle = min(1.5 + 0.05 * distance, _FASTEST_APPROACH, max(current, 0.0) + 1.0)
    return max(gentle, min(current, math.sqrt(3.0 * distance)))


class SafeMpc(Controller):
    """Follows the vehicle ahead at a gap sized for the forecast age of its data."""

    def __init__(
        self,
        body: Body,
        others: Mapping[int, tuple[Body, State]],
        settings: Settings,
        rule: AgeRule,
        solver: Solver,
    ) -> None:
        """``others`` holds the body and initial state of each vehicle that this one may follow."""
        self._body, self._settings, self._rule = body, settings, rule
        self._others = {name: Predecessor(*other, settings) for name, other in others.items()}
        self._tracker = Tracker(body, settings.step, settings.horizon, solver)
        self._times = settings.step * np.arange(settings.horizon + 1.0)
        self._last_input = 0.0

    def receive(self, packet: Packet) -> None:
        """Take a neighbour's packet."""
        self._others[packet.sender].receive(packet)

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the MPC's plan, with its first input cut to the safety bound."""
        body, settings, (_, speed, accel) = self._body, self._settings, measurement.state.tolist()
        inputs, status = self._wish(measurement, forecasts), "ok"
        if inputs is None:
            inputs, status = np.zeros(settings.horizon), "fallback"
        errors = settings.errors
        wish = body.limit(
            float(inputs[0]), speed + errors.speed, accel + errors.accel, settings.step
        )
        command = wish
        if measurement.ahead:
            bounds = self._envelopes(measurement, measurement.ahead)
            command = safe_command(
                wish, body.max_brake, lambda u: self._is_safe(measurement, u, bounds)
            )
        clear = bool(measurement.next_ahead) and self._is_safe(
            measurement, command, self._envelopes(measurement, measurement.next_ahead)
        )
        inputs[0] = self._last_input = command
        return Plan(inputs[:, None], status="limited" if command < wish else status, clear=clear)

    def unsafe_start(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> str | None:
        """Return a complaint unless full braking keeps the gap."""
        ahead = measurement.ahead
        if ahead and not self._is_safe(
            measurement, -self._body.max_brake, self._envelopes(measurement, ahead)
        ):
            return f"full braking does not keep more than controller.min_gap if vehicle {ahead} brakes fully"
        return None

    def _is_safe(self, measurement: Measurement, command: float, envelopes: list[Path]) -> bool:
        settings, (position, speed, accel) = self._settings, measurement.state.tolist()
        now = measurement.step * settings.step
        path = reach(
            self._body, (position, speed, accel), command, now, settings.step, settings.errors
        )
        return stays_behind(path, envelopes, settings.min_gap)

    def _envelopes(self, measurement: Measurement, name: int) -> list[Path]:
        other, settings = self._others[name], self._settings
        if name != measurement.ahead or math.isnan(measurement.range):
            return [other.envelope]
        position, speed, accel = measurement.state.tolist()
        sensed = sensed_envelope(
            other.body, (position, speed, accel), measurement.range, measurement.range_rate,
            measurement.step * settings.step, settings.errors,
        )  # fmt: skip
        return [other.envelope, sensed]

    def _wish(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Array | None:
        position, speed, accel = measurement.state.tolist()
        aim = self._choose_aim(measurement, forecasts)
        if aim is None:
            return np.zeros(self._settings.horizon)
        error, noise = aim.position - position, self._settings.errors
        slow = HOLD_SPEED + noise.speed
        if speed < slow and error < 1.0 and aim.path[:, 1].max() < slow + noise.range_rate:
            return np.full(
                self._settings.horizon, max(self._settings.holding_input, -self._body.max_brake)
            )
        reference = aim.path.copy()
        reference[:, 0] -= position + aim.gap
        # Beyond a small error the reference moves toward its place at a bounded speed.
        if (distance := abs(error) - _LINEAR_ERROR) > 0.0:
            sign = math.copysign(1.0, error)
            # Closing in at a speed takes that speed times the braking time as extra gap.
            patience = 1.5 + (self._body.lag + speed / self._body.max_brake) * (error > 0.0)
            rate = min(
                _approach_speed(distance, sign * (speed - reference[0, 1])), distance / patience
            )
            remaining = np.maximum(distance - rate * self._times, 0.0)
            reference[:, 0] -= sign * remaining
            reference[:, 1] += sign * rate * (remaining > 0.0)
        reference[:, 2] *= _IMITATION
        headway = round(min(max(aim.headway, 0.0), 5.0) * 20.0) / 20.0
        reference[:, 0] -= headway * (reference[:, 1] - speed)
        if speed <= noise.speed:  # Brakes that hold a vehicle at rest are no motion to undo.
            return self._tracker.plan(
                speed, max(accel, 0.0), max(self._last_input, 0.0), reference, headway
            )
        return self._tracker.plan(speed, accel, self._last_input, reference, headway)

    def _choose_aim(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> _Aim | None:
        """Aim behind the predecessor, or behind the next one if that is further back."""
        names = [name for name in (measurement.ahead, measurement.next_ahead) if name]
        if (name := measurement.next_ahead) and (
            measurement.step - self._others[name].stamp
            > self._settings.horizon + self._settings.least_age
        ):
            names.pop()  # Its link has only just come into use.
        aims = [self._aim(measurement, name, forecasts[name]) for name in names]
        if len(aims) < 2:
            return aims[0] if aims else None
        (present, coming), (ahead, merging) = aims, (self._others[name] for name in names)
        position, speed, _ = measurement.state.tolist()
        # Until a merging vehicle has come past, open no more room than it will need.
        its_gap = safe_gap(
            ahead.body, merging.body, self._settings, speed, merging.planned_age, False
        )[0]
        room = replace(
            coming,
            path=present.path,
            gap=coming.gap + merging.body.length + its_gap + _MERGING_ROOM,
        )
        if coming.path[0, 0] < position and coming.position < room.position:
            coming = room
        return coming if coming.position < present.position else present

    def _aim(self, measurement: Measurement, name: int, forecast: Forecast) -> _Aim:
        other, settings = self._others[name], self._settings
        position, speed, _ = measurement.state.tolist()
        sensed = name == measurement.ahead and not math.isnan(measurement.range)
        age, usable = measurement.step - other.stamp, settings.horizon + settings.least_age
        other.planned_age = self._planned_age(other.planned_age, forecast, speed)
        if sensed:
            path = other.path(
                measurement.step, position + measurement.range, speed + measurement.range_rate
            )
        elif age > max(usable, other.planned_age):
            # Its plan has run out, and it may be standing where its envelope ends.
            path = np.tile((other.envelope[-1].position, 0.0, 0.0), (len(self._times), 1))
            return _Aim(path, settings.min_gap + settings.errors.position + _SPARE_GAP, _SPARE_TIME)
        else:
            path = other.path(measurement.step)
        assumed = max(other.planned_age, min(age, usable))
        gap, headway = safe_gap(other.body, self._body, settings, speed, assumed, sensed)
        return _Aim(path, gap + _SPARE_GAP + _SPARE_TIME * speed, headway + _SPARE_TIME)

    def _planned_age(self, before: float, forecast: Forecast, speed: float) -> float:
        if self._rule.mode != "forecast":
            return float(self._rule.bound if self._rule.mode == "worst_case" else 1)
        # A step of age takes `speed * step` of gap, so this is the change in age per step.
        slope = _OPENING_SPEED / max(speed, 1.0)
        leads = np.arange(len(forecast.ahead))
        waits = np.maximum(leads - _OPENING_LEAD / self._settings.step, 0.0)
        # Only silence that is yet to come counts: the data's present age will pass by itself.
        ages = np.minimum(forecast.ahead, leads + self._settings.least_age + 1)
        return max(float((ages - slope * waits).max()), before - slope)
