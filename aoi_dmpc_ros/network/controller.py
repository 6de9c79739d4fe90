"""The network controller: schedules broadcasts and forecasts each link's age."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.links.model import Links
from aoi_dmpc_ros.links.outages import Coverage
from aoi_dmpc_ros.network.fleet import FleetReport
from aoi_dmpc_ros.network.forecast.bulletin import Bulletin
from aoi_dmpc_ros.network.forecast.knowledge import GivenModel, Knowledge, LearnedModel
from aoi_dmpc_ros.network.forecast.lasting import LastingForecaster, Relays
from aoi_dmpc_ros.network.relays import Platoon, RelayWatch
from aoi_dmpc_ros.network.scheduling.admissible import Admissible
from aoi_dmpc_ros.network.scheduling.cascade import Cascade
from aoi_dmpc_ros.network.scheduling.max_age import AgeLimiter
from aoi_dmpc_ros.network.scheduling.scheduler import Scheduler, SlotProblem, Slots
from aoi_dmpc_ros.network.scheduling.turns import Turns
from aoi_dmpc_ros.signals.common import (
    Array,
    BoolArray,
    IntArray,
    LastingAge,
    Link,
    LinkReport,
    Schedule,
)


@dataclass(frozen=True)
class Planning:
    """How the network controller plans."""

    scheduler: Scheduler
    admissible: Admissible
    horizon: int
    risk: float
    committed: bool
    """Whether slots, once announced, stay, so that only the last is chosen anew."""
    max_age: int | None
    forecast_slots: int | None = None
    """How many of the slots are forecast one by one. By default, all."""
    plugged_in: bool = False
    """Whether the scheduler is a user's, which is shown the true ages of dead links too."""


