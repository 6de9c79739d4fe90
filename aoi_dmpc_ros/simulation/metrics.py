"""A run's metrics, gathered step by step in constant memory."""

import math
from collections import Counter
from typing import Any

import numpy as np

from aoi_dmpc_ros.scenario.fields import first_step
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.loop import Step


class Tally:
    """The least, mean and greatest of the finite values so far; None while there are none."""

    def __init__(self) -> None:
        self._count, self._sum, self._least, self._greatest = 0, 0.0, math.inf, -math.inf

    def add(self, values: list[float]) -> None:
        """Count the values that are finite."""
        finite = [value for value in values if math.isfinite(value)]
        if finite:
            self._count += len(finite)
            self._sum += sum(finite)
            self._least, self._greatest = min(self._least, *finite), max(self._greatest, *finite)

    @property
    def least(self) -> float | None:
        """The least."""
        return self._least if self._count else None

    @property
    def mean(self) -> float | None:
        """The mean."""
        return self._sum / self._count if self._count else None

    @property
    def greatest(self) -> float | None:
        """The greatest."""
        return self._greatest if self._count else None


class Metrics:
    """What ``summary.json`` says of a run."""

    def __init__(self, scenario: Scenario) -> None:
        self.steps = 0
        self._settle = first_step(scenario.settle, scenario.step)
        self._least_gap, self._gap, self._age, self._solve_ms = Tally(), Tally(), Tally(), Tally()
        self._settled_gap, self._settled_length = Tally(), Tally()
        self._statuses: Counter[str] = Counter()
        self._violations, self._distance = 0, 0.0

    def add(self, step: Step) -> None:
        """Count a step."""
        before, commands = step.before, step.commands
        self.steps += 1
        self._least_gap.add(step.after.least_gaps.tolist())
        self._gap.add(before.gaps.tolist())
        self._distance += float(step.after.states[0][0] - before.states[0][0])
        if before.step >= self._settle:
            self._settled_gap.add(before.gaps.tolist())
            self._settled_length.add([float(np.ptp([state[0] for state in before.states]))])
        self._age.add([c.age for c in commands if c.age is not None])
        self._solve_ms.add([c.solve_ms for c in commands])
        self._statuses.update(c.status for c in commands)
        self._violations += sum(
            c.age > c.age_forecast for c in commands if c.age and c.age_forecast
        )

    def summary(self) -> dict[str, Any]:
        """Return the metrics by name."""
        least = self._least_gap.least
        return {
            "steps": self.steps,
            "collided": least is not None and least < 0.0,
            "min_gap": least,
            "mean_gap": self._gap.mean,
            "settled_mean_gap": self._settled_gap.mean,
            "settled_mean_length": self._settled_length.mean,
            "settled_peak_length": self._settled_length.greatest,
            "leader_distance": self._distance,
            "mean_age": self._age.mean,
            "peak_age": self._age.greatest,
            "forecast_violations": self._violations,
            "fallbacks": self._statuses["fallback"] + self._statuses["unguaranteed"],
            "recoveries": self._statuses["recovery"],
            "mean_solve_ms": self._solve_ms.mean,
            "peak_solve_ms": self._solve_ms.greatest,
        }
