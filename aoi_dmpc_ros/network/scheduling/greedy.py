"""The paper's greedy multi-step scheduler, equation (5)."""

from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.network.forecast.ages import Outlook, age_moments, expected_ages
from aoi_dmpc_ros.network.scheduling.scheduler import Scheduler, SlotProblem, Slots
from aoi_dmpc_ros.signals.common import Array, BoolArray


def _worth(outlook: Outlook, failure: Array) -> Array:
    """Return how much a broadcast lowers the objective (3), per step of age that it would erase.

    The shape is (N, links, states). It is ``q`` times the expected number of steps in the horizon
    for which that age would otherwise have persisted.
    """
    later = np.ones((*outlook.success.shape, 1))
    for slot in range(len(failure) - 1, 0, -1):
        later[slot - 1] += failure[slot] @ later[slot]
    return outlook.success * (outlook.transition @ later)[..., 0]


def sending_gains(outlook: Outlook, sends: BoolArray) -> Array:
    """Return by how much a link's objective (3) falls if it also uses a slot that is unused.

    ``sends`` and the result, in steps, have shape (N, links). The objective is affine in each
    slot's decision, so one pass forward for the ages and one backward for their later cost give
    the exact gain of every slot and link at once.
    """
    failure = outlook.failure(sends)
    return (age_moments(outlook, failure)[:-1] * _worth(outlook, failure)).sum(axis=2)


def relaxed(outlook: Outlook) -> Outlook:
    """Return the links as the relaxed objective in (5) sees them.

    Each slot then succeeds independently, with its mean chance ``sigma T^l q``. That is a chain
    of one state.
    """
    links = len(outlook.ages)
    mean = (outlook.distribution[:-1] * outlook.success).sum(axis=2, keepdims=True)
    return Outlook(np.ones((links, 1)), outlook.ages, mean, np.ones((links, 1, 1)))


def _fill_best_first(problem: SlotProblem, outlook: Outlook) -> Slots:
    """Solve (5): fix the open slot and the senders that gain most, until no slot is open."""
    unfilled = list(range(len(problem.fixed), problem.horizon))
    slots = problem.fixed + [frozenset()] * len(unfilled)
    sends = problem.link_use(slots)
    gains = sending_gains(outlook, sends)
    while True:
        by_sender = gains[unfilled] @ problem.by_sender
        index = int(problem.admissible.best_totals(by_sender).argmax()) if len(unfilled) > 1 else 0
        slot = unfilled.pop(index)
        slots[slot] = problem.admissible.best(by_sender[index])
        if not unfilled:
            return slots
        sends[slot] = changed = problem.link_use([slots[slot]])[0]
        gains[:, changed] = sending_gains(outlook.of_links(changed), sends[:, changed])


def _fill_in_time_order(problem: SlotProblem) -> Slots:
    """Give each open slot its best senders, from the first slot to the last.

    :func:`_worth` depends only on later slots, which are still unused, so it is computed once.
    """
    outlook = problem.outlook
    slots = list(problem.fixed)
    sends = problem.link_use(slots + [frozenset()] * (problem.horizon - len(slots)))
    failure = outlook.failure(sends)
    worth = _worth(outlook, failure)
    mu = age_moments(outlook, failure)[len(slots)]
    for slot in range(len(slots), problem.horizon):
        slots.append(problem.admissible.best((mu * worth[slot]).sum(axis=1) @ problem.by_sender))
        mu = outlook.moments_after(slot, mu, problem.link_use(slots[-1:])[0])
    return slots


@dataclass(frozen=True)
class Greedy(Scheduler):
    """Solves (5): fixes the slot and the senders that lower the expected age most, again and again.

    That order favours the middle of the horizon and leaves the first slot to whoever remains,
    which re-planning repeats at every step. So the slots are also filled in time order, and the
    better of the two schedules stands.
    """

    exact: bool = True
    """If false, the paper's own scheme: the relaxed objective, and its order alone."""

    def plan(self, problem: SlotProblem) -> Slots:
        """Return the senders of each open slot."""
        outlook = problem.outlook if self.exact else relaxed(problem.outlook)
        fixed = len(problem.fixed)
        slots = _fill_best_first(problem, outlook)
        if self.exact and problem.horizon - fixed > 1:
            other = _fill_in_time_order(problem)
            first, second = (
                expected_ages(outlook, problem.link_use(s)).sum(axis=0) @ problem.weights
                for s in (slots, other)
            )
            slots = slots if first < second - 1e-9 else other
        return slots[fixed:]
