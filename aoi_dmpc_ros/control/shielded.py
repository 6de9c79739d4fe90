"""Any controller, behind the shield."""

from collections.abc import Mapping

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.safety.shield import Shield
from aoi_dmpc_ros.signals import Forecast, Measurement, Packet, Plan


class Shielded(Controller):
    """The controller wishes, and the shield has the last word."""

    def __init__(self, controller: Controller, shield: Shield) -> None:
        self._controller = controller
        self._shield = shield

    def receive(self, packet: Packet) -> None:
        """Give a packet to both."""
        self._shield.receive(packet)
        self._controller.receive(packet)

    def unsafe_start(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> str | None:
        """Return the complaint of either."""
        self._shield.observe(measurement)
        complaint = self._shield.unsafe_start()
        return complaint or self._controller.unsafe_start(measurement, forecasts)

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the controller's plan, as the shield lets it through."""
        self._shield.observe(measurement)
        return self._shield.filter(self._controller.plan(measurement, forecasts))
