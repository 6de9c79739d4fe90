"""Carries out the manoeuvres, one at a time, and gives up those that get nowhere."""

from collections import deque
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.motion import State
from aoi_dmpc_ros.plant.lineup import Change, Lineup
from aoi_dmpc_ros.signals import Array, Command

_PROGRESS = np.array([1.0, 0.5, 1.0])
"""The rises in :meth:`Lane._standing` that count as progress, in m, m/s and m."""
_AMPLE = np.array([200.0, 0.0, 0.0])
"""Beyond these, more is no progress. So every manoeuvre ends, whatever the vehicles do."""

Sidestep = Callable[[int, Sequence[State]], bool]
"""Moves the platoon a lane to the left (1) or right (-1) if there is room, and says whether it did."""


class Order(NamedTuple):
    """A manoeuvre, the step from which it is due, and the steps that it may go without progress."""

    change: Change
    start: int
    patience: int


class Lane:
    """The platoon's lane. A vehicle outside it meets no other.

    A manoeuvre is done after a step in which its mover says so, by ``Command.clear``. The mover
    must have heard any consent that it needs over the radio: see ``safety/consent.py``.
    """

    def __init__(
        self,
        lineup: Lineup,
        orders: Sequence[Order],
        links: Collection[tuple[int, int]],
        states: Sequence[State],
        sidestep: Sidestep | None = None,
        on_path: Collection[int] = (),
    ) -> None:
        """``links`` are the radio's pairs of sender and receiver. ``on_path`` drive by PATH's law."""
        self._lineup = lineup
        self._links = set(links)
        self._numbers = range(1, len(states) + 1)
        self._sidestep = sidestep
        self._on_path = on_path
        self._pending = deque(enumerate(orders, 1))
        self._given_up: list[int] = []
        self._under_way = False
        self._best, self._progressed = _AMPLE, 0
        self.unfinished: tuple[int, ...] = ()
        """The manoeuvres that are due, but were given up or are not done yet."""
        self._show(None)
        self.update(0, [], states)

    def update(self, step: int, commands: Sequence[Command], states: Sequence[State]) -> None:
        """Finish, give up or start a manoeuvre at ``step``, after these commands."""
        if not self._pending:
            return
        if self._under_way:
            order = self._pending[0][1]
            if self._is_done(order.change, commands, states):
                self._lineup = self._lineup.after(order.change)
                self._end(given_up=False)
            elif self._steps_stalled(step, states) >= order.patience:
                self._end(given_up=True)
        while self._pending and not self._under_way and self._pending[0][1].start <= step:
            change = self._pending[0][1].change
            if self._is_possible(change):
                self._show(change)
                self._under_way = True
                self._best, self._progressed = self._standing(states), step
            else:
                self._end(given_up=True)
        due = (number for number, order in self._pending if order.start < step)
        self.unfinished = (*self._given_up, *due)

    def _is_possible(self, change: Change) -> bool:
        """After one that was given up, a manoeuvre may make no sense, or lack a radio link."""
        lineup = self._lineup
        if lineup.objection(change):
            return False
        consenter = lineup.consenter(change)
        needed = lineup.after(change).pairs | ({(consenter, change.mover)} if consenter else set())
        return needed <= self._links

    def _is_done(
        self, change: Change, commands: Sequence[Command], states: Sequence[State]
    ) -> bool:
        if change.side:  # No one gets a new predecessor, so this needs room but no consent.
            return self._sidestep is not None and self._sidestep(change.side, states)
        return self._is_agreed(change.mover, commands)

    def _is_agreed(self, mover: int, commands: Sequence[Command]) -> bool:
        """Vehicles whose own software has no radio protocol are asked directly."""
        by_radio = commands[mover - 1].by_radio
        return (commands[mover - 1].clear or not by_radio) and all(
            command.clear or (by_radio and command.by_radio)
            for command, name in zip(commands, self.next_ahead, strict=True)
            if name
        )

    def _standing(self, states: Sequence[State]) -> Array:
        """Return three measures of the manoeuvre, of which a rise in any is progress.

        Between a vehicle and its coming predecessor, room may be opening, the speeds may be
        matching, or the vehicle may be catching up. Each measure is that of the worst pair.
        """
        rows = [_AMPLE]
        for name, own in zip(self.next_ahead, states, strict=True):
            if name:
                lead, faster, _ = np.subtract(states[name - 1], own)
                rows.append(np.array([lead, faster, -lead]))
        return np.min(rows, axis=0)

    def _steps_stalled(self, step: int, states: Sequence[State]) -> int:
        now = self._standing(states)
        if (gained := now >= self._best + _PROGRESS).any():
            self._best, self._progressed = np.where(gained, now, self._best), step
        return step - self._progressed

    def _end(self, *, given_up: bool) -> None:
        number, _ = self._pending.popleft()
        if given_up:
            self._given_up.append(number)
        self._under_way = False
        self._show(None)

    def _show(self, change: Change | None) -> None:
        """Set what each vehicle is told: the fields of the same names in ``Measurement``."""
        now, numbers = self._lineup, self._numbers
        then = now.after(change) if change else now
        before = {rear: front for front, rear in now.pairs}
        changed = {rear: front for front, rear in then.pairs - now.pairs}
        mover, consenter = (change.mover, now.consenter(change)) if change else (0, 0)
        self.ahead = tuple(before.get(n, 0) for n in numbers)
        self.next_ahead = tuple(changed.get(n, 0) for n in numbers)
        self.manoeuvre = tuple(
            self._pending[0][0] if n in (mover, consenter) else 0 for n in numbers
        )
        self.awaits = tuple(consenter if n == mover else 0 for n in numbers)
        self.leads = tuple(n > 1 and now.leads(n) for n in numbers)
        heads = then.path_heads(self._on_path) | now.path_heads(self._on_path)
        self.head = tuple(heads.get(n, 0) for n in numbers)
