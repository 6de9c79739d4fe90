"""The schedule with the least expected age over the horizon, by exhaustive search."""

from itertools import islice

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.network.scheduling.scheduler import Scheduler, SlotProblem, Slots

MOST_SCHEDULES = 200_000
"""The search runs at every step, and this many take a good part of one."""
MOST_NUMBERS = 40_000_000
"""The search holds a number for each schedule, link and state of the link's chain."""


class Optimal(Scheduler):
    """Solves (4) exactly, by evaluating every sequence of sets to which no sender can be added."""

    def plan(self, problem: SlotProblem) -> Slots:
        """Return the senders of each open slot."""
        outlook = problem.outlook
        count = problem.horizon - len(problem.fixed)
        no_gains = np.zeros(problem.senders.max() + 1)
        most = min(MOST_SCHEDULES, MOST_NUMBERS // outlook.belief.size)
        options = list(islice(problem.admissible.ranked(no_gains), most + 1))
        if len(options) ** count > most:
            compared = f"{len(options)}^{count}" if len(options) <= most else f"over {most:,}"
            raise InputError(
                f"network.scheduler: optimal would compare {compared} schedules, and the limit is "
                f"{most:,} for these links; shorten network.horizon, or choose another scheduler"
            )
        choices = [problem.link_use([slot]) for slot in problem.fixed]
        choices += [problem.link_use(options)] * count
        # By link, schedule so far and chain state, as in `age_moments`.
        mu = (outlook.belief * outlook.ages[:, None])[:, None]
        cost = np.zeros(1)
        for slot, sends in enumerate(choices):
            kept = 1.0 - sends.T[:, :, None] * outlook.success[slot][:, None]
            mu = (mu[:, :, None] * kept[:, None]).reshape(len(mu), -1, mu.shape[2])
            mu = mu @ outlook.transition + outlook.distribution[slot + 1][:, None]
            cost = cost.repeat(len(sends)) + problem.weights @ mu.sum(axis=2)
        best = int(cost.argmin())
        return [
            options[best // len(options) ** place % len(options)]
            for place in reversed(range(count))
        ]
