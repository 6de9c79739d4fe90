"""Counts the strangers that cut in, and those among them that left too little room."""

import math

from aoi_dmpc_ros.simulation.loop import Step

_NEAR_A_LEADER = 100.0
"""Further ahead of a leader than this many metres, a change of lane is no cut-in."""


class CutIns:
    """A cut-in puts a stranger between a vehicle and whatever was directly ahead of it."""

    def __init__(self) -> None:
        self.count = self.tight = 0
        self._roomy: dict[int, int] = {}
        """By vehicle from 0, the last one to cut in, unless it has been counted as tight."""

    def add(self, step: Step) -> None:
        """Count a step."""
        before, after = step.before, step.after
        for index, (old, new) in enumerate(zip(before.strangers, after.strangers, strict=True)):
            recovers = step.commands[index].status in ("recovery", "broken_promise")
            if recovers and self._roomy.get(index) == old:
                self.tight += 1
                del self._roomy[index]
            room = before.stranger_gaps[index] if old else before.gaps[index]
            if not before.ahead[index]:
                room = _NEAR_A_LEADER if math.isnan(room) else min(room, _NEAR_A_LEADER)
            is_new = new and new != old and before.sideways == after.sideways
            if is_new and after.stranger_gaps[index] < room:
                self.count += 1
                self._roomy[index] = new
