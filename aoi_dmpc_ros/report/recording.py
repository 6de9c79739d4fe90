"""Writes a run's files as it goes."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from aoi_dmpc_ros.compiled import form
from aoi_dmpc_ros.errors import COLLIDED, FAILED
from aoi_dmpc_ros.metrics.summary import Metrics
from aoi_dmpc_ros.report.deliveries import DeliveryLog
from aoi_dmpc_ros.report.folder import GrowingTable, whole_file
from aoi_dmpc_ros.report.trace import TRAFFIC_COLUMNS, header, rows, traffic_rows
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.loop import Step

SUMMARY_VERSION = 1
_MOST_PLOTTED_STEPS = 4096


class Recording:
    """A run in a claimed folder. The rows are in ``trace.csv.partial`` until it is closed."""

    def __init__(self, scenario: Scenario, folder: Path) -> None:
        self.scenario = scenario
        self.folder = folder
        self.metrics = Metrics(scenario)
        self._trace = GrowingTable(folder / "trace.csv", header(scenario))
        self._traffic = None
        if scenario.has_strangers:
            self._traffic = GrowingTable(folder / "traffic.csv", TRAFFIC_COLUMNS)
        self._plotted: list[Step] = []
        self._stride = 1
        self._log = DeliveryLog(scenario, folder) if scenario.network.write_deliveries else None

    def add(self, step: Step) -> None:
        """Record the next step."""
        self._trace.add(rows(step, self.scenario))
        if self._traffic is not None:
            self._traffic.add(traffic_rows(step, self.scenario))
        self.metrics.add(step)
        if self._log is not None:
            self._log.add(step)
        if step.before.step % self._stride == 0:
            self._plotted.append(replace(step, radio=None))
            if len(self._plotted) > _MOST_PLOTTED_STEPS:
                self._plotted = self._plotted[::2]
                self._stride *= 2

    def close(self, ended_early: str | None = None, dropped_packets: int = 0) -> dict[str, Any]:
        """Finish the files and return the summary; ``ended_early`` is the reason if the run was cut short."""
        tables = [self._trace]
        if self._traffic is not None:
            tables.append(self._traffic)
        if self._log is not None:
            self._log.finish()
            tables.append(self._log.table)
        for table in tables:
            table.close()
        summary = {
            "version": SUMMARY_VERSION,
            "complete": ended_early is None,
            "ended_early": ended_early,
            "seed": self.scenario.seed,
            "code": form(),
            **self.metrics.summary(),
            "dropped_packets": dropped_packets,
        }
        # The summary comes first, so that a short trace never stands without the word on it.
        with whole_file(self.folder / "summary.json") as draft:
            draft.write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
        for table in tables:
            table.publish()
        if self._plotted:
            from aoi_dmpc_ros.report.plot import save_plot

            with whole_file(self.folder / "plot.png") as draft:
                save_plot(self.scenario, self._plotted, draft)
        return summary


def exit_status(summary: dict[str, Any]) -> int:
    """Return the exit status of a run with this summary."""
    if not summary["complete"]:
        return FAILED
    if summary["collided"]:
        return COLLIDED
    return FAILED if summary["diverged"] else 0
