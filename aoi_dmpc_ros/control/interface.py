"""What the loop asks of a vehicle's controller."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

from aoi_dmpc_ros.signals import Array, Forecast, Measurement, Packet


@dataclass(frozen=True)
class Plan:
    """A controller's answer for one step."""

    inputs: Array
    """Shape (steps, inputs). The first row is applied, and all are broadcast."""
    promise: Array | None = None
    """As in :class:`Packet`. None promises nothing beyond the input limits."""
    status: str = "ok"


class Controller(ABC):
    """Controls one vehicle."""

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
