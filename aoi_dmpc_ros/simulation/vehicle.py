"""A vehicle's computer: keeps the packets' ages, calls the controller, and fills the packet."""

import time
from collections.abc import Mapping

import numpy as np

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Command, Forecast, Measurement, Packet
from aoi_dmpc_ros.simulation.tube import build_tube_controller


class Vehicle:
    """One vehicle, as both the in-process loop and the node drive it."""

    def __init__(self, number: int, controller: Controller, neighbours: list[int]) -> None:
        self.number, self.controller = number, controller
        self.stamps = dict.fromkeys(neighbours, -1)
        """The step of the newest packet held from each neighbour."""
        self._forecasts: Mapping[int, Forecast] = {}

    def receive(self, packet: Packet) -> None:
        """Take a packet that the radio delivered."""
        self.stamps[packet.sender] = packet.step
        self.controller.receive(packet)

    def step(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> tuple[Command, Packet]:
        """Return the input to apply and the packet to offer to the radio."""
        started = time.perf_counter()
        plan = self.controller.plan(measurement, forecasts)
        solve_ms = 1e3 * (time.perf_counter() - started)
        step, ahead = measurement.step, self.number - 1
        age = step - self.stamps[ahead] if ahead in self.stamps else None
        foretold = int(self._forecasts[ahead].ahead[0]) if ahead in self._forecasts else None
        self._forecasts = forecasts
        promise = np.zeros((0, 0)) if plan.promise is None else plan.promise
        return (
            Command(step, plan.inputs[0], plan.status, solve_ms, age, foretold),
            Packet(self.number, step, measurement.state, plan.inputs, promise),
        )


def build_vehicle(scenario: Scenario, number: int) -> Vehicle:
    """Return a vehicle of the scenario."""
    neighbours = [link.sender for link in scenario.links if link.receiver == number]
    return Vehicle(number, build_tube_controller(scenario, number), neighbours)
