"""A follower that aims at its predecessor's own path, behind a guard for safety."""

import math
from collections.abc import Mapping
from typing import Final

import numpy as np

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.road import tracking
from aoi_dmpc_ros.control.road.guard import Guard, gentle_steps
from aoi_dmpc_ros.control.road.predecessor import Aim, Neighbour, Predecessor
from aoi_dmpc_ros.control.road.ranging import RangeObserver
from aoi_dmpc_ros.control.road.settings import (
    HOLD_SPEED,
    LONGEST_PROMISE,
    SPARE_GAP,
    SPARE_TIME,
    Settings,
)
from aoi_dmpc_ros.control.road.spacing import Policy
from aoi_dmpc_ros.motion import Body, Path
from aoi_dmpc_ros.signals import Forecast, Measurement, Packet, Plan

CLOSE_ENOUGH: Final = 1.0
"""Behind a standing vehicle, a gap that is too long by less than this, m, is left as it is."""
_LEAST_BRAKING_TIME: Final = 0.5


def promised_steps(settings: Settings) -> float:
    """Return the most steps of gentle braking that a follower promises."""
    return LONGEST_PROMISE / settings.step if settings.promised_brake else 0.0


class SafeMpc(Controller):
    """Follows the vehicle ahead at a gap sized for the forecast age of its data."""

    def __init__(
        self,
        body: Body,
        others: Mapping[int, Neighbour],
        settings: Settings,
        policy: Policy,
        optimiser: tracking.Optimiser,
    ) -> None:
        """``others`` are the vehicles that this one may come to follow."""
        self._body, self._settings = body, settings
        self._others = {
            name: Predecessor(known, body, settings, policy) for name, known in others.items()
        }
        # The backup is longer than the promise, since the reserve and real time take some off.
        self._guard = Guard(
            body, settings, promised_steps(settings) + 2.0 * bool(settings.promised_brake)
        )
        self._observer = RangeObserver(settings) if policy.sensed else None
        self._optimiser = optimiser
        self._disturbance = tracking.Disturbance(settings.step, settings.errors.model)
        self._seen: tuple[int, list[Path] | None] = -1, None

    def receive(self, packet: Packet) -> None:
        """Take a neighbour's packet."""
        self._others[packet.sender].receive(packet)

    def unsafe_start(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> str | None:
        """Return a complaint unless full braking keeps the gap."""
        if self._guard.is_safe(-self._body.max_brake, 0.0, self._observe(measurement)):
            return None
        return (
            "full braking does not keep more than controller.min_gap "
            f"if vehicle {measurement.ahead} brakes fully"
        )

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the MPC's plan, with the first input that the guard allows."""
        body, settings, guard = self._body, self._settings, self._guard
        envelopes = self._observe(measurement)
        inputs, drift, status = self._inputs(measurement, forecasts)
        wish = body.limit(inputs[0], guard.own.high[1], guard.own.high[2], settings.step)
        offered = promised_steps(settings)
        offered = offered and min(offered, gentle_steps(inputs, settings.promised_brake))
        command, backup, promise = guard.decide(wish, envelopes, offered)
        inputs[0], status = command, status if command == wish else "limited"
        column = np.fromiter(inputs, float, len(inputs))[:, None]
        return Plan(
            column,
            None,
            status,
            None,
            False,
            backup,
            promise,
            drift,
            self._planned_age(measurement),
        )

    def _planned_age(self, measurement: Measurement) -> int | None:
        return self._others[measurement.ahead].spacing.age if measurement.ahead else None

    def _observe(self, measurement: Measurement) -> list[Path] | None:
        """Take in a measurement, once, and return the predecessor's envelopes if there is one."""
        if measurement.step == self._seen[0]:
            return self._seen[1]
        self._guard.observe(measurement)
        front = self._others[measurement.ahead] if measurement.ahead else None
        envelopes = None if front is None else [front.envelope]
        if (observer := self._observer) is not None:
            sensed = observer.envelope(measurement, self._guard.own, front.body if front else None)
            if front is not None and sensed is not None:
                envelopes, then = (
                    [front.envelope, sensed],
                    measurement.step - self._settings.sensor_delay,
                )
                if (sighting := observer.sighting) is not None:
                    front.track.see(then, sighting[0], sighting[1])
                else:
                    front.track.miss(then, sensed[0].position)
        self._seen = measurement.step, envelopes
        return envelopes

    def _inputs(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> tuple[list[float], float, str]:
        """Return the inputs that are wished for, their drift, and the status."""
        inputs, drift = self._wish(measurement, self._choose_aim(measurement, forecasts))
        if inputs is None:
            return [0.0] * self._settings.horizon, drift, "fallback"
        return inputs, drift, "ok"

    def _choose_aim(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Aim:
        """Aim behind the predecessor; with none, keep the speed."""
        if name := measurement.ahead:
            return self._others[name].aim(measurement.step, forecasts[name])
        position, speed, _ = self._guard.own.middle
        return Aim(position, speed, 0.0, [0.0] * self._settings.horizon, 0.0)

    def _wish(self, measurement: Measurement, aim: Aim) -> tuple[list[float] | None, float]:
        """Return the inputs that the MPC wants, and the drift that they are part of."""
        body, settings, own, forward = self._body, self._settings, self._guard.own, aim.inputs
        position, speed, accel = own.middle
        slow, steady = HOLD_SPEED + settings.errors.speed, self._disturbance.update(speed, accel)
        if (
            speed < slow
            and aim.speed + max(forward[: math.ceil(body.lag / settings.step) + 1]) < slow
            and aim.position - position < CLOSE_ENOUGH
        ):
            return [max(settings.holding_input, -body.max_brake)] * settings.horizon, 0.0
        # Brakes that hold a vehicle at rest are no motion to undo.
        net = accel + steady if own.low[1] > 0.0 else max(accel + steady, 0.0)
        error = aim.position - position + body.lag * (aim.speed - speed)
        closing = speed - aim.speed + body.lag * (net - aim.accel)
        braking_time = max((speed - closing / 2.0) / body.max_brake, _LEAST_BRAKING_TIME)
        wanted = tracking.closing_speed(error, braking_time, aim.drift, settings.speed_band)
        spare, needed = SPARE_GAP + SPARE_TIME * speed, math.inf
        if measurement.ahead:
            needed = forward[0] + tracking.needed_braking(error, closing, braking_time, spare)
        lowest, highest = [], []
        for push in forward:
            low, high = tracking.comfortable(push, closing)
            lowest.append(self._possible(min(low, needed) - steady) + steady - push)
            highest.append(self._possible(min(high, needed) - steady) + steady - push)
            needed = math.inf
        corrections, drift = self._optimiser(closing, wanted, lowest, highest), aim.drift + closing
        if corrections is None:
            return None, drift
        inputs = []
        for lead, correction in enumerate(corrections):
            if not abs(correction) < math.inf:
                return None, drift
            inputs.append(self._possible(forward[lead] + correction - steady))
        return inputs, drift

    def _possible(self, command: float) -> float:
        return min(max(command, -self._body.max_brake), self._body.max_accel)
