"""Any controller, behind the shield."""

from collections.abc import Callable, Mapping

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.safety.shield import Shield
from aoi_dmpc_ros.signals import Forecast, Measurement, Packet, Plan

Advice = Callable[[Measurement, Mapping[int, Forecast]], Measurement]
"""Adds to a measurement what a controller needs to stay clear of the shield."""


class Shielded(Controller):
    """The controller wishes, and the shield has the last word."""

    def __init__(
        self, controller: Controller, shield: Shield, advice: Advice | None = None
    ) -> None:
        self._controller = controller
        self._shield = shield
        self._advice = advice
        self._observed: Measurement | None = None

    def receive(self, packet: Packet) -> None:
        """Give a packet to both."""
        self._shield.receive(packet)
        self._controller.receive(packet)

    def observe(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Measurement:
        """Show the shield a step's measurement, once, and return it as the controller gets it."""
        if self._observed is None or self._observed.step != measurement.step:
            self._shield.observe(measurement)
            advice = self._advice
            self._observed = measurement if advice is None else advice(measurement, forecasts)
        return self._observed

    def unsafe_start(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> str | None:
        """Return the complaint of either."""
        observed = self.observe(measurement, forecasts)
        return self._shield.unsafe_start() or self._controller.unsafe_start(observed, forecasts)

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the controller's plan, as the shield lets it through."""
        observed = self.observe(measurement, forecasts)
        return self._shield.filter(self._controller.plan(observed, forecasts))
