"""The rows of ``trace.csv``."""

import math

from aoi_dmpc_ros.simulation.loop import Step

COLUMNS = (
    "step", "time", "vehicle", "position", "speed", "acceleration", "command", "gap", "age",
    "age_forecast", "status", "solve_ms",
)  # fmt: skip

Row = list[int | float | str | None]


def rows(step: Step, period: float) -> list[Row]:
    """Return a row per vehicle; None stands for an empty cell."""
    before, result = step.before, []
    time = round(before.step * period, 9)
    for index, (state, gap, command) in enumerate(
        zip(before.states, before.gaps.tolist(), step.commands, strict=True)
    ):
        row: Row = [before.step, time, index + 1, *state.tolist(), float(command.input[0])]
        row += [None if math.isnan(gap) else gap, command.age, command.age_forecast]
        result.append([*row, command.status, round(command.solve_ms, 4)])
    return result
