"""The network controller: schedules broadcasts and forecasts each link's age."""

import numpy as np

from aoi_dmpc_ros.network.admissible import Admissible
from aoi_dmpc_ros.network.ages import Outlook, forecast_ages
from aoi_dmpc_ros.network.greedy import greedy, link_use
from aoi_dmpc_ros.network.guard import AgeGuard
from aoi_dmpc_ros.network.links import Links, Outage, success_caps
from aoi_dmpc_ros.signals import Array, Forecast, LinkReport, Schedule


class NetworkController:
    """Plans ``horizon`` slots ahead at every step.

    When ``committed``, slots once announced stay and only the last is chosen anew.
    """

    def __init__(
        self,
        links: Links,
        admissible: Admissible,
        *,
        weights: Array,
        horizon: int,
        risk: float,
        committed: bool,
        max_age: int | None,
        announced: tuple[Outage, ...],
    ) -> None:
        self._links, self._admissible, self._weights = links, admissible, weights
        self._horizon, self._risk, self._committed = horizon, risk, committed
        self._announced = announced
        self._senders = links.senders
        self._guard = None if max_age is None else AgeGuard(links, admissible, max_age)
        self._fixed: list[frozenset[int]] = []

    def step(self, report: LinkReport) -> Schedule:
        """Return who broadcasts in this step's slot, and the ages that follow from the plan."""
        links = self._links
        caps = success_caps(self._announced, report.step, self._horizon)
        outlook = Outlook(
            belief=np.eye(links.success.shape[1])[report.states],
            ages=report.ages,
            success=np.minimum(links.success, caps[:, None, None]),
            transition=links.transition,
        )
        slots = self._plan(outlook)
        ahead = forecast_ages(outlook, link_use(slots, self._senders), self._risk).T
        forecasts: dict[int, dict[int, Forecast]] = {}
        for pair, age, ages in zip(links.pairs, report.ages.tolist(), ahead, strict=True):
            forecasts.setdefault(pair.receiver, {})[pair.sender] = Forecast(age, ages)
        return Schedule(report.step, slots[0], forecasts)

    def _plan(self, outlook: Outlook) -> list[frozenset[int]]:
        if self._admissible.unlimited:
            return [frozenset(self._admissible.senders)] * self._horizon
        slots = greedy(outlook, self._senders, self._weights, self._admissible, self._fixed)
        kept = self._horizon if self._committed else 1
        if self._guard is not None:
            slots = self._guard.repair(outlook.belief, outlook.ages, slots, len(self._fixed), kept)
        self._fixed = slots[1:kept]
        return slots
