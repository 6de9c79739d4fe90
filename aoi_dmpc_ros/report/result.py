"""Keeps a run in memory, for Python programs."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aoi_dmpc_ros.metrics.summary import Metrics
from aoi_dmpc_ros.report.trace import Row, header, motion_columns, rows
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array
from aoi_dmpc_ros.simulation.loop import Step

_BATCH = 4096
"""Rows that are turned into an array at once."""


@dataclass(frozen=True)
class Result:
    """A run as arrays indexed by step, then vehicle from 0. NaN stands where the trace is empty."""

    time: Array
    states: Array
    """With a third axis: position, speed and acceleration, or a subsystem's state."""
    inputs: Array
    """With a third axis over the inputs."""
    gaps: Array
    ages: Array
    age_forecasts: Array
    statuses: NDArray[np.str_]
    metrics: dict[str, Any]
    """As in ``summary.json``."""
    _columns: dict[str, NDArray[Any]] = field(default_factory=dict, repr=False)

    def table(self) -> dict[str, NDArray[Any]]:
        """Return the columns of ``trace.csv`` by name, as ``pandas.DataFrame`` takes them."""
        return {name: column.flatten() for name, column in self._columns.items()}


class Collector:
    """Gathers a :class:`Result` from the trace's rows. Without ``keep_steps``, only its metrics."""

    def __init__(self, scenario: Scenario, *, keep_steps: bool) -> None:
        self._scenario = scenario
        self._keep_steps = keep_steps
        self._metrics = Metrics(scenario)
        self._names = header(scenario)
        self._rows: list[Row] = []
        self._numbers = [np.zeros((0, len(self._names)))]
        self._statuses: list[str] = []

    def add(self, step: Step) -> None:
        """Take the next step."""
        self._metrics.add(step)
        if self._keep_steps:
            self._rows += rows(step, self._scenario)
            self._statuses += [command.status for command in step.commands]
            if len(self._rows) >= _BATCH:
                self._pack()

    def _pack(self) -> None:
        status = self._names.index("status")
        for row in self._rows:
            row[status] = None
        self._numbers.append(np.array(self._rows, dtype=float).reshape(-1, len(self._names)))
        self._rows = []

    def result(self) -> Result:
        """Return the run so far."""
        self._pack()
        scenario = self._scenario
        numbers = np.concatenate(self._numbers).reshape(-1, scenario.count, len(self._names))
        columns: dict[str, NDArray[Any]] = {
            name: numbers[:, :, index] for index, name in enumerate(self._names)
        }
        for name in ("step", "vehicle"):
            columns[name] = columns[name].astype(np.int64)
        columns["status"] = np.array(self._statuses, dtype=str).reshape(-1, scenario.count)
        states, inputs = motion_columns(scenario)
        return Result(
            time=scenario.step * np.arange(float(len(numbers))),
            states=np.stack([columns[name] for name in states], axis=-1),
            inputs=np.stack([columns[name] for name in inputs], axis=-1),
            gaps=columns["gap"].copy(),
            ages=columns["age"].copy(),
            age_forecasts=columns["age_forecast"].copy(),
            statuses=columns["status"].copy(),
            metrics=self._metrics.summary(),
            _columns=columns,
        )
