"""What a vehicle asks of its controller, be it built in or a user's."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

from aoi_dmpc_ros.signals import Forecast, Measurement, Packet, Plan


class Controller(ABC):
    """Controls one vehicle. A plug-in is built as ``Class(scenario, vehicle)``."""

    def receive(self, packet: Packet) -> None:  # noqa: B027
        """Take a neighbour's packet, which is newer than any before from that sender."""

    def unsafe_start(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> str | None:
        """Return why the controller's guarantee does not hold at step 0, or None if it does."""
        return None

    @abstractmethod
    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the plan for this step, given the forecast for each neighbour's data."""
