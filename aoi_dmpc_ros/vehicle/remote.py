"""A controller whose plans come from the program that steps the loop."""

from collections.abc import Mapping

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.signals import Forecast, Measurement, Packet, Plan
from aoi_dmpc_ros.vehicle.plugged_in import copy_of


class Remote(Controller):
    """Keeps what the vehicle hears, and wishes for what it was last given."""

    wish: Plan

    def __init__(self) -> None:
        self.packets: dict[int, Packet] = {}
        """A copy of the newest from each sender."""

    def receive(self, packet: Packet) -> None:
        """Keep a neighbour's packet."""
        self.packets[packet.sender] = copy_of(packet)

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the wish."""
        return self.wish
