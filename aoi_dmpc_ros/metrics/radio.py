"""How well the forecasts of a run held, and how busy its channel was."""

from typing import Any

import numpy as np

from aoi_dmpc_ros.network.forecast.calibration import MOST_LEADS, Pending
from aoi_dmpc_ros.radio.ns3.program import find_ns3
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.links import occasional_links
from aoi_dmpc_ros.simulation.loop import Step
from aoi_dmpc_ros.simulation.reports import fleet_report


class RadioMetrics:
    """Judges each forecast for a link in use by the age that the link then has."""

    def __init__(self, scenario: Scenario) -> None:
        self._network = scenario.network
        self._pairs = scenario.links
        self._occasional = occasional_links(scenario)
        slots = self._network.horizon or scenario.controller.horizon
        self._leads = min(slots, MOST_LEADS)
        self._pending = Pending(self._leads, len(self._pairs))
        self._judged, self._exceeded, self._sum = np.zeros((3, self._leads))
        """By lead: the forecasts that came due, those that were exceeded, and their sum."""
        self._load_count = 0
        self._load_sum = 0.0

    def add(self, step: Step) -> None:
        """Count a step. One that lacks a forecast, as it may in real time, is passed over."""
        if step.radio is None:
            return
        schedule, _, load = step.radio
        if load is not None:
            self._load_count += 1
            self._load_sum += load
        if (ages := schedule.ages) is None:
            return
        due = self._pending.due(schedule.step)
        made = due > 0
        self._judged += made.sum(axis=1)
        self._exceeded += (made & (due < ages[0])).sum(axis=1)
        self._sum += due.sum(axis=1)
        if len(ages) > self._leads:
            in_use = fleet_report(step.before).links_in_use(self._pairs, self._occasional)
            self._pending.add(schedule.step, np.where(in_use, ages[1 : self._leads + 1], 0))

    def summary(self) -> dict[str, Any]:
        """Return the metrics by name. The lists start at a lead of one step."""
        judged = self._judged > 0
        shares, means = np.stack([self._exceeded, self._sum])[:, judged] / self._judged[judged]
        found = find_ns3() if self._network.ns3 else None
        return {
            "forecast_risk": self._network.forecast_risk,
            "exceeded_by_lead": shares.round(6).tolist(),
            "forecast_by_lead": means.round(3).tolist(),
            "channel_load": self._load_sum / self._load_count if self._load_count else None,
            "ns3_version": found.version if found else None,
        }
