"""The names that Python programs may rely on. Everything else in the package may change."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.metrics.summary import Metrics
from aoi_dmpc_ros.network.scheduling.scheduler import Scheduler, SlotProblem
from aoi_dmpc_ros.report.trace import widths
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array, Forecast, Measurement, Packet, Plan
from aoi_dmpc_ros.simulation.loop import Loop

__all__ = [
    "Controller", "Forecast", "InputError", "Measurement", "Packet", "Plan", "PlatoonError",
    "Result", "Scenario", "Scheduler", "SlotProblem", "load_scenario", "run",
]  # fmt: skip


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


def run(scenario: Scenario, *, keep_steps: bool = True) -> Result:
    """Run a scenario in this process. Without ``keep_steps`` only the metrics are filled in."""
    loop, metrics, statuses = Loop(scenario), Metrics(scenario), []
    shape = (loop.steps * keep_steps, scenario.count)
    states, inputs = (np.full((*shape, width), np.nan) for width in widths(scenario))
    gaps, ages, forecasts = (np.full(shape, np.nan) for _ in range(3))
    for k, step in enumerate(loop):
        metrics.add(step)
        if keep_steps:
            for i, (state, command) in enumerate(
                zip(step.before.states, step.commands, strict=True)
            ):
                states[k, i, : len(state)], inputs[k, i, : len(command.input)] = (
                    state,
                    command.input,
                )
                ages[k, i], forecasts[k, i] = command.age, command.age_forecast
            gaps[k] = step.before.gaps
            statuses.append([command.status for command in step.commands])
    time = scenario.step * np.arange(float(shape[0]))
    names = np.array(statuses, dtype=str).reshape(shape)
    return Result(time, states, inputs, gaps, ages, forecasts, names, metrics.summary())
