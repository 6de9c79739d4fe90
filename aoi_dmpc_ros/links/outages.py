"""Outages: times and stretches of road in which links deliver less."""

from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.signals.common import Array, Link, States


@dataclass(frozen=True)
class Outage:
    """Slots ``start <= k < end`` in which no link does better than ``success``."""

    start: int
    end: int
    success: float
    stretch: tuple[float, float] | None = None
    """If given, only links with a vehicle between these positions, in m, suffer."""


class Coverage:
    """The caps that outages put on the links' success. A slot lasts ``slot_seconds``."""

    def __init__(self, outages: list[Outage], pairs: tuple[Link, ...], slot_seconds: float) -> None:
        self.outages = outages
        self._ends = np.array(pairs, np.int64).reshape(-1, 2) - 1
        self._slot_seconds = slot_seconds

    def caps(self, step: int, states: States, slots: int) -> Array:
        """Return the highest chance of delivery that outages allow, shape (slots, links).

        The first slot is that of ``step``. The vehicles are assumed to keep the speeds in ``states``.
        """
        caps = np.ones((slots, len(self._ends)))
        for outage in self.outages:
            during = slice(max(outage.start - step, 0), max(outage.end - step, 0))
            cap: float | Array = outage.success
            if outage.stretch is not None:
                positions, speeds = np.array(states).T[:2]
                path = positions + self._slot_seconds * np.outer(np.arange(slots)[during], speeds)
                inside = (outage.stretch[0] <= path) & (path <= outage.stretch[1])
                cap = np.where(inside[:, self._ends].any(axis=2), cap, 1.0)
            caps[during] = np.minimum(caps[during], cap)
        return caps
