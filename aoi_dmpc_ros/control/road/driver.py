"""A vehicle that may come to lead, or meet strangers and speed limits."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Final

import numpy as np

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.road.disturbance import Disturbance
from aoi_dmpc_ros.control.road.estimator import OwnEstimate
from aoi_dmpc_ros.control.road.leader import speed_gain
from aoi_dmpc_ros.control.road.settings import CLOSE_ENOUGH, HOLD_SPEED, Settings
from aoi_dmpc_ros.motion import Body
from aoi_dmpc_ros.safety.shield import Shield
from aoi_dmpc_ros.safety.stranger import SPEED_MEMORY, Stranger
from aoi_dmpc_ros.signals import Array, Forecast, Measurement, Packet, Plan

_SETTLING: Final = 6.0
"""Seconds in which an error in the gap to a stranger shrinks to about a third."""
_SPARE_GAP: Final = 2.0
_SPARE_TIME: Final = 0.2
"""Kept beyond the safe gap to a stranger, in m and s, since a person's speed wavers."""

SpeedLimit = Callable[[float, float], float]
"""The speed that the road allows, m/s, by a vehicle's position and length."""


class Driver(Controller):
    """Wishes for the lowest input that any of its duties asks for."""

    def __init__(
        self,
        body: Body,
        settings: Settings,
        *,
        shield: Shield,
        own: OwnEstimate,
        disturbance: Disturbance,
        leading: Controller | None,
        following: Controller | None,
        speed_limit: SpeedLimit | None,
    ) -> None:
        """``leading`` drives while the vehicle is the first in its lane, and ``following`` otherwise."""
        self._body = body
        self._settings = settings
        self._shield = shield
        self._own = own
        self._disturbance = disturbance
        self._leading = leading
        self._following = following
        self._speed_limit = speed_limit

    def receive(self, packet: Packet) -> None:
        """Take a neighbour's packet."""
        if self._following is not None:
            self._following.receive(packet)

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the wished plan."""
        self._own.update(measurement)
        is_first = self._following is None or (measurement.leads and not measurement.ahead)
        if is_first and self._leading is not None:
            wish = self._leading.plan(measurement, forecasts)
            if self._speed_limit is not None:
                wish = self._capped(wish, self._within_limit(self._speed_limit))
        else:
            assert self._following is not None
            wish = self._following.plan(measurement, forecasts)
        stranger = self._shield.lookout.stranger
        if stranger is not None:
            room = self._room(stranger, forecasts.get(measurement.ahead))
            wish = self._capped(wish, self._behind(stranger, room))
        return wish

    def _capped(self, wish: Plan, highest: Array) -> Plan:
        """Return a plan whose accelerations, net of the disturbance, are at most ``highest``."""
        possible = np.maximum(highest - self._disturbance.value, -self._body.max_brake)
        return replace(wish, inputs=np.minimum(wish.inputs, possible[:, None]))

    def _fading(self, rate: float) -> Array:
        return np.exp(-rate * self._settings.period * np.arange(self._settings.horizon))

    def _within_limit(self, speed_limit: SpeedLimit) -> Array:
        """Return accelerations over the horizon that approach the speed limit."""
        position, speed, accel = self._own.state
        spare = speed_limit(position, self._body.length) - speed
        gain = speed_gain(self._settings.period)
        net = accel + self._disturbance.value
        return gain * (spare - self._body.lag * net) * self._fading(gain)

    def _room(self, stranger: Stranger, forecast: Forecast | None) -> float:
        """Return the metres to spare behind the stranger, and behind the predecessor that it hides.

        The room that the radio gives must last until the data is as old as forecast.
        """
        shield = self._shield
        room = shield.room_to_cruise(stranger.at_worst())
        if not shield.lookout.predecessor:
            return room
        rooms = [shield.room_to_cruise([envelope]) for envelope in shield.lookout.predecessor]
        if self._settings.trusts_radio and forecast is not None and forecast.lasting:
            silence = max(forecast.lasting[0].link - forecast.age, 0) * self._settings.period
            rooms[0] -= silence * self._own.state[1]
        return min(room, max(rooms))

    def _behind(self, stranger: Stranger, room: float) -> Array:
        """Return accelerations over the horizon that make the error in the gap decay.

        The error ``e`` is the room to spare. Slowing by 1 m/s gives ``h = v / max_brake + lag``
        metres of it, so ``e' = -e / T`` asks for ``u = (v_s - v + a_s v_s / hardest + e / T) / h``.
        """
        body = self._body
        settings = self._settings
        speed = self._own.state[1]
        theirs = max(stranger.readings[-1].speed, 0.0)
        error = room - (_SPARE_GAP + _SPARE_TIME * speed)
        slow = HOLD_SPEED + settings.errors.range_rate + settings.errors.speed
        if max(speed, theirs) < slow and error < CLOSE_ENOUGH:
            return np.full(settings.horizon, max(settings.holding_input, -body.max_brake))
        their_accel = (stranger.readings[-1].speed - stranger.readings[0].speed) / SPEED_MEMORY
        closing = theirs - speed + their_accel * theirs / stranger.hardest + error / _SETTLING
        first = closing / max(speed / body.max_brake + body.lag, 1.0, 2.0 * settings.period)
        fading = self._fading(1.0 / _SETTLING if first < 0.0 else 0.0)
        return np.maximum(first * fading, -body.max_brake)
