"""Signals to messages and back.

rclpy turns an ``int`` in a float field into garbage and refuses NumPy integers, so every
number passes through here.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.signals import (
    Array,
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
        step=measurement.step,
        state=_floats(measurement.state),
        ahead=measurement.ahead,
        next_ahead=measurement.next_ahead,
        has_range=not math.isnan(measurement.range),
        range=float(measurement.range),
        range_rate=float(measurement.range_rate),
        period=float(period),
        applied=_floats(measurement.applied),
        backup=_floats(measurement.backup),
        stranger=measurement.stranger,
        manoeuvre=measurement.manoeuvre,
        awaits=measurement.awaits,
        leads=measurement.leads,
        head=measurement.head,
    )


def measurement(message: msg.VehicleState) -> Measurement:
    """Return what a vehicle knows of itself. A range that makes no sense counts as none."""
    sensed = (message.range, message.range_rate)
    if not (message.has_range and (math.isfinite(sum(sensed)) or message.range == math.inf)):
        sensed = (math.nan, math.nan)
    applied = np.array(message.applied)
    backup = _table(message.backup, len(message.backup) // max(len(applied), 1))
    return Measurement(
        message.step,
        np.array(message.state),
        message.ahead,
        message.next_ahead,
        *sensed,
        applied,
        backup,
        message.stranger,
        message.manoeuvre,
        message.awaits,
        message.leads,
        message.head,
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
        sender=packet.sender,
        step=packet.step,
        state=_floats(packet.state),
        plan_steps=len(packet.plan),
        plan=_floats(packet.plan),
        promise_steps=len(packet.promise),
        promise=_floats(packet.promise),
        promised_path=[*map(float, packet.promised_path or ())],
        drift=float(packet.drift),
        consent=packet.consent,
        broken_promises=packet.broken_promises,
    )


def packet(message: msg.Packet) -> Packet:
    """Return a broadcast; raise ``ValueError`` if a table does not divide into its rows."""
    plan, promise = (
        _table(message.plan, message.plan_steps),
        _table(message.promise, message.promise_steps),
    )
    if len(message.promised_path) not in (0, len(PromisedPath._fields)):
        raise ValueError("promised_path has the wrong length")
    path = PromisedPath(*message.promised_path) if len(message.promised_path) else None
    state = np.array(message.state)
    further = message.drift, message.consent, message.broken_promises
    return Packet(message.sender, message.step, state, plan, promise, path, *further)


def command_message(command: Command) -> msg.Command:
    """Return the message of a vehicle's input."""
    return msg.Command(
        step=command.step,
        input=_floats(command.input),
        status=command.status,
        solve_ms=float(command.solve_ms),
        age=command.age or 0,
        age_forecast=command.age_forecast or 0,
        clear=bool(command.clear),
        backup=_floats(command.backup),
        promise=float(command.promise),
        by_radio=command.by_radio,
        planned_age=command.planned_age or 0,
    )


def command(message: msg.Command) -> Command:
    """Return a vehicle's input."""
    return Command(
        message.step,
        np.array(message.input),
        message.status,
        message.solve_ms,
        message.age or None,
        message.age_forecast or None,
        message.clear,
        _table(message.backup, len(message.backup) // max(len(message.input), 1)),
        message.promise,
        message.by_radio,
        message.planned_age or None,
    )


def weights_message(steps_done: int, weights: Mapping[int, float]) -> msg.LinkWeights:
    """Return the message of a vehicle's link weights."""
    return msg.LinkWeights(
        steps_done=steps_done, senders=[*map(int, weights)], weights=[*map(float, weights.values())]
    )
