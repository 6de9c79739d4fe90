"""A vehicle's computer: keeps the packets' ages, calls the controller, and fills the packet."""

from collections.abc import Collection, Mapping
from time import perf_counter
from typing import Final

import numpy as np

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.safety.consent import NO_CONSENT, answer
from aoi_dmpc_ros.signals import Command, Forecast, Measurement, Packet
from aoi_dmpc_ros.vehicle.goals import Dispatch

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
        self.number = number
        self.controller = controller
        self.profile = profile
        self.stamps = dict.fromkeys(senders, -1)
        """The step of the newest packet held from each sender."""
        self.link_weights: Mapping[int, float] | None = None
        """What the last plan asked of the network controller."""
        self._only_consenting = {*senders} - {*neighbours}
        self._consents = dict.fromkeys(senders, NO_CONSENT)
        self._least_age = least_age
        self._period = period
        self._broken_promises = 0
        self._last_step = -1
        self._last_forecasts: Mapping[int, Forecast] = {}
        self._seconds_receiving = 0.0

    def receive(self, packet: Packet) -> None:
        """Take a packet that the radio delivered."""
        started = perf_counter()
        sender = packet.sender
        self.stamps[sender] = packet.step
        self._consents[sender] = packet.consent
        if sender not in self._only_consenting:
            self.controller.receive(packet)
        self._seconds_receiving += perf_counter() - started

    def step(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> tuple[Command, Packet]:
        """Return the input to apply and the packet to offer to the radio."""
        started = perf_counter()
        if self._only_consenting:
            forecasts = {n: one for n, one in forecasts.items() if n not in self._only_consenting}
        plan = self.controller.plan(measurement, forecasts)
        seconds = perf_counter() - started + self._seconds_receiving
        self._seconds_receiving = 0.0
        self.link_weights = plan.link_weights
        if plan.status == "broken_promise":
            self._broken_promises += 1
        clear = plan.clear
        consent = NO_CONSENT
        if measurement.manoeuvre:
            clear, consent = answer(
                measurement, clear, self.stamps, self._consents, self._least_age
            )
        step = measurement.step
        predecessor = measurement.ahead
        foretold = None
        if step == self._last_step + 1 and predecessor in self._last_forecasts:
            foretold = int(self._last_forecasts[predecessor].ahead.item(0))
        self._last_step = step
        self._last_forecasts = forecasts
        path = plan.promised_path
        command = Command(
            step=step,
            input=plan.inputs[0],
            status=plan.status,
            solve_ms=1e3 * seconds,
            age=step - self.stamps[predecessor] if predecessor else None,
            age_forecast=foretold,
            clear=clear,
            backup=_NOTHING if plan.backup is None else plan.backup,
            promise=0.0 if path is None else path.steps * self._period,
            by_radio=True,
            planned_age=plan.planned_age,
            breach=plan.breach,
        )
        packet = Packet(
            sender=self.number,
            step=step,
            state=measurement.state,
            plan=plan.inputs,
            promise=_NOTHING if plan.promise is None else plan.promise,
            promised_path=path,
            drift=plan.drift,
            consent=consent,
            broken_promises=self._broken_promises,
            queued=measurement.queued,
        )
        return command, packet
