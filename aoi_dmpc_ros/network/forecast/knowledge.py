"""What the network controller believes of the links: a model that it was given, or one it learns."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from aoi_dmpc_ros.links.model import Links
from aoi_dmpc_ros.links.outages import Coverage
from aoi_dmpc_ros.network.fleet import FleetReport
from aoi_dmpc_ros.network.forecast.ages import Outlook, arrived_share, forecast_ages
from aoi_dmpc_ros.network.forecast.belief import update_belief
from aoi_dmpc_ros.network.forecast.calibration import MOST_LEADS, Debts, Pending
from aoi_dmpc_ros.network.forecast.learning import Learner
from aoi_dmpc_ros.signals.common import Array, BoolArray, IntArray, LinkReport

_MOST_LASTING_DEBT = 5.0
"""Gaps are sized for no less than the risk halved this often. Without a limit, one long outage
would keep them open for a hundred times its length."""


class Knowledge(ABC):
    """Each step calls ``observe``, then ``outlook``, then ``forecast``."""

    def __init__(self, links: Links, announced: Coverage, risk: float) -> None:
        self._links = links
        self._announced = announced
        self._risk = risk
        self._prompt = arrived_share(1, links.jitter)
        """The share of the packets that get through which arrive within their slot."""

    @abstractmethod
    def observe(self, report: LinkReport, sent: BoolArray | None) -> None:
        """Take a report. ``sent`` marks the links used in the slot before it, if that is known."""

    @abstractmethod
    def outlook(self, report: LinkReport, fleet: FleetReport, slots: int) -> Outlook:
        """Return the links over the coming slots."""

    @abstractmethod
    def forecast(self, step: int, outlook: Outlook, sends: BoolArray) -> IntArray:
        """Return the forecast (6) of the reported ages, shape (N, links)."""

    def lasting_risks(self) -> Array:
        """Return the risk at which to make each link's lasting forecast."""
        return np.full(len(self._links.pairs), self._risk)

    def note_lasting(self, ages: IntArray) -> None:  # noqa: B027
        """Take the lasting forecasts of the reported ages that hold from now on; 0 for none."""


class GivenModel(Knowledge):
    """The scenario's chains and curve of distance, which are the true ones."""

    def __init__(self, links: Links, announced: Coverage, risk: float) -> None:
        super().__init__(links, announced, risk)
        self._certain = np.eye(links.success.shape[1])
        self._belief = self._certain[np.full(len(links.pairs), links.initial_state)]
        self._success = links.success
        self._states = np.zeros(len(links.pairs), np.int64)
        self._plan = np.zeros(0), np.zeros(0, bool)
        """The chances and the sends of the last forecast."""
        self._by_state: IntArray | None = None

    def observe(self, report: LinkReport, sent: BoolArray | None) -> None:
        """Read the chains' states, or else estimate them."""
        links = self._links
        if links.observable:
            self._states = report.states
            self._belief = self._certain[report.states]
        elif sent is not None:
            success = self._success * self._prompt
            delivered = report.ages == 1
            self._belief = update_belief(
                self._belief, success, links.transition, sent, delivered, shared=links.shared
            )

    def outlook(self, report: LinkReport, fleet: FleetReport, slots: int) -> Outlook:
        """Return the links at their expected lengths, under the announced outages."""
        links = self._links
        success = links.success
        if links.reach is not None:
            success = success * links.reach.chances(fleet.states, slots)[..., None]
        if self._announced.outages:
            success = np.minimum(
                success, self._announced.caps(fleet.step, fleet.states, slots)[..., None]
            )
        elif links.reach is None:
            success = success[None].repeat(slots, axis=0)
        self._success = success[0]
        return Outlook(self._belief, report.ages, success, links.transition)

    def forecast(self, step: int, outlook: Outlook, sends: BoolArray) -> IntArray:
        """Return the quantiles. While the plan stays the same, known states only look them up."""
        plan = outlook.success, sends
        is_same = all(map(np.array_equal, plan, self._plan))
        self._plan = plan
        if not (is_same and (self._links.observable or len(self._certain) == 1)):
            self._by_state = None
            return forecast_ages(outlook, sends, self._risk, self._links.jitter)
        if self._by_state is None:
            self._by_state = self._tabulate(outlook, sends)
        links = len(self._states)
        fresh, growth = self._by_state.take(self._states * links + np.arange(links), axis=2)
        return fresh + growth * (outlook.ages - 1)

    def _tabulate(self, outlook: Outlook, sends: BoolArray) -> IntArray:
        """Return the forecast from an age of 1, and what a step more of age adds to it.

        The shape is (2, N, states * links). A forecast either counts on from the present age or
        does not depend on it, so these two give it for any age.
        """

        def from_age(age: int) -> IntArray:
            ages = np.full_like(outlook.ages, age)
            by_state = []
            for certain in self._certain:
                known = replace(outlook, belief=np.tile(certain, (len(ages), 1)), ages=ages)
                by_state.append(forecast_ages(known, sends, self._risk, self._links.jitter))
            return np.hstack(by_state)

        fresh = from_age(1)
        return np.array([fresh, from_age(2) - fresh])


class LearnedModel(Knowledge):
    """Chains learned from the deliveries so far, and quantiles corrected by their own record."""

    def __init__(self, links: Links, announced: Coverage, risk: float, leads: int) -> None:
        super().__init__(links, announced, risk)
        assert links.memory
        count = len(links.pairs)
        self._learner = Learner(count, links.memory)
        self._clear = np.ones(count, dtype=bool)
        """The links that no announced outage touches in the current slot."""
        self._pending = Pending(leads, count)
        self._debts = Debts(risk, min(leads, MOST_LEADS), count)
        self._rows = np.minimum(np.arange(leads), MOST_LEADS - 1)
        self._lasting = np.zeros((1, count), np.int64)
        self._lasting_debts = Debts(risk, 1, count, _MOST_LASTING_DEBT)

    def observe(self, report: LinkReport, sent: BoolArray | None) -> None:
        """Learn from the last slot, unless an announced outage explains it, and judge what is due."""
        self._debts.judge(self._pending.due(report.step), report.ages)
        if sent is not None:
            self._learner.learn(np.where(sent & self._clear, self._prompt, 0.0), report.ages == 1)
            self._lasting_debts.judge(np.where(self._clear, self._lasting, 0), report.ages)

    def outlook(self, report: LinkReport, fleet: FleetReport, slots: int) -> Outlook:
        """Return the learned chains, under the announced outages."""
        belief, success, transition = self._learner.chains()
        caps = self._announced.caps(fleet.step, fleet.states, slots)
        self._clear = caps[0] == 1.0
        return Outlook(belief, report.ages, np.minimum(success, caps[..., None]), transition)

    def forecast(self, step: int, outlook: Outlook, sends: BoolArray) -> IntArray:
        """Return the quantiles at the corrected risks."""
        risks = self._debts.risks()[self._rows]
        risks[self._learner.slots :] = 0.0  # It looks no further ahead than it can look back.
        ages = forecast_ages(outlook, sends, risks, self._links.jitter)
        # No risk means that nothing is taken to arrive, whatever the rounding or the schedule.
        ages = np.where(risks > 0.0, ages, outlook.ages + np.arange(1, len(ages) + 1)[:, None])
        self._pending.add(step, ages)
        return ages

    def lasting_risks(self) -> Array:
        """Return the corrected risks."""
        return self._lasting_debts.risks()[0]

    def note_lasting(self, ages: IntArray) -> None:
        """Keep them, to judge them by the coming ages."""
        self._lasting = ages[None]
