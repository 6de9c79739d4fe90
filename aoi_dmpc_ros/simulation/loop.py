"""The closed loop in one process."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Command, Truth
from aoi_dmpc_ros.simulation.radio import build_channel, build_network_controller
from aoi_dmpc_ros.simulation.vehicle import build_vehicle
from aoi_dmpc_ros.simulation.world import build_plant, step_count


@dataclass(frozen=True)
class Step:
    """One step: the plant before it, each vehicle's command, and the plant after it."""

    before: Truth
    commands: list[Command]
    after: Truth


class Loop:
    """The parts that the nodes run, stepped in order. Building it checks the scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self.steps = step_count(scenario)
        self.plant = build_plant(scenario)
        self.channel = build_channel(scenario)
        self.network = build_network_controller(scenario)
        self.vehicles = [build_vehicle(scenario, n) for n in range(1, scenario.count + 1)]
        self._require_safe_start()

    def _require_safe_start(self) -> None:
        """Refuse a start from which a controller cannot give its guarantee."""
        forecasts = copy.deepcopy(self.network).step(self.channel.report).forecasts
        for vehicle, measurement in zip(self.vehicles, self.plant.measurements(), strict=True):
            reason = vehicle.controller.unsafe_start(measurement, forecasts.get(vehicle.number, {}))
            if reason is not None:
                raise InputError(
                    f"vehicles.gap, vehicles.speed: unsafe start of vehicle {vehicle.number}: {reason}"
                )

    def step(self) -> Step:
        """Schedule and forecast, plan, broadcast, and move."""
        before, schedule = self.plant.truth, self.network.step(self.channel.report)
        answers = [
            vehicle.step(measurement, schedule.forecasts.get(vehicle.number, {}))
            for vehicle, measurement in zip(self.vehicles, self.plant.measurements(), strict=True)
        ]
        for link in self.channel.transmit(schedule.senders):
            self.vehicles[link.receiver - 1].receive(answers[link.sender - 1][1])
        commands = [command for command, _ in answers]
        self.plant.advance([command.input for command in commands])
        return Step(before, commands, self.plant.truth)

    def __iter__(self) -> Iterator[Step]:
        """Yield the steps that remain."""
        while self.plant.truth.step < self.steps:
            yield self.step()
