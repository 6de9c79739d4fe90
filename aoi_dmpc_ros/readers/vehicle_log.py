"""Reads a vehicle's commands and speeds. Where a file is ambiguous, the error names the flag."""

import re
from array import array
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from aoi_dmpc_ros.motion import GRAVITY
from aoi_dmpc_ros.readers.headings import SPEED_UNITS, TIME_UNITS, names_one, unit_in, words
from aoi_dmpc_ros.readers.rows import Where, listed
from aoi_dmpc_ros.readers.sheets import MAX_TABLE_BYTES
from aoi_dmpc_ros.readers.speed_trace import MAX_SPEED
from aoi_dmpc_ros.readers.table import Table, read_table
from aoi_dmpc_ros.readers.text import reading
from aoi_dmpc_ros.readers.times import TimeColumn
from aoi_dmpc_ros.signals import Array

UNITS = {
    "time": TIME_UNITS,
    "command": {"m/s2": 1.0, "g": GRAVITY, "ft/s2": 0.3048},
    "speed": SPEED_UNITS,
}
"""The quantities of a log, each with the size of its units in SI."""

_LIMITS = {"command": 1000.0, "speed": MAX_SPEED}
_LONGEST_STEP = 5.0
"""Bare times that usually step by this much or more are not taken for seconds."""
_TRACE = ["step", "time", "vehicle", "position", "speed", "acceleration", "command"]
"""The first headings of a run's ``trace.csv``, whose units are SI."""

_WISH = (
    r"u|cmd|command(ed)?|controller|des|desired|demand(ed)?|req|request(ed)?|target|setpoint|ref"
)
_ACCEL = r"a|ax|acc|accel|acceleration"
_SIDEWAYS = r"y|z|ay|az|lat|lateral|angular|yaw"
_COMMAND_UNITS = {"ft/s2": r"ft s ?2", "m/s2": r"m ?p? ?s(ec)? ?2", "g": r"g$"}


@dataclass(frozen=True)
class VehicleLog:
    """Commands (m/s^2) and speed readings (m/s), each at rising times (s) of their own."""

    command_times: Array
    commands: Array
    """Each holds until the next."""
    times: Array
    speeds: Array
    notes: tuple[str, ...] = ()
    """How the file was read."""
    is_trace: bool = False
    """Whether it is a run's ``trace.csv``, whose speeds are not a sensor's."""

    def until(self, time: float) -> "VehicleLog":
        """Return the part before a time."""
        sent = self.command_times < time
        read = self.times < time
        return replace(
            self,
            command_times=self.command_times[sent],
            commands=self.commands[sent],
            times=self.times[read],
            speeds=self.speeds[read],
        )


def _is_trace(table: Table) -> bool:
    return table.headings[: len(_TRACE)] == _TRACE


