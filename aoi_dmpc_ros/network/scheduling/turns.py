"""Two rules that hold under any scheduler: a least time between broadcasts, and no starving."""

from dataclasses import replace

import numpy as np

from aoi_dmpc_ros.network.scheduling.scheduler import SlotProblem, Slots
from aoi_dmpc_ros.signals.common import BoolArray, IntArray

_FEWEST_TRIES = 10
_UNLIKELY = 1e-3
"""A link counts as dead once it has lost so many packets in a row, and so many that the best
link would do so with no more than this chance."""


class Turns:
    """Remembers when each link was last used, and how many packets it has lost in a row."""

    def __init__(self, senders: IntArray, period: int) -> None:
        self._senders = senders
        self._period = period
        self._used = np.full(len(senders), -period)
        self._lost = np.zeros(len(senders), np.int64)

    def note(self, step: int, sent: BoolArray, ages: IntArray) -> None:
        """Take the links that were used in the slot of ``step``, and the ages after it."""
        self._used[sent] = step
        self._lost[sent] += 1
        self._lost = np.minimum(self._lost, ages - 1)

    def with_dead_links_served(self, problem: SlotProblem) -> SlotProblem:
        """Return the problem as if each dead link delivered all its packets.

        A dead link's age grows without bound, so a scheduler that goes by ages would in time give
        it every slot. Seen like this it gets a plain turn, which also shows when it is back.
        """
        if self._lost.max() < _FEWEST_TRIES:
            return problem
        outlook = problem.outlook
        best = float((outlook.belief * outlook.success[0]).sum(axis=1).max())
        dead = (self._lost >= _FEWEST_TRIES) & (
            np.power(1.0 - min(best, 1.0), self._lost) <= _UNLIKELY
        )
        ages = np.where(dead, problem.step - self._used, outlook.ages)
        success = np.where(dead[:, None], 1.0, outlook.success)
        return replace(problem, outlook=replace(outlook, ages=ages, success=success))

    def spaced(self, problem: SlotProblem, slots: Slots, *, refill: bool) -> Slots:
        """Return the slots without the broadcasts that come too soon after the sender's last.

        With ``refill``, their places go to those that may send and have waited longest.
        """
        if self._period == 1:
            return slots
        last = dict(zip(self._senders.tolist(), self._used.tolist(), strict=True))
        wanted = sorted({*self._senders[problem.weights > 0.0].tolist()})
        result = []
        for step, senders in enumerate(slots, problem.step):
            kept = frozenset(n for n in senders if step - last[n] >= self._period)
            if refill and kept != senders:
                for n in sorted(wanted, key=last.__getitem__):
                    if step - last[n] >= self._period and problem.admissible.allows(kept | {n}):
                        kept |= {n}
            last.update(dict.fromkeys(kept, step))
            result.append(kept)
        return result
