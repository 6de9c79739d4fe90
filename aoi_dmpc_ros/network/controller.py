"""The network controller: schedules broadcasts and forecasts each link's age."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.network.chain import ChainWatch, Platoon
from aoi_dmpc_ros.network.forecast.bulletin import Bulletin
from aoi_dmpc_ros.network.forecast.knowledge import GivenModel, Knowledge, LearnedModel
from aoi_dmpc_ros.network.forecast.lasting import Chain, LastingForecaster
from aoi_dmpc_ros.network.scheduling.admissible import Admissible
from aoi_dmpc_ros.network.scheduling.chain import ChainSweep
from aoi_dmpc_ros.network.scheduling.guard import AgeGuard
from aoi_dmpc_ros.network.scheduling.scheduler import Scheduler, SlotProblem, Slots
from aoi_dmpc_ros.network.scheduling.turns import Turns
from aoi_dmpc_ros.radio.links import Coverage, Links, links_in_use
from aoi_dmpc_ros.signals import (
    Array,
    BoolArray,
    IntArray,
    LastingAge,
    Link,
    LinkReport,
    Schedule,
    Truth,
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
        self._links, self._planning, self._announced = links, planning, announced
        self._weights, self._occasional, self._senders = weights.copy(), occasional, links.senders
        self._guard = None
        if planning.max_age is not None:
            self._guard = AgeGuard(links, planning.admissible, planning.max_age)
        self._model: Knowledge = GivenModel(links, announced, planning.risk)
        if links.memory is not None:
            leads = planning.forecast_slots or planning.horizon
            self._model = LearnedModel(links, announced, planning.risk, leads)
        self._turns = Turns(self._senders, links.period)
        self._all_send = planning.admissible.unlimited and links.period == 1
        self._everyone = lru_cache(maxsize=1)(self._let_all_send)
        self._fixed: Slots = []
        self._last: tuple[int, BoolArray] | None = None
        # The reported ages of the last steps, which a delay makes the true ones of the next.
        self._recent: deque[IntArray] = deque(maxlen=links.delay + 1)
        self._watch = None if platoon is None else ChainWatch(links.pairs, platoon)
        self._forecaster = LastingForecaster(
            platoon.step if platoon else 1.0, links.delay, links.jitter
        )
        self._lasting: list[tuple[LastingAge, ...]] = [()] * len(links.pairs)
        self._lasting_made = -math.inf, b""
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

    def step(self, report: LinkReport, truth: Truth) -> Schedule:
        """Return who broadcasts in this step's slot, and each link's forecast (6).

        The scheduler plans N slots for the objective (4), and the first is carried out. Committed
        slots and a risk of 0 make the forecasts reliable, as Assumption 3.1 asks.
        """
        links, planning = self._links, self._planning
        self._observe(report)
        outlook, watch = self._model.outlook(report, truth, planning.horizon), self._watch
        reordered = watch is not None and watch.update(truth, report.ages == 1)
        wanted = links_in_use(links.pairs, self._occasional, truth)
        if self._all_send:
            senders, sends = self._everyone(wanted.tobytes())
        else:
            problem = SlotProblem(
                report.step,
                outlook,
                self._senders,
                self._weights * wanted,
                planning.admissible,
                self._fixed,
                watch.order if watch else (),
                partial(watch.room, truth) if watch else None,
            )
            slots = self._plan(problem)
            senders, sends = slots[0], problem.link_use(slots)
        self._last = report.step, sends[0]

        near = slice(planning.forecast_slots)
        outlook = replace(outlook, success=outlook.success[near]) if near.stop else outlook
        coming = self._model.forecast(report.step, outlook, sends[near])
        ages = np.vstack([*self._recent, coming]) + links.delay
        made, wanted_then = self._lasting_made
        due = report.step >= made + self._forecaster.refresh or wanted.tobytes() != wanted_then
        if watch is not None and (due or reordered):
            self._lasting_made = report.step, wanted.tobytes()
            self._lasting = self._forecast_lasting(report, truth, sends, watch.chain)
        return Schedule(report.step, senders, self._bulletin.issue(ages, self._lasting), ages)

    def _let_all_send(self, wanted: bytes) -> tuple[frozenset[int], BoolArray]:
        """Return the senders of the wanted links, and the use of each link in the coming slots."""
        chosen = self._senders[np.frombuffer(wanted, bool)]
        used = np.isin(self._senders, chosen)
        return frozenset(chosen.tolist()), np.tile(used, (self._planning.horizon, 1))

    def _forecast_lasting(
        self, report: LinkReport, truth: Truth, sends: BoolArray, chain: Chain
    ) -> list[tuple[LastingAge, ...]]:
        """Return each link's lasting ages. A link that is not in use has none."""
        used = sends.any(axis=0) | ~self._occasional
        changes = bool((self._announced.caps(truth, self._forecaster.reach) < 1.0).any())
        outlook_of, risks = partial(self._model.outlook, report, truth), self._model.lasting_risks()
        entries = self._forecaster.forecast(outlook_of, sends | ~used, chain, changes, risks)
        self._model.note_lasting(used * [own[0].link - self._links.delay for own in entries])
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
        planning, outlook, fixed = self._planning, problem.outlook, len(problem.fixed)
        shown = problem if planning.plugged_in else self._turns.with_dead_links_served(problem)
        new = [frozenset(map(int, senders)) for senders in planning.scheduler.plan(shown)]
        if fixed + len(new) != problem.horizon or not all(map(planning.admissible.allows, new)):
            raise PlatoonError(
                f"network.scheduler: must return {problem.horizon - fixed} admissible sets of "
                f"senders; at step {problem.step} it returned {[sorted(slot) for slot in new]}"
            )
        # A sweep keeps the period by itself, and would never get back into step after a refill.
        refill = not isinstance(planning.scheduler, ChainSweep)
        slots = self._turns.spaced(problem, problem.fixed + new, refill)
        kept = problem.horizon if planning.committed else 1
        if self._guard is not None:
            slots = self._guard.repair(outlook.belief, outlook.ages, slots, fixed, kept)
        self._fixed = slots[1:kept]
        return slots
