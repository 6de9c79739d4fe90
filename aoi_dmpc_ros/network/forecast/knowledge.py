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
from aoi_dmpc_ros.network.forecast.lasting import LastingOutlook, Record
from aoi_dmpc_ros.network.forecast.learning import Chains, Learner
from aoi_dmpc_ros.network.forecast.steady import SteadyChains
from aoi_dmpc_ros.signals.common import Array, BoolArray, IntArray, LinkReport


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

    def lasting_outlook(self, report: LinkReport, fleet: FleetReport, slots: int) -> LastingOutlook:
        """Return the links over the coming slots, as gaps are to be sized by them."""
        return LastingOutlook(self.outlook(report, fleet, slots), record=None)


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


def _under(caps: Array, chains: Chains, ages: IntArray) -> Outlook:
    """Return the outlook of learned chains under the ``caps`` of outages, shape (slots, links)."""
    success = np.minimum(chains.success, caps[..., None])
    return Outlook(chains.belief, ages, success, chains.transition)


class LearnedModel(Knowledge):
    """Chains learned from the deliveries so far, and quantiles corrected by their own record."""

    def __init__(self, links: Links, announced: Coverage, risk: float, leads: int) -> None:
        super().__init__(links, announced, risk)
        assert links.memory
        count = len(links.pairs)
        self._learner = Learner(count, links.memory, links.prior)
        self._chains = self._learner.chains()
        self._steady = SteadyChains(self._chains, risk=risk, memory=links.memory)
        self._known_slots = 0 if links.prior is None else links.prior.slots
        self._clear = np.ones(count, dtype=bool)
        """The links that no announced outage touches in the current slot."""
        self._pending = Pending(leads, count)
        self._debts = Debts(risk, min(leads, MOST_LEADS), count)
        self._rows = np.minimum(np.arange(leads), MOST_LEADS - 1)

    def observe(self, report: LinkReport, sent: BoolArray | None) -> None:
        """Learn from the last slot, unless an announced outage explains it, and judge what is due."""
        self._debts.judge(self._pending.due(report.step), report.ages)
        if sent is not None:
            exposure = np.where(sent & self._clear, self._prompt, 0.0)
            delivered = report.ages == 1
            before = self._chains
            self._learner.learn(exposure, delivered)
            self._chains = self._learner.chains()
            self._steady.observe(exposure, delivered, before, self._chains)

    def outlook(self, report: LinkReport, fleet: FleetReport, slots: int) -> Outlook:
        """Return the learned chains, under the announced outages."""
        caps = self._announced.caps(fleet.step, fleet.states, slots)
        self._clear = caps[0] == 1.0
        return _under(caps, self._chains, report.ages)

    def lasting_outlook(self, report: LinkReport, fleet: FleetReport, slots: int) -> LastingOutlook:
        """Return the steady chains under the announced outages, and the record that limits them."""
        caps = self._announced.caps(fleet.step, fleet.states, slots)
        record = Record(self._steady.longest, clear=caps == 1.0)
        return LastingOutlook(_under(caps, self._steady.chains, report.ages), record)

    def forecast(self, step: int, outlook: Outlook, sends: BoolArray) -> IntArray:
        """Return the quantiles at the corrected risks."""
        risks = self._debts.risks()[self._rows]
        # It looks no further ahead than it can look back.
        risks[self._known_slots + self._learner.slots :] = 0.0
        ages = forecast_ages(outlook, sends, risks, self._links.jitter)
        # No risk means that nothing is taken to arrive, whatever the rounding or the schedule.
        ages = np.where(risks > 0.0, ages, outlook.ages + np.arange(1, len(ages) + 1)[:, None])
        self._pending.add(step, ages)
        return ages
