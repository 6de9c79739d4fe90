"""The scheduler for vehicles that relay promises, which scenarios call ``chain``."""

import math

import numpy as np

from aoi_dmpc_ros.network.scheduling.admissible import Admissible
from aoi_dmpc_ros.network.scheduling.scheduler import Scheduler, SlotProblem, Slots

_MOST_REPEATS = 2
"""How often in a row a slot is repeated. Each repeat makes every other link wait a slot."""


def cascade(order: list[int], admissible: Admissible, *, period: int, delay: int) -> Slots:
    """Return the shortest cycle in which each sender has its turn once it has heard the one before.

    That is ``1 + delay`` slots after that one's turn, so news travels as fast as it can. The cycle
    has at least ``period`` slots. Where a slot has room for several senders, several cascades run
    at once.
    """
    places = np.arange(len(order))
    shortest = max(math.ceil(len(order) / admissible.per_slot), period)
    for length in range(shortest, max(len(order), period) + 1):
        # Prompt turns use only every `apart`-th slot. If those fill up, each lap waits one more.
        apart = math.gcd(1 + delay, length)
        prompt = places * (1 + delay)
        for turns in (prompt, prompt + places * apart // length) if apart > 1 else (prompt,):
            cycle = [
                frozenset(np.compress(turns % length == slot, order).tolist())
                for slot in range(length)
            ]
            if all(map(admissible.allows, cycle)):
                return cycle
    return cycle


class Cascade(Scheduler):
    """Gives turns down the platoon, and repeats a slot whose loss leaves a receiver short of room.

    A repeat needs a schedule that is not committed. It delays every later turn by a slot. Where
    a vehicle must rest between its broadcasts, there is none.
    """

    def __init__(self, *, period: int, delay: int) -> None:
        """Take the least steps between a vehicle's broadcasts, and those that a delivery adds."""
        self._period = period
        self._delay = delay
        self._order: list[int] = []
        self._cycle: Slots = []
        self._repeats_in_a_row = 0
        self._repeats_in_all = 0

    def plan(self, problem: SlotProblem) -> Slots:
        """Return the senders of each open slot."""
        wanted = {*problem.senders[problem.weights > 0.0].tolist()} or {*problem.admissible.senders}
        order = [sender for sender in problem.order or sorted(wanted) if sender in wanted]
        if order != self._order:
            self._order = order
            self._cycle = cascade(order, problem.admissible, period=self._period, delay=self._delay)
        may_repeat = self._period == 1 and self._repeats_in_a_row < _MOST_REPEATS
        if may_repeat and self._is_repeat_needed(problem):
            self._repeats_in_a_row += 1
            self._repeats_in_all += 1
        else:
            self._repeats_in_a_row = 0
        steps = range(problem.step + len(problem.fixed), problem.step + problem.horizon)
        return [self._senders_at(step) for step in steps]

    def _senders_at(self, step: int) -> frozenset[int]:
        return self._cycle[(step - self._repeats_in_all) % len(self._cycle)]

    def _is_repeat_needed(self, problem: SlotProblem) -> bool:
        """Return whether the last slot lost a packet whose receiver could not bear another loss.

        Only links count on which a turn and its repeats can be expected to deliver a packet.
        """
        if problem.fixed or problem.room is None or not problem.step:
            return False
        outlook = problem.outlook
        sent = problem.link_use([self._senders_at(problem.step - 1)])[0]
        likely = (outlook.belief * outlook.success[0]).sum(axis=1) >= 1.0 / (_MOST_REPEATS + 1)
        lost = sent & (outlook.ages > 1) & (problem.weights > 0.0) & likely
        return bool(lost.any() and np.any(problem.room()[lost] < 2 * len(self._cycle)))
