"""The closed loop in one process."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.plant.sumo import SumoStrangers
from aoi_dmpc_ros.process import doing
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Command, LinkReport, Schedule, Truth
from aoi_dmpc_ros.simulation.assembly.duration import step_count
from aoi_dmpc_ros.simulation.assembly.radio import build_channel, build_network_controller
from aoi_dmpc_ros.simulation.assembly.vehicle import build_vehicle
from aoi_dmpc_ros.simulation.assembly.world import build_plant
from aoi_dmpc_ros.simulation.reports import fleet_report
from aoi_dmpc_ros.simulation.sizes import require_tractable
from aoi_dmpc_ros.simulation.start import require_safe_start

_OBJECTS_PER_VEHICLE = 100
"""More than a step makes."""


class Radio(NamedTuple):
    """A step's schedule, the report that it answered, and its slot's load if that is known."""

    schedule: Schedule
    report: LinkReport | None
    load: float | None


@dataclass(frozen=True)
class Step:
    """One step: the plant before it, each vehicle's command as applied, and the plant after it."""

    before: Truth
    commands: list[Command]
    after: Truth
    broadcasts: int
    """How many vehicles were scheduled."""
    radio: Radio | None = None


@contextmanager
def _collected_seldom(objects: int) -> Iterator[None]:
    """Let this many more objects pile up before the garbage collector looks at them.

    It would otherwise go through those of every step, which the next step frees anyway.
    """
    youngest, *older = gc.get_threshold()
    gc.set_threshold(youngest and youngest + objects, *older)
    try:
        yield
    finally:
        now, *older = gc.get_threshold()
        gc.set_threshold(now - objects if now > objects else now, *older)


class Loop:
    """The parts that the nodes run, stepped in order. Building it checks the scenario."""

    def __init__(self, scenario: Scenario, given: Mapping[int, Controller] | None = None) -> None:
        """Put the controllers that are ``given``, by vehicle, in place of the scenario's."""
        require_tractable(scenario)
        self.steps = step_count(scenario)
        self.plant = build_plant(scenario)
        doing("building the radio, and its first schedule and forecasts")
        self.channel = build_channel(scenario)
        self.network = build_network_controller(scenario)
        self.schedule = self.network.step(self.channel.report, fleet_report(self.plant.truth))
        self.vehicles = [
            build_vehicle(scenario, number, given=(given or {}).get(number))
            for number in range(1, scenario.count + 1)
        ]
        require_safe_start(scenario, self.vehicles, self.plant.measurements, self.schedule)

    def step(self) -> Step:
        """Plan, broadcast and move; then schedule and forecast for the next step."""
        before = self.plant.truth
        schedule = self.schedule
        report = self.channel.report
        commands = []
        packets = {}
        for vehicle, measurement in zip(self.vehicles, self.plant.measurements, strict=True):
            number = vehicle.number
            command, packet = vehicle.step(measurement, schedule.forecasts.get(number) or {})
            commands.append(command)
            if vehicle.link_weights:
                self.network.set_weights(number, vehicle.link_weights)
            if number in schedule.senders:
                packets[number] = packet
        for receiver, packet in self.channel.transmit(packets, before):
            self.vehicles[receiver - 1].receive(packet)
        applied = self.plant.advance(commands)
        self.schedule = self.network.step(self.channel.report, fleet_report(self.plant.truth))
        radio = Radio(schedule, report, self.channel.medium.load)
        return Step(before, applied, self.plant.truth, len(packets), radio)

    def close(self) -> None:
        """End SUMO, which would stay loaded. ns-3 ends when the loop is dropped."""
        if isinstance(strangers := getattr(self.plant, "strangers", None), SumoStrangers):
            strangers.close()

    def __iter__(self) -> Iterator[Step]:
        """Yield the steps that remain."""
        with _collected_seldom(_OBJECTS_PER_VEHICLE * len(self.vehicles)):
            while self.plant.truth.step < self.steps:
                yield self.step()
