"""Schedulers that decide one slot at a time."""

from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.network.scheduling.scheduler import Scheduler, SlotProblem, Slots


class RoundRobin(Scheduler):
    """Gives the senders, or the listed sets, their turns in order."""

    def plan(self, problem: SlotProblem) -> Slots:
        """Return the senders of each open slot."""
        admissible = problem.admissible
        steps = range(problem.step + len(problem.fixed), problem.step + problem.horizon)
        if admissible.listed:
            return [admissible.listed[step % len(admissible.listed)] for step in steps]
        senders = np.array(admissible.senders)
        stride = 1 if admissible.interfering else admissible.per_slot
        slots = []
        for step in steps:
            priority = np.zeros(senders.max() + 1)
            priority[senders] = -((np.arange(len(senders)) - step * stride) % len(senders))
            slots.append(next(admissible.ranked(priority)))
        return slots


@dataclass(frozen=True)
class Myopic(Scheduler):
    """Oldest-first serves the greatest age ``a``; max-weight the greatest ``p a (a + 2)``.

    Both weigh the links, and use expected ages and chances for the slots ahead.
    """

    max_weight: bool

    def plan(self, problem: SlotProblem) -> Slots:
        """Return the senders of each open slot."""
        outlook = problem.outlook
        slots = list(problem.fixed)
        mu = outlook.belief * outlook.ages[:, None]
        for slot, success in enumerate(outlook.success):
            if slot == len(slots):
                score = mu.sum(axis=1)
                if self.max_weight:
                    chance = (outlook.distribution[slot] * success).sum(axis=1)
                    score = score * (score + 2.0) * chance
                slots.append(problem.admissible.best(score @ problem.by_sender))
            mu = outlook.moments_after(slot, mu, problem.link_use([slots[slot]])[0])
        return slots[len(problem.fixed) :]
