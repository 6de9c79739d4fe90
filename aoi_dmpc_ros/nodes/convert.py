"""Signals to messages and back.

rclpy turns an ``int`` in a float field into garbage and refuses NumPy integers, so every
number passes through here. A vehicle's records and their messages name their fields alike, and
single values cross by name. So a new one needs no line here.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.signals import (
    Array,
    Breach,
    Command,
    Forecast,
    LastingAge,
    LinkReport,
    Measurement,
    Packet,
    PromisedPath,
    StrangerCollision,
    Truth,
)


def _floats(values: Array) -> list[float]:
    floats: list[float] = np.asarray(values, dtype=float).ravel().tolist()
    return floats


def _table(values: Any, rows: int) -> Array:
    return np.array(values, dtype=float).reshape(rows, -1 if rows else 0)


def _single_values(kind: type[Any], source: object) -> dict[str, Any]:
    """Return those fields of a kind of record that hold one value, read from a record or a message."""
    return {
        field.name: field.type(getattr(source, field.name))
        for field in fields(kind)
        if field.type in (bool, int, float, str) and callable(field.type)
    }


def truth_message(truth: Truth, period: float, applied: Sequence[msg.Command]) -> msg.PlantState:
    """Return the message of the plant's true state, with the commands that led to it."""
    gaps, least = _floats(truth.gaps), _floats(truth.least_gaps)
    vehicles = [
        msg.VehicleTruth(
            state=_floats(state), gap=gaps[i], least_gap=least[i], ahead=truth.ahead[i],
            next_ahead=truth.next_ahead[i], applied=applied[i] if applied else msg.Command(),
        )
        for i, state in enumerate(truth.states)
    ]  # fmt: skip
    for vehicle, awaits in zip(vehicles, truth.awaits, strict=False):
        vehicle.awaits = awaits
    for vehicle, number, gap in zip(vehicles, truth.strangers, truth.stranger_gaps, strict=False):
        vehicle.stranger, vehicle.stranger_gap = number, float(gap)
    return msg.PlantState(
        step=truth.step,
        time=truth.step * period,
        vehicles=vehicles,
        others=_floats(truth.others),
        sumo_collisions=truth.sumo_collisions,
        sideways=truth.sideways,
        unfinished=[*truth.unfinished],
        stranger_collisions=[number for row in truth.stranger_collisions for number in row],
    )


def _stranger_collisions(values: Sequence[int]) -> tuple[StrangerCollision, ...]:
    return tuple(StrangerCollision(*values[at : at + 4]) for at in range(0, len(values) - 3, 4))


