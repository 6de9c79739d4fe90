"""The node of one vehicle's controller."""

from collections import deque

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.nodes import convert
from aoi_dmpc_ros.nodes.base import PlatoonNode
from aoi_dmpc_ros.nodes.graph import vehicle_name
from aoi_dmpc_ros.signals import Forecast, Measurement, Packet
from aoi_dmpc_ros.simulation.vehicle import build_vehicle


class VehicleNode(PlatoonNode):
    """Hears its own state, its forecasts and what the radio delivers to it, and nothing else."""

    def __init__(self) -> None:
        super().__init__("dmpc_vehicle")
        number = self.parameter("vehicle", 1, "Which vehicle this is, from 1.")
        if not 1 <= number <= self.scenario.count:
            raise InputError(
                f"parameter vehicle: must be from 1 to {self.scenario.count}; got {number}"
            )
        self.role = vehicle_name(number)
        self._vehicle = build_vehicle(self.scenario, number)
        self._measurement: Measurement | None = None
        self._forecasts: dict[int, dict[int, Forecast]] = {}
        self._inbox: deque[Packet] = deque()
        self._send_command = self.sender(msg.Command, f"{self.role}/command")
        self._broadcast = self.sender(msg.Packet, f"{self.role}/broadcast")
        self.listen(msg.VehicleState, f"{self.role}/state", self._on_state)
        self.listen(msg.AgeForecast, f"{self.role}/forecast", self._on_forecast)
        self.listen(msg.Packet, f"{self.role}/received", self._on_packet)

    def _on_state(self, message: msg.VehicleState) -> None:
        self._measurement = convert.measurement(message)
        self._try_step()

    def _on_forecast(self, message: msg.AgeForecast) -> None:
        self._forecasts[message.step] = convert.forecasts(message)
        self._try_step()

    def _on_packet(self, message: msg.Packet) -> None:
        self._inbox.append(convert.packet(message))
        self._try_step()

    def _try_step(self) -> None:
        vehicle, measurement = self._vehicle, self._measurement
        if measurement is None or (vehicle.stamps and measurement.step not in self._forecasts):
            return
        step = measurement.step
        # A quick neighbour's packet of this very step may be here already; it is for the next.
        while self._inbox and self._inbox[0].step < step:
            vehicle.receive(self._inbox.popleft())
        forecasts = self._forecasts.get(step, {})
        if any(
            vehicle.stamps[sender] < step - forecast.age for sender, forecast in forecasts.items()
        ):
            return
        self._measurement = None
        command, packet = vehicle.step(measurement, self._forecasts.pop(step, {}))
        self._send_command(convert.command_message(command))
        self._broadcast(convert.packet_message(packet))


NODE = VehicleNode
