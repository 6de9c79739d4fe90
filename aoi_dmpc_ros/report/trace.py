"""The rows of ``trace.csv``."""

import math

from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array
from aoi_dmpc_ros.simulation.loop import Step

COLUMNS = (
    "step", "time", "vehicle", "position", "speed", "acceleration", "command", "gap", "age",
    "age_forecast", "status", "solve_ms", "predecessor",
)  # fmt: skip

TRAFFIC_COLUMNS = ("time", "x", "y", "heading", "length")

Row = list[int | float | str | None]


def widths(scenario: Scenario) -> tuple[int, int]:
    """Return the most states and inputs of any vehicle or subsystem."""
    if not scenario.subsystems:
        return 3, 1
    return max(len(s.A) for s in scenario.subsystems), max(len(s.B[0]) for s in scenario.subsystems)


def motion_columns(scenario: Scenario) -> tuple[list[str], list[str]]:
    """Return the columns that hold the states, and those that hold the inputs."""
    if not scenario.subsystems:
        return ["position", "speed", "acceleration"], ["command"]
    states, inputs = widths(scenario)
    return [f"x{n + 1}" for n in range(states)], [f"u{n + 1}" for n in range(inputs)]


def header(scenario: Scenario) -> list[str]:
    """Return ``COLUMNS``, then those that only vehicles or only general subsystems have."""
    if not scenario.subsystems:
        of_strangers = ["stranger_gap"] if scenario.has_strangers else []
        return [*COLUMNS, "promise", *of_strangers, "planned_age"]
    states, inputs = motion_columns(scenario)
    return [*COLUMNS, *states, *inputs]


def _as_text(status: str) -> str:
    """Keep a plug-in's status from being a formula to a spreadsheet."""
    return status if status[:1].isalnum() else f"'{status}"


def _padded(values: Array, width: int) -> Row:
    return [*values.tolist(), *[None] * (width - len(values))]


def rows(step: Step, scenario: Scenario) -> list[Row]:
    """Return a row per vehicle; None stands for an empty cell."""
    before, result = step.before, []
    states, inputs = widths(scenario)
    time = round(before.step * scenario.step, 9)
    for index, (gap, command) in enumerate(zip(before.gaps.tolist(), step.commands, strict=True)):
        motion = _padded(before.states[index], states) + _padded(command.input, inputs)
        row: Row = [before.step, time, index + 1]
        row += [None] * 4 if scenario.subsystems else motion
        row += [
            None if math.isnan(gap) else gap,
            command.age,
            command.age_forecast,
            _as_text(command.status),
            None if math.isnan(command.solve_ms) else round(command.solve_ms, 4),
            before.ahead[index] or None,
        ]
        if scenario.subsystems:
            row += motion
        else:
            row.append(round(command.promise, 4) or None)
            if scenario.has_strangers:
                row.append(before.stranger_gaps[index] if before.strangers[index] else None)
            row.append(command.planned_age)
        result.append(row)
    return result


def traffic_rows(step: Step, scenario: Scenario) -> list[list[float]]:
    """Return a row of ``traffic.csv`` per stranger nearby."""
    time = round(step.before.step * scenario.step, 9)
    return [[time, *row] for row in step.before.others.round(3).tolist()]
