"""A run's curves in constant memory. Thinning keeps every extreme, such as the least gap."""

import math
from typing import Any

import numpy as np

from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.loop import Step

CURVES = ("gap", "speed", "command", "age", "age_forecast", "planned_age")
_MOST_VEHICLES = 8


def _plain(values: Any) -> list[float | None]:
    return [round(value, 3) if math.isfinite(value) else None for value in values.tolist()]


class ThinnedCurves:
    """The least and the greatest value in each of at most ``size`` stretches of a run."""

    def __init__(self, scenario: Scenario, steps: int, size: int) -> None:
        self._stride = math.ceil(steps / size)
        self._period = scenario.step
        self._road = scenario.vehicles is not None
        shape = (math.ceil(steps / self._stride), scenario.count, len(CURVES))
        self._low, self._high = np.full((2, *shape), np.nan)

    def add(self, step: Step) -> None:
        """Add a step to its stretch. For subsystems, the first state takes the place of the speed."""
        before = step.before
        stretch = step.before.step // self._stride
        values = np.array(
            [
                (
                    gap,
                    state[1] if self._road else state[0],
                    command.input[0],
                    command.age,
                    command.age_forecast,
                    command.planned_age,
                )
                for gap, state, command in zip(
                    before.gaps, before.states, step.commands, strict=True
                )
            ],
            dtype=float,
        )
        np.fmin(self._low[stretch], values, out=self._low[stretch])
        np.fmax(self._high[stretch], values, out=self._high[stretch])

    def curves(self) -> dict[str, Any]:
        """Return the curves of the leader and of the followers with the least gaps, ready for JSON."""
        closest = np.fmin.reduce(self._low[:, 1:, 0], axis=0).argsort(kind="stable") + 1
        shown = [0, *sorted(closest[: _MOST_VEHICLES - 1].tolist())]
        bounds = (self._low, self._high) if self._stride > 1 else (self._low,)
        return {
            "interval": self._stride * self._period,
            "road": self._road,
            "vehicles": [index + 1 for index in shown],
            **{
                name: [[_plain(bound[:, index, curve]) for bound in bounds] for index in shown]
                for curve, name in enumerate(CURVES)
            },
        }
