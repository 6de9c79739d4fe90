"""The node of one vehicle's controller."""

import math
from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np
from std_msgs.msg import Float64

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.launching.graph import vehicle_name
from aoi_dmpc_ros.nodes import convert
from aoi_dmpc_ros.nodes.base import LOSSY, PlatoonNode
from aoi_dmpc_ros.signals import Forecast, Measurement, Packet
from aoi_dmpc_ros.simulation.assembly.vehicle import build_screen, build_vehicle, has_plugin

_PATIENCE = 0.5
"""In real time, the share of a step for which a vehicle waits for its forecast and packets."""


def _period(state: msg.VehicleState, default: float) -> float:
    return float(state.period) if 0.0 < state.period < 1e6 else default


class VehicleNode(PlatoonNode):
    """Hears its own state, its forecasts and what the radio delivers to it, and nothing else."""

    def __init__(self, number: int = 0, **options: Any) -> None:
        """Take ``number`` for a vehicle that shares another one's process."""
        super().__init__("dmpc_vehicle", **options)
        count = 1 if number else self.settings["count"]
        number = number or self.settings["vehicle"]
        last = number + count - 1
        if not 1 <= number <= last <= self.scenario.count:
            raise InputError(
                f"parameters vehicle and count: must name vehicles from 1 to {self.scenario.count}"
            )
        self.role = vehicle_name(number)
        self._others = range(number + 1, last + 1)
        self._vehicle = build_vehicle(self.scenario, number, realtime=self.realtime)
        self._screen = build_screen(self.scenario, number)
        self._step = -1
        self._state_size = self.scenario.state_size(number)
        self._measurement: Measurement | None = None
        self._forecasts: dict[int, dict[int, Forecast]] = {}
        self._inbox: deque[Packet] = deque()
        self._send_command = self.sender(msg.Command, f"{self.role}/command")
        self._broadcast = self.sender(
            msg.Packet,
            f"{self.role}/broadcast",
            awaited=any(link.sender == number for link in self.scenario.links),
        )
        self._send_weights = None
        if has_plugin(self.scenario, number):
            self._send_weights = self.sender(msg.LinkWeights, f"{self.role}/link_weights")
        self.listen(msg.VehicleState, f"{self.role}/state", self._on_state)
        if self._vehicle.stamps:
            self.listen(msg.AgeForecast, f"{self.role}/forecast", self._on_forecast)
            self.listen(msg.Packet, f"{self.role}/received", self._on_packet, LOSSY)
        if self._vehicle.profile is not None:
            self.create_subscription(Float64, f"{self.role}/target_speed", self._on_target_speed, 1)
        self._deadline = self.create_timer(_PATIENCE * self.period or 1.0, self._on_deadline)
        self._deadline.cancel()

    def companions(self) -> list[PlatoonNode]:
        """Return the further vehicles of this process."""
        return [
            VehicleNode(
                number,
                like=self,
                cli_args=["--ros-args", "-r", f"__node:={vehicle_name(number)}"],
                start_parameter_services=False,
            )
            for number in self._others
        ]

    def _on_target_speed(self, message: Float64) -> None:
        if message.data < 0.0 or message.data > 1e3:
            self.get_logger().warning(
                "target_speed must be from 0 to 1000 m/s, or NaN to go back to the scenario"
            )
        elif self._vehicle.profile is not None:
            self._vehicle.profile.target_speed = None if math.isnan(message.data) else message.data

    def _on_state(self, message: msg.VehicleState) -> None:
        known = {0, *self._vehicle.stamps}
        if len(message.state) != self._state_size or {message.ahead, message.next_ahead} - known:
            raise PlatoonError(
                f"{self.role}/state: must hold {self._state_size} numbers, and ahead and "
                f"next_ahead must be among {sorted(known)}"
            )
        if message.step > self._step and all(map(math.isfinite, message.state)):
            self._step = message.step
            self._measurement = convert.measurement(message)
            if self.realtime:
                self._deadline.timer_period_ns = 1e9 * _PATIENCE * _period(message, self.period)
                self._deadline.reset()
            self._try_step()

    def _on_forecast(self, message: msg.AgeForecast) -> None:
        self._forecasts = {step: old for step, old in self._forecasts.items() if step >= self._step}
        self._forecasts[message.step] = convert.forecasts(message)
        self._try_step()

    def _on_packet(self, message: msg.Packet) -> None:
        try:
            packet = convert.packet(message)
        except ValueError:
            return self.drop("has wrong lengths")
        if objection := self._screen.objection(packet, self._step):
            return self.drop(objection)
        self._inbox.append(packet)
        return self._try_step()

    def _on_deadline(self) -> None:
        self._try_step(wait=False)

    def _try_step(self, wait: bool = True) -> None:
        vehicle = self._vehicle
        measurement = self._measurement
        step = self._step
        if measurement is None:
            return
        # A quick neighbour's packet of this very step may be here already; it is for the next.
        while self._inbox and self._inbox[0].step < step:
            vehicle.receive(self._inbox.popleft())
        given = self._forecasts.get(step, {})
        held = {n: step - stamp for n, stamp in vehicle.stamps.items()}
        if wait and any(n not in given or given[n].age < age for n, age in held.items()):
            return
        forecasts = {
            n: replace(given[n], age=age) if n in given else Forecast(age, np.array([age + 1]))
            for n, age in held.items()
        }
        self._measurement = None
        self._deadline.cancel()
        command, packet = vehicle.step(measurement, forecasts)
        self._send_command(convert.command_message(command))
        self._broadcast(convert.packet_message(packet))
        if self._send_weights is not None:
            self._send_weights(convert.weights_message(step + 1, vehicle.link_weights or {}))


NODE = VehicleNode
