"""What decides the fate of a broadcast: a chain or a log here, and a radio in each subfolder."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.links.model import Links
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray, Link, Truth

LOSS, CHAIN, OFFSET, JITTER, SIDELINK = range(5)
"""The purposes of random numbers. Each has streams of its own."""
_BLOCK = 256
"""Numbers are drawn for this many steps at once, which saves calls and changes none of them."""


def luck(seed: int, purpose: int, pairs: tuple[Link, ...]) -> Iterator[Array]:
    """Yield, step by step, a uniform random number for each link.

    Each depends only on the seed, the ``purpose``, the link and the step, so that runs with
    different controllers or schedules meet the same losses.
    """
    streams = [np.random.default_rng([seed, purpose, *pair]) for pair in pairs]
    while True:
        yield from np.array([stream.random(_BLOCK) for stream in streams]).reshape(-1, _BLOCK).T


class Slot(NamedTuple):
    """One slot's broadcasts. The arrays have an entry per link."""

    step: int
    packets: Mapping[int, object]
    """By sender."""
    truth: Truth
    sent: BoolArray
    draws: Array
    """Uniform random numbers."""
    caps: Array
    """The highest chance of delivery that outages allow."""

    def by_chance(self, success: Array) -> IntArray:
        """Return what :meth:`Medium.carry` does, for links that deliver at once or never."""
        return np.where(self.sent & (self.draws < np.minimum(success, self.caps)), self.step, -1)


class Medium(ABC):
    """Carries broadcasts, one slot after the other."""

    states: IntArray
    """Of the links' chains, as far as the network controller is told them; otherwise 0."""
    latest = 0
    """The most slots that a packet can take beyond its own."""
    load: float | None = None
    """The share of the last slot in which the vehicles found the channel busy, if that is known."""

    @abstractmethod
    def carry(self, slot: Slot) -> IntArray:
        """Return, by link, the step of the newest packet that arrives in this slot, or -1."""


class Chains(Medium):
    """Each link delivers by the state of its Markov chain, and by its length."""

    def __init__(self, links: Links, seed: int) -> None:
        self._links = links
        self._index = np.arange(len(links.pairs))
        self._luck = luck(seed, CHAIN, (Link(0, 0),) if links.shared else links.pairs)
        cumulative = np.cumsum(links.transition, axis=2)
        self._cumulative = cumulative / cumulative[:, :, -1:]
        self._true = np.full(len(links.pairs), links.initial_state)
        self.states = self._true if links.observable else np.zeros_like(self._true)

    def carry(self, slot: Slot) -> IntArray:
        """Draw the deliveries, and then the chains' next states."""
        links = self._links
        success = links.success[self._index, self._true]
        if links.reach is not None:
            success = success * links.reach.chances(slot.truth.states, 1)[0]
        passed = self._cumulative[self._index, self._true] <= next(self._luck)[:, None]
        self._true = passed.sum(axis=1)
        if links.observable:
            self.states = self._true
        return slot.by_chance(success)


class Replay(Medium):
    """A measured log with an outcome per slot, looped, each link from its own seeded offset."""

    def __init__(self, log: BoolArray, pairs: tuple[Link, ...], seed: int) -> None:
        self._log = log
        self.states = np.zeros(len(pairs), np.int64)
        self._starts = (next(luck(seed, OFFSET, pairs)) * len(log)).astype(np.int64)

    def carry(self, slot: Slot) -> IntArray:
        """Look the deliveries up."""
        return slot.by_chance(self._log[(self._starts + slot.step) % len(self._log)].astype(float))