class NetworkController:
    """Plans the coming slots at every step, and forecasts the ages that follow."""

    def __init__(
        self,
        links: Links,
        planning: Planning,
        weights: Array,
        announced: Coverage,
        occasional: BoolArray,
        platoon: Platoon | None = None,
    ) -> None:
        """Take the ``weights`` of (4), shape (links,), and the outages that are ``announced``.

        ``occasional`` marks the links that count only while their receiver follows their sender.
        With a ``platoon``, the forecasts also hold the lasting ages that gaps are sized by.
        """
        self._links = links
        self._planning = planning
        self._announced = announced
        self._weights = weights.copy()
        self._occasional = occasional
        self._senders = links.senders
        self._limiter = None
        if planning.max_age is not None:
            self._limiter = AgeLimiter(links, planning.admissible, planning.max_age)
        self._model: Knowledge = GivenModel(links, announced, planning.risk)
        if links.memory is not None:
            leads = planning.forecast_slots or planning.horizon
            self._model = LearnedModel(links, announced, planning.risk, leads)
        self._turns = Turns(self._senders, links.period)
        self._all_send = planning.admissible.unlimited and links.period == 1
        self._everyone = lru_cache(maxsize=1)(self._let_all_send)
        self._fixed: Slots = []
        self._last: tuple[int, BoolArray] | None = None
        """The last step, and the links that were used in its slot."""
        # The reported ages of the last steps, which a delay makes the true ones of the next.
        self._recent: deque[IntArray] = deque(maxlen=links.delay + 1)
        self._watch = None if platoon is None else RelayWatch(links.pairs, platoon)
        self._forecaster = LastingForecaster(
            platoon.slot_seconds if platoon else 1.0, links.delay, links.jitter
        )
        self._lasting: list[tuple[LastingAge, ...]] = [()] * len(links.pairs)
        self._lasting_due = 0
        self._lasting_links = b""
        """Which links were in use when the lasting ages were made."""
        self._bulletin = Bulletin(links.pairs)

    def set_weights(self, receiver: int, weights: Mapping[int, float]) -> None:
        """Change how much a vehicle's links count, by sender."""
        for sender, weight in weights.items():
            if Link(sender, receiver) not in self._links.pairs or not 0.0 <= weight <= 1e9:
                raise InputError(
                    f"link weights: vehicle {receiver} gave {weight} for vehicle {sender}, "
                    "but must name a neighbour and a weight from 0 to 1e9"
                )
        for sender, weight in weights.items():
            self._weights[self._links.pairs.index(Link(sender, receiver))] = weight

    def step(self, report: LinkReport, fleet: FleetReport) -> Schedule:
        """Return who broadcasts in this step's slot, and each link's forecast (6).

        The scheduler plans N slots for the objective (4), and the first is carried out. Committed
        slots and a risk of 0 make the forecasts reliable, as Assumption 3.1 asks.
        """
        planning = self._planning
        watch = self._watch
        self._observe(report)
        outlook = self._model.outlook(report, fleet, planning.horizon)
        reordered = watch is not None and watch.update(fleet, report.ages == 1)
        wanted = fleet.links_in_use(self._links.pairs, self._occasional)
        if self._all_send:
            senders, sends = self._everyone(wanted.tobytes())
        else:
            problem = SlotProblem(
                step=report.step,
                outlook=outlook,
                senders=self._senders,
                weights=np.where(wanted, self._weights, 0.0),
                admissible=planning.admissible,
                fixed=self._fixed,
                order=watch.order if watch else (),
                room=partial(watch.room, fleet) if watch else None,
            )
            slots = self._plan(problem)
            senders = slots[0]
            sends = problem.link_use(slots)
        self._last = report.step, sends[0]

        near = slice(planning.forecast_slots)
        outlook = replace(outlook, success=outlook.success[near]) if near.stop else outlook
        coming = self._model.forecast(report.step, outlook, sends[near])
        ages = np.vstack([*self._recent, coming]) + self._links.delay
        is_stale = report.step >= self._lasting_due or wanted.tobytes() != self._lasting_links
        if watch is not None and (is_stale or reordered):
            self._lasting_due = report.step + self._forecaster.refresh
            self._lasting_links = wanted.tobytes()
            self._lasting = self._forecast_lasting(report, fleet, sends, watch.relays)
        return Schedule(report.step, senders, self._bulletin.issue(ages, self._lasting), ages)

    def _let_all_send(self, wanted: bytes) -> tuple[frozenset[int], BoolArray]:
        """Return the senders of the wanted links, and the use of each link in the coming slots."""
        chosen = self._senders[np.frombuffer(wanted, bool)]
        used = np.isin(self._senders, chosen)
        return frozenset(chosen.tolist()), np.tile(used, (self._planning.horizon, 1))

    def _forecast_lasting(
        self, report: LinkReport, fleet: FleetReport, sends: BoolArray, relays: Relays
    ) -> list[tuple[LastingAge, ...]]:
        """Return each link's lasting ages. A link that is not in use has none."""
        used = sends.any(axis=0) | ~self._occasional
        caps = self._announced.caps(fleet.step, fleet.states, self._forecaster.reach)
        entries = self._forecaster.forecast(
            partial(self._model.lasting_outlook, report, fleet),
            sends | ~used,
            relays,
            self._planning.risk,
            outage_in_reach=bool((caps < 1.0).any()),
        )
        return [own if is_used else () for own, is_used in zip(entries, used, strict=True)]

    def _observe(self, report: LinkReport) -> None:
        if self._last is not None and not self._all_send:
            self._turns.note(*self._last, report.ages)
        if self._last is None or self._last[0] != report.step - 1:
            # The first step, or one after a gap: nothing is on its way, and no slot is fixed.
            self._fixed = []
            self._recent.extend(report.ages - lag for lag in range(self._links.delay, 0, -1))
            self._model.observe(report, None)
        else:
            self._model.observe(report, self._last[1])
        self._recent.append(report.ages)

    def _plan(self, problem: SlotProblem) -> Slots:
        planning = self._planning
        outlook = problem.outlook
        fixed = len(problem.fixed)
        shown = problem if planning.plugged_in else self._turns.with_dead_links_served(problem)
        new = [frozenset(map(int, senders)) for senders in planning.scheduler.plan(shown)]
        if fixed + len(new) != problem.horizon or not all(map(planning.admissible.allows, new)):
            raise PlatoonError(
                f"network.scheduler: must return {problem.horizon - fixed} admissible sets of "
                f"senders; at step {problem.step} it returned {[sorted(slot) for slot in new]}"
            )
        # A cascade keeps the period by itself, and would never get back into step after a refill.
        refill = not isinstance(planning.scheduler, Cascade)
        slots = self._turns.spaced(problem, problem.fixed + new, refill=refill)
        kept = problem.horizon if planning.committed else 1
        if self._limiter is not None:
            slots = self._limiter.repair(outlook.belief, outlook.ages, slots, fixed, kept)
        self._fixed = slots[1:kept]
        return slots
