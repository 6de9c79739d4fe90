"""What the loop asks of a vehicle's controller."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

from aoi_dmpc_ros.signals import Forecast, Measurement, Packet, Plan


class Controller(ABC):
    """A built-in controller. The methods mean what they do for a plug-in: see ``plugin.py``."""

    def receive(self, packet: Packet) -> None:  # noqa: B027
        """Take a packet."""

    def unsafe_start(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> str | None:
        """Return why the start is refused, or None."""
        return None

    @abstractmethod
    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the plan for this step."""
