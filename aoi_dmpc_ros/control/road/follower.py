"""The follower of ``safe_mpc``. It aims at its predecessor's own path, and leaves safety to the shield."""

import math
from collections.abc import Mapping
from typing import Final

import numpy as np

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.road import tracking
from aoi_dmpc_ros.control.road.aiming import Aiming
from aoi_dmpc_ros.control.road.disturbance import Disturbance
from aoi_dmpc_ros.control.road.easing import EASING, LONGEST_RESERVE
from aoi_dmpc_ros.control.road.estimator import OwnEstimate
from aoi_dmpc_ros.control.road.predecessor import Aim
from aoi_dmpc_ros.control.road.settings import CLOSE_ENOUGH, HOLD_SPEED, SPARE_TIME, Settings
from aoi_dmpc_ros.motion import Body
from aoi_dmpc_ros.safety.settings import SPARE_GAP
from aoi_dmpc_ros.safety.shield import Shield
from aoi_dmpc_ros.signals import Forecast, Measurement, Packet, Plan

_LEAST_BRAKING_TIME: Final = 0.5
"""Seconds. Near standstill the true braking time goes to 0, and dividing by it would jolt."""


class Follower(Controller):
    """Follows the vehicle ahead at a gap sized for the forecast age of its data."""

    def __init__(
        self,
        body: Body,
        settings: Settings,
        *,
        shield: Shield,
        own: OwnEstimate,
        aiming: Aiming,
        disturbance: Disturbance,
        optimiser: tracking.Optimiser,
    ) -> None:
        """Take the ``shield`` only to read the bounds on the own state and the range sensor from."""
        self._body = body
        self._settings = settings
        self._shield = shield
        self._own = own
        self._aiming = aiming
        self._disturbance = disturbance
        self._optimiser = optimiser

    def receive(self, packet: Packet) -> None:
        """Take a neighbour's packet."""
        self._aiming.hear(packet)

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the inputs that the MPC wants. If it has no answer, the wish is to coast."""
        aiming = self._aiming
        horizon = self._settings.horizon
        self._own.update(measurement)
        reading = self._shield.lookout.reading
        if measurement.ahead and reading is not None:
            aiming.sense(measurement, reading)
        aim = aiming.aim(measurement, forecasts, self._own.state)
        _, speed, accel = self._shield.own.middle
        steady = self._disturbance.update(speed, accel)
        inputs: list[float] | None
        if self._should_stand(aim):
            inputs = [max(self._settings.holding_input, -self._body.max_brake)] * horizon
            drift = 0.0
        else:
            inputs, drift = self._track(aim, steady, has_predecessor=measurement.ahead != 0)
        return Plan(
            inputs=np.fromiter(inputs or [0.0] * horizon, float, horizon)[:, None],
            status="fallback" if inputs is None else "ok",
            clear=aiming.is_in_place,
            drift=drift,
            planned_age=aiming.planned_age,
        )

    def _should_stand(self, aim: Aim) -> bool:
        position, speed, _ = self._own.state
        scale = self._settings.scale
        slow = scale * HOLD_SPEED + self._settings.errors.speed
        if speed >= slow or aim.position - position >= scale * CLOSE_ENOUGH:
            return False
        within_lag = math.ceil(self._body.lag / self._settings.period) + 1
        return aim.speed + max(aim.inputs[:within_lag]) < slow

    def _track(
        self, aim: Aim, steady: float, *, has_predecessor: bool
    ) -> tuple[list[float] | None, float]:
        """Return the MPC's inputs under a ``steady`` disturbance, and the drift that they are part of."""
        body = self._body
        bounds = self._shield.own
        forward = aim.inputs
        position, speed, accel = self._own.state
        surely_moves = speed > bounds.middle[1] - bounds.low[1]
        # Brakes that hold a vehicle at rest are no motion to undo.
        net = accel + steady if surely_moves else max(accel + steady, 0.0)
        error = aim.position - position + body.lag * (aim.speed - speed)
        closing = speed - aim.speed + body.lag * (net - aim.accel)
        braking_time = max((speed - closing / 2.0) / body.max_brake, _LEAST_BRAKING_TIME)
        wanted = tracking.closing_speed(error, braking_time, aim.drift, self._settings.speed_band)
        needed = math.inf
        if has_predecessor:
            spare = SPARE_GAP + SPARE_TIME * speed
            needed = forward[0] + tracking.needed_braking(error, closing, braking_time, spare)
        if self._aiming.is_late and self._shield.room() < LONGEST_RESERVE * speed:
            needed = min(needed, -EASING)
        lowest = []
        highest = []
        for push in forward:
            low, high = tracking.comfortable(push, closing)
            lowest.append(self._possible(min(low, needed) - steady) + steady - push)
            highest.append(self._possible(min(high, needed) - steady) + steady - push)
            needed = math.inf
        corrections = self._optimiser(closing, wanted, lowest, highest)
        drift = aim.drift + closing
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