def truth(message: msg.PlantState) -> Truth:
    """Return the plant's true state."""
    vehicles = message.vehicles
    return Truth(
        message.step,
        tuple(np.array(vehicle.state) for vehicle in vehicles),
        np.array([vehicle.gap for vehicle in vehicles]),
        np.array([vehicle.least_gap for vehicle in vehicles]),
        tuple(vehicle.ahead for vehicle in vehicles),
        tuple(vehicle.next_ahead for vehicle in vehicles),
        tuple(vehicle.awaits for vehicle in vehicles),
        tuple(message.unfinished),
        tuple(vehicle.stranger for vehicle in vehicles),
        tuple(vehicle.stranger_gap if vehicle.stranger else math.nan for vehicle in vehicles),
        np.array(message.others[: len(message.others) // 4 * 4], dtype=float).reshape(-1, 4),
        message.sumo_collisions,
        message.sideways,
        _stranger_collisions(message.stranger_collisions),
    )


def measurement_message(measurement: Measurement, period: float = 0.0) -> msg.VehicleState:
    """Return the message of what a vehicle knows of itself; a step takes ``period`` seconds."""
    return msg.VehicleState(
        **_single_values(Measurement, measurement),
        state=_floats(measurement.state),
        has_range=not math.isnan(measurement.range),
        period=float(period),
        applied=_floats(measurement.applied),
        queued=_floats(measurement.queued),
        backup=_floats(measurement.backup),
    )


def measurement(message: msg.VehicleState) -> Measurement:
    """Return what a vehicle knows of itself. A range that makes no sense counts as none."""
    values = _single_values(Measurement, message)
    makes_sense = math.isfinite(message.range + message.range_rate) or message.range == math.inf
    if not (message.has_range and makes_sense):
        values |= {"range": math.nan, "range_rate": math.nan}
    return Measurement(
        **values,
        state=np.array(message.state),
        applied=np.array(message.applied),
        queued=np.array(message.queued),
        backup=_table(message.backup, len(message.backup) // max(len(message.applied), 1)),
    )


def report_message(report: LinkReport) -> msg.LinkReport:
    """Return the message of the links' states and ages."""
    return msg.LinkReport(
        step=report.step, states=report.states.tolist(), ages=report.ages.tolist()
    )


def report(message: msg.LinkReport) -> LinkReport:
    """Return the links' states and ages."""
    return LinkReport(
        message.step, np.array(message.states, np.int64), np.array(message.ages, np.int64)
    )


def forecasts_message(step: int, forecasts: Mapping[int, Forecast]) -> msg.AgeForecast:
    """Return the message of one vehicle's forecasts."""
    links = [
        msg.LinkForecast(
            sender=sender,
            age=forecast.age,
            ahead=forecast.ahead.tolist(),
            lasting=[int(n) for row in forecast.lasting for n in row],
        )
        for sender, forecast in forecasts.items()
    ]
    return msg.AgeForecast(step=step, links=links)


def _lasting(values: Sequence[int]) -> tuple[LastingAge, ...]:
    return tuple(LastingAge(*values[at : at + 4]) for at in range(0, len(values) - 3, 4))


def forecasts(message: msg.AgeForecast) -> dict[int, Forecast]:
    """Return one vehicle's forecasts by sender."""
    return {
        link.sender: Forecast(link.age, np.array(link.ahead, np.int64), _lasting(link.lasting))
        for link in message.links
    }


def packet_message(packet: Packet) -> msg.Packet:
    """Return the message of a broadcast."""
    return msg.Packet(
        **_single_values(Packet, packet),
        state=_floats(packet.state),
        plan_steps=len(packet.plan),
        plan=_floats(packet.plan),
        promise_steps=len(packet.promise),
        promise=_floats(packet.promise),
        promised_path=[*map(float, packet.promised_path or ())],
        queued=_floats(packet.queued),
    )


def packet(message: msg.Packet) -> Packet:
    """Return a broadcast; raise ``ValueError`` if a table does not divide into its rows."""
    if len(message.promised_path) not in (0, len(PromisedPath._fields)):
        raise ValueError("promised_path has the wrong length")
    return Packet(
        **_single_values(Packet, message),
        state=np.array(message.state),
        plan=_table(message.plan, message.plan_steps),
        queued=np.array(message.queued),
        promise=_table(message.promise, message.promise_steps),
        promised_path=PromisedPath(*message.promised_path) if len(message.promised_path) else None,
    )


def command_message(command: Command) -> msg.Command:
    """Return the message of a vehicle's input."""
    breach = command.breach or Breach("", 0, 0.0)
    return msg.Command(
        **_single_values(Command, command),
        input=_floats(command.input),
        age=command.age or 0,
        age_forecast=command.age_forecast or 0,
        planned_age=command.planned_age or 0,
        backup=_floats(command.backup),
        breach=breach.quantity,
        breach_suspect=breach.suspect,
        breach_excess=float(breach.excess),
    )


def command(message: msg.Command) -> Command:
    """Return a vehicle's input."""
    breach = Breach(message.breach, message.breach_suspect, message.breach_excess)
    return Command(
        **_single_values(Command, message),
        input=np.array(message.input),
        age=message.age or None,
        age_forecast=message.age_forecast or None,
        planned_age=message.planned_age or None,
        breach=breach if breach.quantity else None,
        backup=_table(message.backup, len(message.backup) // max(len(message.input), 1)),
    )


def weights_message(steps_done: int, weights: Mapping[int, float]) -> msg.LinkWeights:
    """Return the message of a vehicle's link weights."""
    return msg.LinkWeights(
        steps_done=steps_done, senders=[*map(int, weights)], weights=[*map(float, weights.values())]
    )
