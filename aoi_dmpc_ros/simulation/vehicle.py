"""A vehicle's computer: keeps the packets' ages, calls the controller, and fills the packet."""

from collections.abc import Collection, Mapping
from time import perf_counter
from typing import Final

import numpy as np

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.road.consent import NO_CONSENT, answer
from aoi_dmpc_ros.plant.profiles import Dispatch
from aoi_dmpc_ros.signals import Command, Forecast, Measurement, Packet

_NOTHING: Final = np.zeros((0, 0))


class Vehicle:
    """One vehicle, as both the in-process loop and the node drive it."""

    def __init__(
        self,
        number: int,
        controller: Controller,
        profile: Dispatch | None,
        *,
        senders: Collection[int],
        neighbours: Collection[int],
        least_age: int,
        period: float,
    ) -> None:
        """Take the ``senders`` that it hears, of which the controller needs only the ``neighbours``.

        Only a vehicle that may lead has a ``profile``. A step lasts ``period`` seconds, and a packet
        is at least ``least_age`` steps old when it is used.
        """
        self.number, self.controller, self.profile = number, controller, profile
        self._repliers = {*senders} - {*neighbours}
        self._least_age, self._period = least_age, period
        self._broken_promises = 0
        self.stamps = dict.fromkeys(senders, -1)
        """The step of the newest packet held from each neighbour."""
        self._consents = dict.fromkeys(senders, NO_CONSENT)
        self.link_weights: Mapping[int, float] | None = None
        """What the last plan asked of the network controller."""
        self._last_step = -1
        self._last_forecasts: Mapping[int, Forecast] = {}
        self._receiving = 0.0

    def receive(self, packet: Packet) -> None:
        """Take a packet that the radio delivered."""
        started, sender = perf_counter(), packet.sender
        self.stamps[sender], self._consents[sender] = packet.step, packet.consent
        if sender not in self._repliers:
            self.controller.receive(packet)
        self._receiving += perf_counter() - started

    def step(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> tuple[Command, Packet]:
        """Return the input to apply and the packet to offer to the radio."""
        started = perf_counter()
        if self._repliers:
            forecasts = {n: one for n, one in forecasts.items() if n not in self._repliers}
        plan = self.controller.plan(measurement, forecasts)
        solve_ms, self._receiving = 1e3 * (perf_counter() - started + self._receiving), 0.0
        step, clear, consent = measurement.step, plan.clear, NO_CONSENT
        if measurement.manoeuvre:
            clear, consent = answer(
                measurement, clear, self.stamps, self._consents, self._least_age
            )
        if plan.status == "broken_promise":
            self._broken_promises += 1
        age = foretold = None
        if ahead := measurement.ahead:
            age = step - self.stamps[ahead]
            if step == self._last_step + 1 and ahead in self._last_forecasts:
                foretold = int(self._last_forecasts[ahead].ahead.item(0))
        self._last_step, self._last_forecasts = step, forecasts
        self.link_weights, inputs, path = plan.link_weights, plan.inputs, plan.promised_path
        promise = _NOTHING if plan.promise is None else plan.promise
        backup = _NOTHING if plan.backup is None else plan.backup
        gentle = 0.0 if path is None else path.steps * self._period
        return (
            Command(
                step,
                inputs[0],
                plan.status,
                solve_ms,
                age,
                foretold,
                clear,
                backup,
                gentle,
                True,
                plan.planned_age,
            ),
            Packet(
                self.number,
                step,
                measurement.state,
                inputs,
                promise,
                path,
                plan.drift,
                consent,
                self._broken_promises,
            ),
        )
