"""A run's metrics, gathered in constant memory."""

import math
from collections import Counter, defaultdict
from typing import Any

import numpy as np

from aoi_dmpc_ros.metrics.breaches import Breaches
from aoi_dmpc_ros.metrics.cut_ins import CutIns
from aoi_dmpc_ros.metrics.divergence import Divergence
from aoi_dmpc_ros.metrics.driving import driving_series
from aoi_dmpc_ros.metrics.energy import EnergyMeter
from aoi_dmpc_ros.metrics.min_gap import MinGapWatch
from aoi_dmpc_ros.metrics.radio import RadioMetrics
from aoi_dmpc_ros.scenario.fields import MAX_STEPS, first_step
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array, Truth
from aoi_dmpc_ros.simulation.loop import Step

_BATCH = 64
"""Steps that are counted at once, since NumPy is slow on a single one."""
_STEADY = 1e-3
"""m/s^2. A leader's acceleration below this is too small to divide by."""


class Tally:
    """The least, mean and greatest of the values so far that are not NaN."""

    def __init__(self) -> None:
        self._count = 0
        self._sum = 0.0
        self._least, self._greatest = math.inf, -math.inf

    def add(self, values: Array) -> None:
        """Count more values."""
        known = values[~np.isnan(values)]
        self._count += known.size
        self._sum += float(known.sum())
        self._least = float(known.min(initial=self._least))
        self._greatest = float(known.max(initial=self._greatest))

    def get(self, name: str) -> float | None:
        """Return ``least``, ``greatest``, ``mean`` or its ``root``; None if there were no values."""
        if not self._count:
            return None
        mean = self._sum / self._count
        return {
            "least": self._least,
            "greatest": self._greatest,
            "mean": mean,
            "root": abs(mean) ** 0.5,
        }[name]


_REPORTED = {
    "min_gap": ("least_gap", "least"),
    "mean_gap": ("gap", "mean"),
    "settled_mean_gap": ("settled_gap", "mean"),
    "settled_mean_length": ("settled_length", "mean"),
    "settled_peak_length": ("settled_length", "greatest"),
    "mean_headway": ("headway", "mean"),
    "min_ttc": ("ttc", "least"),
    "rms_accel": ("accel_squared", "root"),
    "settled_rms_accel": ("settled_accel_squared", "root"),
    "peak_accel": ("accel", "greatest"),
    "peak_brake": ("brake", "greatest"),
    "settled_peak_brake": ("settled_brake", "greatest"),
    "rms_jerk": ("jerk_squared", "root"),
    "settled_rms_jerk": ("settled_jerk_squared", "root"),
    "peak_jerk": ("jerk", "greatest"),
    "min_slack": ("slack", "least"),
    "mean_age": ("age", "mean"),
    "peak_age": ("age", "greatest"),
    "mean_planned_age": ("planned_age", "mean"),
    "channel_use": ("broadcasts", "mean"),
    "mean_solve_ms": ("solve_ms", "mean"),
    "peak_solve_ms": ("solve_ms", "greatest"),
}
"""By metric, the values that it is of, and what :meth:`Tally.get` is asked."""


