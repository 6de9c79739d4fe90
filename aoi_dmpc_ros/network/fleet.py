"""What the network controller is told of the vehicles."""

from dataclasses import dataclass

from aoi_dmpc_ros.signals.common import Array, BoolArray, Link, States


@dataclass(frozen=True)
class FleetReport:
    """What each vehicle could say of itself at the start of a step. Vehicle 1 comes first."""

    step: int
    states: States
    """Its state. On a road that begins with the position in m and the speed in m/s."""
    gaps: Array
    """Its gap to its predecessor in m, or NaN if it has none."""
    predecessors: tuple[int, ...]
    """Whom it follows, or 0."""
    next_predecessors: tuple[int, ...]
    """Whom it will follow once its manoeuvre is done, or 0."""
    awaited: tuple[int, ...]
    """Whose consent it waits for, or 0. Empty if no one waits."""

    def links_in_use(self, pairs: tuple[Link, ...], occasional: BoolArray) -> BoolArray:
        """Mark the links that count now.

        An ``occasional`` link counts only if its receiver follows its sender, is about to, or waits
        for it. The others always count.
        """
        in_use = ~occasional
        roles = self.predecessors, self.next_predecessors, self.awaited
        for link in occasional.nonzero()[0]:
            sender, receiver = pairs[link]
            in_use[link] = any(names[receiver - 1] == sender for names in roles if names)
        return in_use
