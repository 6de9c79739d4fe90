"""A run's metrics, gathered in constant memory."""

import math
from collections import Counter, defaultdict
from typing import Any

import numpy as np

from aoi_dmpc_ros.metrics.cut_ins import CutIns
from aoi_dmpc_ros.metrics.divergence import Divergence
from aoi_dmpc_ros.metrics.energy import EnergyMeter
from aoi_dmpc_ros.metrics.radio import RadioMetrics
from aoi_dmpc_ros.scenario.fields import first_step
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array, Command
from aoi_dmpc_ros.simulation.fleet import numbers_of
from aoi_dmpc_ros.simulation.loop import Step

_BATCH = 64
_MOVING, _CLOSING, _STEADY = 1.0, 0.01, 1e-3
"""Speeds and accelerations below these, in SI units, are too small to divide by."""


class Tally:
    """The least, mean and greatest of the values so far that are not NaN."""

    def __init__(self) -> None:
        self._count, self._sum, self._least, self._greatest = 0, 0.0, math.inf, -math.inf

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
    "peak_accel": ("accel", "greatest"),
    "peak_brake": ("brake", "greatest"),
    "settled_peak_brake": ("settled_brake", "greatest"),
    "rms_jerk": ("jerk_squared", "root"),
    "peak_jerk": ("jerk", "greatest"),
    "min_slack": ("slack", "least"),
    "mean_age": ("age", "mean"),
    "peak_age": ("age", "greatest"),
    "channel_use": ("broadcasts", "mean"),
    "mean_solve_ms": ("solve_ms", "mean"),
    "peak_solve_ms": ("solve_ms", "greatest"),
}


