"""The table of vehicles that a terminal shows during a run."""

import math
from contextlib import suppress

from rich import box
from rich.color import Color
from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.style import Style
from rich.table import Table
from rich.text import Text

from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.loop import Step
from aoi_dmpc_ros.views.colours import age_colour

_REFRESHES_PER_SECOND = 5
_OTHER_LINES = 5
_LONGEST_BAR = 10


def _number(value: float) -> str:
    return "" if math.isnan(value) else f"{round(value, 2) + 0.0:.2f}"


def _age(age: int | None) -> Text:
    if age is None:
        return Text()
    colour = Color.from_rgb(*(255.0 * part for part in age_colour(age)))
    return Text(f"{age:3} " + "■" * min(age, _LONGEST_BAR), Style(color=colour))


def _cells(scenario: Scenario, step: Step, index: int) -> list[str | Text]:
    truth = step.before
    command = step.commands[index]
    if scenario.subsystems:
        values = [truth.least_gaps[index], abs(command.input).max()]
    else:
        values = [truth.states[index][1], command.input[0], truth.gaps[index]]
    status = "".join(filter(str.isprintable, command.status))  # It may be a plug-in's.
    return [
        str(index + 1),
        str(truth.ahead[index] or ""),
        *map(_number, values),
        _age(command.age),
        str(command.age_forecast or ""),
        Text(status, "" if status == "ok" else "bold yellow"),
    ]


def step_table(scenario: Scenario, step: Step, steps: int, height: int) -> Group:
    """Return a row per vehicle and the run's progress, in at most ``height`` lines."""
    names = ["vehicle", "behind", "m/s", "m/s²", "gap m"]
    if scenario.subsystems:
        names = ["system", "hears", "room", "peak input"]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name in names:
        table.add_column(name, justify="right", min_width=6, no_wrap=True)
    table.add_column("age", width=4 + _LONGEST_BAR, no_wrap=True)
    table.add_column("forecast", justify="right", no_wrap=True)
    table.add_column("status", width=14, no_wrap=True)
    shown = min(scenario.count, max(height - _OTHER_LINES, 1))
    for index in range(shown):
        table.add_row(*_cells(scenario, step, index))
    done = step.after.step
    hidden = scenario.count - shown
    progress = Table.grid(padding=(0, 1))
    progress.add_row(
        ProgressBar(steps, done, width=30), f"step {done}/{steps}, {done * scenario.step:.1f} s"
    )
    return Group(table, f"and {hidden} more", progress) if hidden else Group(table, progress)


class LiveTable:
    """Shows the newest step a few times a second, however fast the run goes."""

    def __init__(self, scenario: Scenario, steps: int) -> None:
        self._scenario = scenario
        self._steps = steps
        self._console = Console(stderr=True)
        self._step: Step | None = None
        self._live = Live(
            console=self._console,
            get_renderable=self._render,
            refresh_per_second=_REFRESHES_PER_SECOND,
            transient=True,
            redirect_stdout=False,
        )
        self._live.start()

    def _render(self) -> Group:
        if self._step is None:
            return Group()
        return step_table(self._scenario, self._step, self._steps, self._console.height)

    def add(self, step: Step) -> None:
        """Take the next step."""
        self._step = step

    def close(self) -> None:
        """Give the terminal back, if it is still there."""
        with suppress(OSError):
            self._live.stop()