def _has(pattern: str, heading: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", words(heading)))


def _stated_unit(heading: str, quantity: str) -> str | None:
    if quantity != "command":
        return unit_in(heading, UNITS[quantity])
    return next((unit for unit, spelt in _COMMAND_UNITS.items() if _has(spelt, heading)), None)


def _names_command(heading: str) -> bool:
    """Return whether a heading is of a commanded acceleration, and not of a measured one or a pedal."""
    if re.fullmatch(r"u|cmd|command", words(heading)):
        return True
    is_acceleration = _has(_ACCEL, heading) or _stated_unit(heading, "command") is not None
    return _has(_WISH, heading) and is_acceleration and not _has(_SIDEWAYS, heading)


def _choose(table: Table, quantity: str, wanted: str | None) -> int:
    if wanted is not None:
        return table.column(wanted, f"--column {quantity}")
    headings = table.headings
    if quantity == "command":
        named = [column for column, heading in enumerate(headings) if _names_command(heading)]
    else:
        named = [column for column in table.holding(quantity) if not _has(_WISH, headings[column])]
    if len(named) == 1:
        return named[0]
    what = "commanded acceleration" if quantity == "command" else quantity
    if named:
        cause = f"the {what} may be in {table.listing(named)}"
    elif any(headings):
        cause = f"no heading names the {what}: {table.listing()}"
    else:
        cause = f"has no headings, so its {what} cannot be told"
    raise table.problem(None, f"{cause}; give --column {quantity}=NAME, or the column's number")


def _unit(table: Table, quantity: str, column: int, given: str | None) -> str | None:
    """Return a column's unit. Only that of times may stay open, since their size can tell it."""
    heading = table.headings[column]
    stated = _stated_unit(heading, quantity)
    if stated and given and stated != given:
        raise table.problem(None, f"{table.label(column)} is in {stated}, but --unit says {given}")
    if stated or given or quantity == "time":
        return stated or given
    if quantity == "speed" and _is_trace(table):
        return "m/s"
    if quantity == "command" and not re.search(r"[(\[%]", heading):
        return "m/s2"  # The fit checks this against the speeds.
    raise table.problem(None, f"{table.label(column)} states no known unit; {_give_unit(quantity)}")


def _give_unit(quantity: str) -> str:
    return f"give --unit {quantity}=UNIT, with one of {', '.join(UNITS[quantity])}"


def _out_of_order(table: Table, quantity: str) -> str:
    for column, heading in enumerate(table.headings):
        if names_one(heading) and len(values := table.distinct(column)) > 1:
            advice = table.where.advice([(table.name(column), values[0])])
            return f"the file holds several vehicles ({listed(values)}); {advice}"
    return (
        f"the time must rise from one {quantity} to the next; correct the row, "
        "or select the rows of one drive with --where COLUMN=VALUE"
    )


def _read(table: Table, columns: Mapping[str, str], given: Mapping[str, str]) -> VehicleLog:
    at = {quantity: _choose(table, quantity, columns.get(quantity)) for quantity in UNITS}
    if len(set(at.values())) < len(at):
        raise table.problem(None, "time, command and speed need a column each; check --column")
    units = {name: _unit(table, name, column, given.get(name)) for name, column in at.items()}
    clock = TimeColumn(table, at["time"], units["time"], "name another with --column time=NAME")
    lines = array("q")
    rows = {quantity: array("q") for quantity in _LIMITS}
    values = {quantity: array("d") for quantity in _LIMITS}
    for line, cells in table.rows():
        if any(cells[len(table.headings) :]):
            raise table.problem(
                line, "has more cells than headings; quote numbers with decimal commas"
            )
        if not (present := [quantity for quantity in _LIMITS if cells[at[quantity]]]):
            continue
        for quantity in present:
            value = table.number(line, cells[at[quantity]], f"the {quantity}")
            value *= UNITS[quantity][str(units[quantity])]
            if abs(value) > _LIMITS[quantity]:
                limit = f"{_LIMITS[quantity]:g} in SI units"
                raise table.problem(line, f"the {quantity} is beyond the limit of {limit}")
            rows[quantity].append(len(lines))
            values[quantity].append(value)
        clock.add(line, cells)
        lines.append(line)
    for quantity, numbers in values.items():
        if len(numbers) < 2:
            raise table.problem(None, f"{table.label(at[quantity])} has fewer than two {quantity}s")
    clock.judge_by(np.array(rows["speed"]))
    if step := clock.odd_step(_LONGEST_STEP):
        raise table.problem(
            None,
            f"{table.label(at['time'])} rises in steps of {step:g} and states no known unit; "
            + _give_unit("time"),
        )
    seconds = clock.seconds()
    times = {quantity: seconds[np.array(its)] for quantity, its in rows.items()}
    for quantity, its in times.items():
        if len(late := np.flatnonzero(np.diff(its) <= 0.0)):
            raise table.problem(lines[rows[quantity][late[0] + 1]], _out_of_order(table, quantity))
    notes = [table.form, f"time from {table.label(at['time'])}, as {clock.form or 's'}"]
    notes += [
        f"{len(values[name]):,} {name}s from {table.label(at[name])}, in {units[name]}"
        for name in _LIMITS
    ]
    return VehicleLog(
        command_times=times["command"],
        commands=np.array(values["command"]),
        times=times["speed"],
        speeds=np.array(values["speed"]),
        notes=tuple(notes),
        is_trace=_is_trace(table),
    )


def read_vehicle_log(
    path: Path, columns: Mapping[str, str], units: Mapping[str, str], where: Mapping[str, str]
) -> VehicleLog:
    """Return a log. ``columns`` and ``units`` hold what the user has stated, by quantity."""
    with reading(path, MAX_TABLE_BYTES):
        chosen = Where(tuple(where.items()), "--where")
        table = read_table(path, None, "save the log as a file of its own", chosen, "command")
        return _read(table, columns, units)
