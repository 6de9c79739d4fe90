"""Draws finished runs over each other: a colour for each run, a kind of line for each vehicle."""

import csv
from array import array
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.report.plot import REFERENCE_LABEL, fill_ages, legend_above, some
from aoi_dmpc_ros.report.trace import motion_columns
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array
from aoi_dmpc_ros.simulation.assembly.world import reference_point

COLOURS = ("C4", "C1", "C2", "C3", "C9", "C5", "C6", "C8", "C7", "C0")
"""One for each run. The first differ from those of the ages."""
Line = Literal["dotted", "solid", "dashed", "dashdot"]
_LINES: tuple[Line, ...] = ("dotted", "solid", "dashed", "dashdot")
_MOST_AGE_PANELS = 3
_MOST_PANELS = 10
_OF_VEHICLES = {"gap": "Gap [m]", "speed": "Speed [m/s]", "command": "Input [m/s²]"}

Columns = dict[str, Array]


@dataclass(frozen=True)
class Run:
    """A finished run, and what the legend calls it."""

    name: str
    scenario: Scenario
    trace: Path


def _read(run: Run, vehicles: Sequence[int]) -> dict[int, Columns]:
    """Return the trace's columns for each of these vehicles. An empty cell gives NaN."""
    states, inputs = motion_columns(run.scenario)
    names = ["time", "gap", "age", "age_forecast", *states, *inputs]
    cells: dict[int, array[float]] = defaultdict(lambda: array("d"))
    with run.trace.open(newline="", encoding="utf-8-sig", errors="replace") as file:
        rows = csv.DictReader(file, restval="?")
        try:
            for row in rows:
                if (vehicle := int(row["vehicle"])) in vehicles:
                    cells[vehicle].extend(float(row[name] or "nan") for name in names)
        except (KeyError, ValueError, csv.Error):
            raise InputError(
                f"{run.trace}, line {rows.line_num}: is not a row of the run in scenario.yaml"
            ) from None
    if len(cells) < len(vehicles):
        raise InputError(f"{run.trace}: holds no whole step")
    tables = {number: np.reshape(cells[number], (-1, len(names))) for number in vehicles}
    return {number: dict(zip(names, table.T, strict=True)) for number, table in tables.items()}


def _add_distances(run: Run, trace: dict[int, Columns]) -> None:
    if run.scenario.vehicles and (point := reference_point(run.scenario)) is not None:
        for columns in trace.values():
            columns["distance"] = point.path(columns["time"]) - columns["position"]


def _panels(runs: Sequence[Run], traces: Sequence[dict[int, Columns]]) -> dict[str, str]:
    """Return, by column, the label of each panel for which all runs have data."""
    labels = {"distance": REFERENCE_LABEL} | _OF_VEHICLES
    if runs[0].scenario.subsystems:
        states, inputs = motion_columns(runs[0].scenario)
        labels = {name: f"State {name}" for name in states}
        labels |= {name: f"Input {name}" for name in inputs}
    shared = [name for name in labels if all(name in trace[1] for trace in traces)]
    return {name: labels[name] for name in some(shared, _MOST_PANELS)}


def _draw_ages(axes: Axes, by_run: Sequence[Columns]) -> None:
    """Draw the age against its forecast if all runs share them, or else each run's age."""
    first = by_run[0]
    if all(
        np.array_equal(columns[name], first[name], equal_nan=True)
        for columns in by_run
        for name in ("time", "age", "age_forecast")
    ):
        fill_ages(axes, first["time"], age=first["age"], forecast=first["age_forecast"])
    else:
        for colour, columns in zip(COLOURS, by_run, strict=False):
            axes.step(columns["time"], columns["age"], where="post", color=colour, linewidth=1.0)
    axes.set_ylim(bottom=0.5)
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))


def _explain(figure: Figure, runs: Sequence[Run], vehicles: dict[str, Line]) -> None:
    """Add the legends; ``vehicles`` has the kind of line for each label."""
    strokes = [Line2D([], [], color=colour, linewidth=4.0) for colour in COLOURS[: len(runs)]]
    columns = 1 if max(len(run.name) for run in runs) > 24 else 3
    above = figure.legend(
        strokes, ["run"] * len(runs), loc="upper center", ncols=columns, frameon=False
    )
    for text, run in zip(above.get_texts(), runs, strict=True):
        text.set(text=run.name, parse_math=False, usetex=False)  # A folder's name is not markup.
    strokes = [Line2D([], [], color="black", linestyle=line) for line in vehicles.values()]
    below = figure.legend(strokes, list(vehicles), loc="lower center", ncols=4, frameon=False)
    # Ubuntu 24.04's Matplotlib 3.6 makes no room for a figure's legends.
    bottom = below.get_window_extent().y1 / figure.bbox.height
    top = above.get_window_extent().y0 / figure.bbox.height
    figure.set_layout_engine("constrained", rect=(0.0, bottom, 1.0, top - bottom))


def draw_overlay(runs: Sequence[Run]) -> Figure:
    """Return the runs' ages and motion over time, for some of the vehicles that all of them have."""
    if len(runs) > len(COLOURS):
        raise InputError(f"at most {len(COLOURS)} runs can be told apart; for more, use sweep")
    if len({bool(run.scenario.subsystems) for run in runs}) > 1:
        raise InputError("runs of vehicles and runs of subsystems cannot be drawn over each other")
    noun = "system" if runs[0].scenario.subsystems else "vehicle"
    count = min(run.scenario.count for run in runs)
    shown = [1, *some(list(range(2, count + 1)), len(_LINES) - 1)]
    lines = dict(zip(shown, _LINES, strict=False))
    traces = [_read(run, shown) for run in runs]
    for run, trace in zip(runs, traces, strict=True):
        _add_distances(run, trace)
    listeners = [n for n in shown if any(np.isfinite(trace[n]["age"]).any() for trace in traces)]
    listeners = some(listeners, _MOST_AGE_PANELS)
    panels = _panels(runs, traces)
    heights = [0.8] * len(listeners) + [3.0] + [1.5] * (len(panels) - 1)
    figure = Figure(figsize=(8.0, 1.5 + 0.85 * sum(heights)), layout="constrained")
    stack = list(
        figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False).flat
    )
    for axes, number in zip(stack, listeners, strict=False):
        _draw_ages(axes, [trace[number] for trace in traces])
        axes.set_ylabel(f"Age at\n{noun} {number}")
    legend_above(stack[: len(listeners)])
    for axes, (name, label) in zip(stack[len(listeners) :], panels.items(), strict=True):
        for colour, trace in zip(COLOURS, traces, strict=False):
            for number, columns in trace.items():
                axes.plot(
                    columns["time"],
                    columns[name],
                    color=colour,
                    linestyle=lines[number],
                    linewidth=1.2,
                    drawstyle="steps-post" if label.startswith("Input") else "default",
                )
        axes.set_ylabel(label)
        axes.grid(alpha=0.4)
    stack[-1].set_xlabel("Time [s]")
    stack[-1].set_xlim(
        0.0, max(max(trace[1]["time"][-1] for trace in traces), runs[0].scenario.step)
    )
    _explain(figure, runs, {f"{noun} {number}": line for number, line in lines.items()})
    figure.align_ylabels()
    return figure