class Metrics:
    """What ``summary.json`` says of a run."""

    def __init__(self, scenario: Scenario) -> None:
        self.steps = 0
        self._period, self._platoon = scenario.step, scenario.vehicles is not None
        self._settle = first_step(scenario.settle, scenario.step)
        self._tallies: defaultdict[str, Tally] = defaultdict(Tally)
        self._statuses: Counter[str] = Counter()
        self._violations, self._distance = 0, 0.0
        self._batch: list[Step] = []
        self._answers: list[Array] = []
        self._divergence = Divergence(scenario)
        self._energy = EnergyMeter(scenario) if scenario.energy else None
        self._cut_ins = CutIns() if scenario.has_strangers else None
        self._in_sumo, self._sumo_collisions = scenario.traffic is not None, 0
        self._unfinished: tuple[int, ...] = ()
        self._lane_changes: list[list[float]] = []
        self._radio = RadioMetrics(scenario)

    def add(self, step: Step) -> None:
        """Count a step."""
        self.steps += 1
        self._divergence.add(step.after)
        self._radio.add(step)
        self._add_commands(step.commands)
        self._batch.append(Step(step.before, [], step.after, step.broadcasts))
        self._unfinished, self._sumo_collisions = step.after.unfinished, step.after.sumo_collisions
        if step.after.sideways != step.before.sideways:
            self._lane_changes.append(
                [round(step.after.step * self._period, 6), step.after.sideways]
            )
        if self._cut_ins is not None:
            self._cut_ins.add(step)
        if len(self._batch) == _BATCH:
            self._count_batch()

    def summary(self) -> dict[str, Any]:
        """Return the metrics by name."""
        self._count_batch()
        values = {name: self._tallies[tally].get(kind) for name, (tally, kind) in _REPORTED.items()}
        least = values["min_gap" if self._platoon else "min_slack"]
        first, last = (
            self._tallies[name].get("greatest") for name in ("leader_swing", "tail_swing")
        )
        return {
            "steps": self.steps,
            "collided": (least is not None and least < 0.0) or self._sumo_collisions > 0,
            "diverged": self._divergence.diverged,
            **values,
            "error_growth": self._divergence.growth,
            "string_amplification": last / first
            if first and first > _STEADY and last is not None
            else None,
            "leader_distance": self._distance if self._platoon else None,
            "forecast_violations": self._violations,
            **self._radio.summary(),
            "fallbacks": self._statuses["fallback"] + self._statuses["unguaranteed"],
            "unguaranteed": self._statuses["unguaranteed"],
            "recoveries": self._statuses["recovery"],
            "limited": self._statuses["limited"],
            "missed_deadlines": self._statuses["missed"],
            "broken_promises": self._statuses["broken_promise"],
            "unfinished_manoeuvres": len(self._unfinished),
            **self._further(),
        }

    def _further(self) -> dict[str, Any]:
        """Return the metrics that only some runs have."""
        values = self._energy.summary() if self._energy else {}
        if self._lane_changes:
            values["lane_changes"] = self._lane_changes
        if self._unfinished:
            values["unfinished_manoeuvre_indices"] = [number - 1 for number in self._unfinished]
        if self._cut_ins is not None:
            values |= {"cut_ins": self._cut_ins.count, "tight_cut_ins": self._cut_ins.tight}
        return values | ({"sumo_collisions": self._sumo_collisions} if self._in_sumo else {})

    def _add_commands(self, commands: list[Command]) -> None:
        """Keep only their numbers: a batch of whole commands keeps the garbage collector busy."""
        self._statuses.update([one.status for one in commands if one.status != "ok"])
        self._answers.append(numbers_of(commands))

    def _count_batch(self) -> None:
        steps, self._batch = self._batch, []
        if not steps:
            return
        if self._energy is not None:
            self._energy.add(steps)
        ages, foretold, times = np.concatenate(self._answers, axis=1)
        self._answers = []
        self._violations += int(((ages > foretold) & (foretold > 0.0)).sum())
        series = {
            "age": ages,
            "solve_ms": times,
            "broadcasts": np.array([step.broadcasts for step in steps], dtype=float),
            "least_gap" if self._platoon else "slack": np.array(
                [step.after.least_gaps for step in steps]
            ),
        }
        for name, values in (series | (self._road_series(steps) if self._platoon else {})).items():
            self._tallies[name].add(values)

    def _road_series(self, steps: list[Step]) -> dict[str, Array]:
        """Return values by step and vehicle. Comfort is that of those that follow, or are about to."""
        states = np.array([step.before.states for step in steps] + [steps[-1].after.states])
        gaps, ahead = (
            np.array([s.before.gaps for s in steps]),
            np.array([s.before.ahead for s in steps]),
        )
        position, speed, accel = states[:-1].transpose(2, 0, 1)
        follows, settled = ahead > 0, np.array([step.before.step >= self._settle for step in steps])
        self._distance += float(states[-1, 0, 0] - states[0, 0, 0])
        closing = speed - np.take_along_axis(speed, ahead - 1, axis=1)
        # The first in the lane is the one that is followed and does not follow.
        is_followed = np.zeros((len(steps), ahead.shape[1] + 1), bool)
        np.put_along_axis(is_followed, ahead, True, axis=1)
        is_followed[:, 1] |= ~follows.any(axis=1)
        in_lane = np.where(follows | is_followed[:, 1:], position, np.nan)
        first = (is_followed[:, 1:] & ~follows).argmax(axis=1)[:, None]
        follows = follows | (np.array([step.before.next_ahead for step in steps]) > 0)
        jerk = np.abs(np.diff(states[:, :, 2], axis=0))[follows] / self._period
        tail = np.take_along_axis(accel, np.nanargmin(in_lane, axis=1)[:, None], axis=1)
        return {
            "gap": gaps,
            "settled_gap": gaps[settled],
            "settled_length": (np.nanmax(in_lane, axis=1) - np.nanmin(in_lane, axis=1))[settled],
            "headway": gaps / np.where(speed > _MOVING, speed, np.nan),
            "ttc": np.maximum(gaps, 0.0) / np.where(closing > _CLOSING, closing, np.nan),
            "accel": accel[follows],
            "accel_squared": accel[follows] ** 2,
            "brake": -accel[follows],
            "settled_brake": -accel[follows & settled[:, None]],
            "jerk": jerk,
            "jerk_squared": jerk**2,
            "leader_swing": np.abs(np.take_along_axis(accel, first, axis=1)[settled]),
            "tail_swing": np.abs(tail[settled]),
        }
