"""Draws ``plot.png``, laid out like the paper's figure."""

from pathlib import Path
from typing import TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from aoi_dmpc_ros.report.trace import COLUMNS, header, rows
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array
from aoi_dmpc_ros.simulation.assembly.world import reference_point
from aoi_dmpc_ros.simulation.loop import Step

REFERENCE_LABEL = "Distance to the leader's\nreference [m]"
_MOST_LINES, _MOST_AGE_PANELS = 10, 3

T = TypeVar("T")


def some(items: list[T], most: int) -> list[T]:
    """Return at most so many of the items, evenly spread."""
    picks = np.linspace(0, len(items) - 1, min(most, len(items))).round()
    return [items[int(pick)] for pick in picks]


def fill_ages(axes: Axes, x: Array, *, age: Array, forecast: Array) -> None:
    """Draw the true age in front of its forecast."""
    axes.fill_between(
        x, forecast, step="post", color="#f6cdbb", edgecolor="#da5319", label="one-step forecast"
    )
    axes.fill_between(x, age, step="post", color="#0072be", linewidth=0, label="true age")


def _ages(axes: Axes, k: Array, steps: list[Step], index: int, noun: str) -> None:
    commands = [step.commands[index] for step in steps]
    forecast = np.array([command.age_forecast for command in commands], dtype=float)
    age = np.array([command.age for command in commands], dtype=float)
    planned = np.array([command.planned_age for command in commands], dtype=float)
    fill_ages(axes, k, age=age, forecast=forecast)
    if not np.isnan(planned).all():
        axes.step(k, planned, where="post", color="black", linewidth=1.2, label="sizes the gap")
    axes.set_ylabel(f"Age at\n{noun} {index + 1}")
    axes.set_ylim(0.5, 1.05 * np.nanmax([*forecast, *age, *planned]) + 0.3)
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))


def _general_panels(scenario: Scenario, steps: list[Step]) -> dict[str, Array]:
    names = header(scenario)[len(COLUMNS) :]
    cells = np.array(
        [[row[len(COLUMNS) :] for row in rows(step, scenario)] for step in steps], dtype=float
    )
    panels, room = {}, np.array([step.before.least_gaps for step in steps])
    for index in some(list(range(len(names))), _MOST_LINES):
        kind = "State" if names[index].startswith("x") else "Input"
        panels[f"{kind} {names[index]}"] = cells[:, :, index]
    return panels if np.isnan(room).all() else panels | {"Room to the\nstate limits": room}


def _moves_in_a_plane(scenario: Scenario) -> bool:
    """Return whether all subsystems have two inputs, and so probably a position (x1, x2)."""
    shapes = [np.shape(given.B) for given in scenario.subsystems or []]
    return bool(shapes) and all(states >= inputs == 2 for states, inputs in shapes)


def _paths(axes: Axes, steps: list[Step], shown: list[int]) -> None:
    for colour, index in enumerate(shown):
        x, y = np.array([step.before.states[index][:2] for step in steps]).T
        axes.plot(x, y, f"C{colour}", linewidth=1.2, marker="o", markevery=[-1])
    axes.set(xlabel="State x1", ylabel="State x2", title="Paths, with a dot at the end")
    axes.set_box_aspect(1.0)
    axes.set_anchor("N")
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(alpha=0.4)


def _panels(scenario: Scenario, k: Array, steps: list[Step]) -> dict[str, Array]:
    """Return each panel's label and values, by step and vehicle."""
    if scenario.subsystems:
        return _general_panels(scenario, steps)
    states = np.array([step.before.states for step in steps])
    panels = {}
    if (point := reference_point(scenario)) is not None:
        panels[REFERENCE_LABEL] = point.path(k * scenario.step)[:, None] - states[:, :, 0]
    return panels | {
        "Gap [m]": np.array([step.before.gaps for step in steps]),
        "Speed [m/s]": states[:, :, 1],
        "Input [m/s²]": np.array(
            [[command.input[0] for command in step.commands] for step in steps]
        ),
    }


def legend_above(panels: list[Axes]) -> None:
    """Explain the lines of all these panels above the first."""
    lines: dict[str, Artist] = {}
    for axes in panels:
        handles, labels = axes.get_legend_handles_labels()
        lines.update(zip(labels, handles, strict=True))
    if lines:
        panels[0].legend(
            handles=list(lines.values()),
            loc="lower center",
            bbox_to_anchor=(0.5, 1.0),
            ncols=5,
            frameon=False,
        )


def save_plot(scenario: Scenario, steps: list[Step], path: Path) -> None:
    """Save ages against forecasts, distances, speeds and inputs as a PNG."""
    k = np.array([step.before.step for step in steps], dtype=float)
    everyone = list(range(scenario.count))
    listeners = [i for i in everyone if any(step.commands[i].age for step in steps)]
    listeners = some(listeners, _MOST_AGE_PANELS)
    panels = _panels(scenario, k, steps)
    heights = [1.0] * len(listeners) + [3.0] + [1.7] * (len(panels) - 1)
    noun = "system" if scenario.subsystems else "vehicle"
    planar = _moves_in_a_plane(scenario)
    figure = Figure(
        figsize=(14.0 if planar else 8.0, 1.0 + 0.95 * sum(heights)), layout="constrained"
    )
    grid = figure.add_gridspec(len(heights), 2 if planar else 1, height_ratios=heights)
    stack = [figure.add_subplot(grid[row, 0]) for row in range(len(heights))]
    for axes in stack[:-1]:
        axes.sharex(stack[-1])
        axes.tick_params(labelbottom=False)
    if planar:
        _paths(figure.add_subplot(grid[:, 1]), steps, some(everyone, _MOST_LINES))
    for axes, index in zip(stack, listeners, strict=False):
        _ages(axes, k, steps, index, noun)
    for axes, (label, values) in zip(stack[len(listeners) :], panels.items(), strict=True):
        for colour, index in enumerate(some(everyone, _MOST_LINES)):
            style = "steps-post" if label.startswith("Input") else "default"
            axes.plot(
                k, values[:, index], f"C{colour}", drawstyle=style, linewidth=1.2,
                label=f"{noun} {index + 1}", zorder=20 - colour,
            )  # fmt: skip
        axes.set_ylabel(label)
        axes.grid(alpha=0.4)
    legend_above(stack[: len(listeners)])
    legend_above(stack[len(listeners) :])
    stack[-1].set_xlabel(f"Step k ({scenario.step:g} s each)")
    stack[-1].set_xlim(0, k[-1] + 1)
    figure.align_ylabels()
    figure.savefig(path, format="png", dpi=110)
