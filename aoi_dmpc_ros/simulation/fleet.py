"""The passes over all vehicles that a step in one process makes."""

from collections.abc import Callable, Mapping
from math import nan

import numpy as np

from aoi_dmpc_ros.signals import Array, Command, Measurement, Packet, Schedule
from aoi_dmpc_ros.vehicle.computer import Vehicle


def step_all(
    vehicles: list[Vehicle],
    measurements: list[Measurement],
    schedule: Schedule,
    set_weights: Callable[[int, Mapping[int, float]], None],
) -> tuple[list[Command], dict[int, Packet]]:
    """Return each vehicle's command, and by sender the packets of those that are scheduled."""
    commands, packets, forecasts, senders = [], {}, schedule.forecasts, schedule.senders
    for index, vehicle in enumerate(vehicles):
        number = vehicle.number
        command, packet = vehicle.step(measurements[index], forecasts.get(number) or {})
        commands.append(command)
        if vehicle.link_weights:
            set_weights(number, vehicle.link_weights)
        if number in senders:
            packets[number] = packet
    return commands, packets


def deliver(vehicles: list[Vehicle], arrivals: list[tuple[int, Packet]]) -> None:
    """Hand each packet to its receiver."""
    for receiver, packet in arrivals:
        vehicles[receiver - 1].receive(packet)


def numbers_of(commands: list[Command]) -> Array:
    """Return rows of the ages, their forecasts, the planned ages and the solve times; NaN for none."""
    values = [nan if one.age is None else float(one.age) for one in commands]
    values += [nan if one.age_forecast is None else float(one.age_forecast) for one in commands]
    values += [nan if one.planned_age is None else float(one.planned_age) for one in commands]
    values += [one.solve_ms for one in commands]
    return np.fromiter(values, float).reshape(4, -1)