class Metrics:
    """What ``summary.json`` says of a run."""

    def __init__(self, scenario: Scenario) -> None:
        self.steps = 0
        self._scenario = scenario
        self._is_platoon = scenario.vehicles is not None
        until = scenario.settle_until
        self._settled = range(
            first_step(scenario.settle, scenario.step),
            MAX_STEPS if until is None else first_step(until, scenario.step),
        )
        self._tallies: defaultdict[str, Tally] = defaultdict(Tally)
        self._statuses: Counter[str] = Counter()
        self._violations = 0
        self._above_plan = 0
        self._distance = 0.0
        self._lane_changes: list[list[float]] = []
        self._last: Truth | None = None
        self._batch: list[Step] = []
        self._answers: list[Array] = []
        """The batch's commands as numbers. Whole commands would keep the garbage collector busy."""
        self._divergence = Divergence(scenario)
        self._min_gap = MinGapWatch(scenario)
        self._breaches = Breaches(scenario)
        self._radio = RadioMetrics(scenario)
        self._energy = EnergyMeter(scenario) if scenario.energy else None
        self._cut_ins = CutIns() if scenario.has_strangers else None

    def add(self, step: Step) -> None:
        """Count a step."""
        self.steps += 1
        self._last = step.after
        self._divergence.add(step.after)
        self._radio.add(step)
        for number, command in enumerate(step.commands, 1):
            if command.status != "ok":
                self._statuses[command.status] += 1
                if command.breach is not None:
                    self._breaches.add(command.breach, step=step.before.step, noticed_by=number)
        if step.after.sideways != step.before.sideways:
            self._lane_changes.append([self._time(step.after.step), step.after.sideways])
        if self._cut_ins is not None:
            self._cut_ins.add(step)
        answers = [(c.age, c.age_forecast, c.planned_age, c.solve_ms) for c in step.commands]
        self._answers.append(np.array(answers, float).T)  # None becomes NaN.
        self._batch.append(Step(step.before, [], step.after, step.broadcasts))
        if len(self._batch) == _BATCH:
            self._count_batch()

    def summary(self) -> dict[str, Any]:
        """Return the metrics by name."""
        self._count_batch()
        return {
            "steps": self.steps,
            "collided": self._collided(),
            "min_gap_kept": self._min_gap.kept,
            "diverged": self._divergence.diverged,
            **{name: self._tallies[tally].get(kind) for name, (tally, kind) in _REPORTED.items()},
            "error_growth": self._divergence.growth,
            "string_amplification": self._amplification(),
            "leader_distance": self._distance if self._is_platoon else None,
            "forecast_violations": self._violations,
            "planned_age_violations": self._above_plan,
            **self._radio.summary(),
            "fallbacks": self._statuses["fallback"] + self._statuses["unguaranteed"],
            "unguaranteed": self._statuses["unguaranteed"],
            "recoveries": self._statuses["recovery"],
            "limited": self._statuses["limited"],
            "missed_deadlines": self._statuses["missed"],
            "broken_promises": self._statuses["broken_promise"],
            "outside_bounds": self._statuses["outside_bounds"],
            "unfinished_manoeuvres": len(self._last.unfinished) if self._last else 0,
            **self._further(),
        }

    def _time(self, step: int) -> float:
        return round(step * self._scenario.step, 6)

    def _collided(self) -> bool:
        if self._last and (self._last.sumo_collisions or self._last.stranger_collisions):
            return True
        least = self._tallies["least_gap" if self._is_platoon else "slack"].get("least")
        return least is not None and least < 0.0

    def _amplification(self) -> float | None:
        first = self._tallies["leader_swing"].get("greatest")
        last = self._tallies["tail_swing"].get("greatest")
        if first is None or last is None or first <= _STEADY:
            return None
        return last / first

    def _further(self) -> dict[str, Any]:
        """Return the metrics that only some runs have."""
        last = self._last
        values = self._energy.summary() if self._energy else {}
        if breaches := self._breaches.listed():
            values["breaches"] = breaches
        if self._lane_changes:
            values["lane_changes"] = self._lane_changes
        if last and last.unfinished:
            values["unfinished_manoeuvre_indices"] = [number - 1 for number in last.unfinished]
        if self._cut_ins is not None:
            values |= {"cut_ins": self._cut_ins.count, "tight_cut_ins": self._cut_ins.tight}
        if last and last.stranger_collisions:
            values["stranger_collisions"] = [
                {
                    "time": self._time(hit.step),
                    "cut_in": hit.stranger - 1,
                    "into_vehicle": hit.into_vehicle or None,
                    "into_cut_in": hit.into_stranger - 1 if hit.into_stranger else None,
                }
                for hit in last.stranger_collisions
            ]
        if self._scenario.traffic is not None:
            values["sumo_collisions"] = last.sumo_collisions if last else 0
        return values

    def _count_batch(self) -> None:
        steps, self._batch = self._batch, []
        if not steps:
            return
        if self._energy is not None:
            self._energy.add(steps)
        ages, foretold, planned, times = np.concatenate(self._answers, axis=1)
        self._answers = []
        self._violations += int(np.count_nonzero((ages > foretold) & (foretold > 0.0)))
        self._above_plan += int(np.count_nonzero(ages > planned))
        least_gaps = np.array([step.after.least_gaps for step in steps])
        series = {
            "age": ages,
            "planned_age": planned,
            "solve_ms": times,
            "broadcasts": np.array([step.broadcasts for step in steps], dtype=float),
            "least_gap" if self._is_platoon else "slack": least_gaps,
        }
        if self._is_platoon:
            self._min_gap.add(least_gaps)
            self._distance += float(steps[-1].after.states[0][0] - steps[0].before.states[0][0])
            settled = np.array([step.before.step in self._settled for step in steps])
            series |= driving_series(steps, settled, self._scenario.step)
        for name, values in series.items():
            self._tallies[name].add(values)
