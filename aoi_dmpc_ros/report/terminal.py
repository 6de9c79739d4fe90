"""Progress and the closing summary, for people."""

import sys
from pathlib import Path
from typing import Any, Protocol

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from aoi_dmpc_ros.metrics.breaches import advice, in_words
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.loop import Step
from aoi_dmpc_ros.views.live_table import LiveTable

_GROWING = 1.5
"""Between the ``error_growth`` of a steady error, 1, and that of one that grows at a steady rate, 2."""
_BREACHES_SHOWN = 3
_FIGURES = {
    "min_gap": "gap     least {min_gap:.3g} m, mean {mean_gap:.2f} m",
    "settled_mean_length": "length  mean {settled_mean_length:.2f} m, "
    "peak {settled_peak_length:.2f} m, once settled",
    "rms_accel": "comfort {rms_accel:.2f} m/s² rms, "
    "hardest braking {peak_brake:.2f} m/s², over the whole run",
    "settled_rms_accel": "        {settled_rms_accel:.2f} m/s² rms, "
    "hardest braking {settled_peak_brake:.2f} m/s², once settled",
    "energy_saving": "energy  {energy_per_km:.3f} kWh/km, "
    "{energy_saving:.1%} saved against driving alone",
    "cut_ins": "cut-ins {cut_ins}, {tight_cut_ins} with too little room, "
    "{broken_promises} broken promises",
    "unfinished_manoeuvre_indices": "UNFINISHED: manoeuvres {unfinished_manoeuvre_indices}, "
    "counted from 0",
    "min_slack": "limits  least room {min_slack:.3g}",
    "mean_age": "age     mean {mean_age:.2f}, peak {peak_age:.0f}",
    "mean_planned_age": "        gaps were sized for {mean_planned_age:.2f} on average, "
    "and the data was older than planned {planned_age_violations} times",
    "mean_solve_ms": "control mean {mean_solve_ms:.2f} ms a step, "
    "{fallbacks} fallbacks, {recoveries} recovery steps, {limited} limited by the shield",
}
"""Lines of the closing summary, each by the metric without which it is left out."""


class ProgressBar:
    """A bar on a terminal; elsewhere, such as under ``ros2 launch``, a line at each tenth."""

    def __init__(self, total: int, unit: str = "step") -> None:
        self._total, self._unit, self._done = total, unit, 0
        self._bar: Progress | None = None
        if sys.stderr.isatty():
            columns = (unit, MofNCompleteColumn(), BarColumn(), TimeRemainingColumn())
            self._bar = Progress(*columns, console=Console(stderr=True), transient=True)
            self._task = self._bar.add_task(unit, total=total)
            self._bar.start()

    def advance(self) -> None:
        """Count one more finished item."""
        self._done += 1
        if self._bar is not None:
            self._bar.advance(self._task)
        elif 10 * self._done // self._total > 10 * (self._done - 1) // self._total:
            print(f"{self._unit} {self._done}/{self._total}", file=sys.stderr, flush=True)

    def close(self) -> None:
        """Stop drawing, so that other output can follow."""
        if self._bar is not None:
            self._bar.stop()


class RunDisplay(Protocol):
    """Shows a run as it goes."""

    def add(self, step: Step) -> None:
        """Take the next step."""

    def close(self) -> None:
        """Stop drawing, so that other output can follow."""


class _StepCounter(ProgressBar):
    def add(self, step: Step) -> None:
        self.advance()


def run_display(scenario: Scenario, steps: int) -> RunDisplay:
    """Return the live table on a terminal, and elsewhere a line at each tenth of the run."""
    return LiveTable(scenario, steps) if sys.stderr.isatty() else _StepCounter(steps)


def _false_assumptions(summary: dict[str, Any]) -> list[str]:
    """Return the earliest few. In real time their details can be lost with a late command."""
    found = summary.get("breaches", [])
    if not found and not summary["outside_bounds"]:
        return []
    shown = found[:_BREACHES_SHOWN]
    details = [in_words(entry) for entry in shown]
    if len(found) > len(shown):
        details.append(f"and {len(found) - len(shown)} more, under breaches in summary.json")
    if shown:
        details.append(advice(shown))
    return [
        "  OUTSIDE BOUNDS: an assumption of the guarantee proved false",
        *(f"    {line}" for line in details),
    ]


def _alarms(summary: dict[str, Any]) -> list[str]:
    """Return a line for each thing that went wrong."""
    lines = []
    for hit in summary.get("stranger_collisions", ()):
        vehicle = hit["into_vehicle"]
        victim = f"vehicle {vehicle}" if vehicle else f"that of cut_ins[{hit['into_cut_in']}]"
        lines.append(
            f"  The stranger of cut_ins[{hit['cut_in']}] hit {victim} at {hit['time']:g} s"
        )
    if summary["min_gap_kept"] is False:
        lines.append("  MIN_GAP NOT KEPT: a vehicle came closer than controller.min_gap")
    lines += _false_assumptions(summary)
    growth = summary["error_growth"] or 0.0
    if summary["diverged"]:
        lines.append("  DIVERGED: a state grows without bound, and no input can bring it back")
    elif growth > _GROWING:
        lines.append(f"  NOT SETTLING: the peak error grew {growth:.3g}-fold in the second half")
    if summary["unguaranteed"]:
        lines.append(
            f"  GUARANTEE LOST: a subsystem had no solution {summary['unguaranteed']} times"
        )
    return lines


def _figures(summary: dict[str, Any]) -> list[str]:
    """Return the lines of ``_FIGURES`` for which the run has data."""
    known = {name for name, value in summary.items() if value is not None}
    if summary["settled_rms_accel"] == summary["rms_accel"]:
        known.discard("settled_rms_accel")  # The line would repeat the one before.
    return [f"  {line.format(**summary)}" for needed, line in _FIGURES.items() if needed in known]


def summary_text(summary: dict[str, Any], folder: Path) -> str:
    """Return a few lines on how the run went."""
    steps = summary["steps"]
    outcome = (
        f"Finished {steps} steps"
        if summary["complete"]
        else f"Ended after {steps} steps ({summary['ended_early']})"
    )
    lines = [f"{outcome}: {'COLLISION' if summary['collided'] else 'no collision'}."]
    lines += _alarms(summary)
    lines += _figures(summary)
    if shares := summary["exceeded_by_lead"]:
        leads = sorted({1, min(10, len(shares)), len(shares)})
        each = ", ".join(f"{shares[lead - 1]:.2%} at lead {lead}" for lead in leads)
        lines.append(f"  risk    {summary['forecast_risk']:.2%}; forecasts exceeded {each}")
    if summary["channel_load"] is not None:
        lines.append("  channel busy {channel_load:.1%} of the time".format(**summary))
    if summary["missed_deadlines"] or summary["dropped_packets"]:
        lines.append(
            "  timing  {missed_deadlines} missed deadlines, {dropped_packets} dropped packets".format(
                **summary
            )
        )
    return "\n".join([*lines, f"Results are in {folder}"])
