"""Who drives behind whom, and what each kind of manoeuvre makes of that."""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

Kind = Literal["join", "leave", "split", "merge", "lane"]


class Change(NamedTuple):
    """A manoeuvre. The ``mover`` is the vehicle that acts; a joiner goes ``behind`` one, or last."""

    kind: Kind
    mover: int
    behind: int | None = None
    side: int = 0
    """For a change of lane, 1 to the left or -1 to the right."""


class Lineup(NamedTuple):
    """The vehicles in the platoon's lane from the front, and those but the first that head a platoon."""

    order: tuple[int, ...]
    heads: frozenset[int]

    @property
    def pairs(self) -> set[tuple[int, int]]:
        """Each predecessor with its follower."""
        return set(pairwise(self.order))

    def ahead_of(self, vehicle: int) -> int:
        """Return a vehicle's predecessor, or 0."""
        return next((front for front, rear in pairwise(self.order) if rear == vehicle), 0)

    def behind(self, vehicle: int) -> int:
        """Return a vehicle's follower, or 0."""
        return next((rear for front, rear in pairwise(self.order) if front == vehicle), 0)

    def leads(self, vehicle: int) -> bool:
        """Return whether a vehicle heads a platoon."""
        return vehicle == self.order[0] or vehicle in self.heads

    def path_heads(self, on_path: Collection[int]) -> dict[int, int]:
        """Return the head of each vehicle in the lane that is ``on_path``, so drives by PATH's law.

        It is the nearest one ahead that does not. The law assumes that all vehicles up to the head
        keep constant gaps, and one that comes to lead a platoon never drives by it.
        """
        heads, head = {}, 0
        for vehicle in self.order:
            if vehicle in on_path:
                heads[vehicle] = head
            else:
                head = vehicle
        return heads

    def objection(self, change: Change) -> tuple[str, str] | None:
        """Return the key that makes a manoeuvre impossible now and what it must be, if there is one."""
        kind, mover, behind, _ = change
        order = list(self.order)
        if behind not in (None, *order):
            return "behind", f"must be one of the platoon at that time: {order}"
        if kind == "join":
            return (kind, f"must not be in {order} already") if mover in order else None
        allowed = {
            "leave": order if order[1:] else [],
            "split": [number for number in order if not self.leads(number)],
            "merge": sorted(self.heads),
            "lane": [mover],
        }[kind]
        return None if mover in allowed else (kind, f"must be one of {allowed} at that time")

    def after(self, change: Change) -> "Lineup":
        """Return the lineup once a possible manoeuvre is done."""
        kind, mover, behind, _ = change
        order, heads = list(self.order), set(self.heads)
        if kind == "join":
            order.insert(order.index(behind or order[-1]) + 1, mover)
        elif kind == "leave":
            order.remove(mover)
            if mover in heads:
                heads.add(self.behind(mover))
            heads &= {*order[1:]}
        elif kind == "split":
            heads.add(mover)
        elif kind == "merge":
            heads.discard(mover)
        return Lineup(tuple(order), frozenset(heads))

    def consenter(self, change: Change) -> int:
        """Return whose consent the mover needs, or 0. A split only widens a gap, and needs none."""
        if change.kind in ("split", "lane"):
            return 0
        if change.kind == "merge":
            return self.ahead_of(change.mover)
        return (self.after(change) if change.kind == "join" else self).behind(change.mover)


def first_lineup(count: int, changes: Sequence[Change]) -> Lineup:
    """Return the start. A vehicle is outside if it first joins, and a head if it first merges."""
    moves = {c.mover: c.kind for c in reversed(changes) if c.kind in ("join", "leave")}
    order = tuple(n for n in range(1, count + 1) if moves.get(n) != "join")
    lineup, heads, touched = Lineup(order, frozenset()), set(), set()
    for change in changes:  # A head's part passes to its follower when it leaves.
        if change.kind == "merge" and change.mover not in touched:
            heads.add(change.mover)
        touched.add(change.mover)
        if lineup.objection(change) is None:
            lineup = lineup.after(change)
        touched |= lineup.heads
    return Lineup(order, frozenset(heads) & {*order[1:]})
