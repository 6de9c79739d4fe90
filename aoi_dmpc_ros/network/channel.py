"""The simulated radio: walks the chains, and delivers or loses broadcasts."""

from collections.abc import Iterator

import numpy as np

from aoi_dmpc_ros.network.links import Links, Outage, success_caps
from aoi_dmpc_ros.signals import Array, Link, LinkReport

_LOSS, _CHAIN = 0, 1
_BLOCK = 256


def _luck(seed: int, purpose: int, pairs: tuple[Link, ...]) -> Iterator[Array]:
    """Yield one uniform draw per link and step, fixed by the seed, the link and the step."""
    streams = [np.random.default_rng([seed, purpose, *pair]) for pair in pairs]
    while True:
        yield from np.array([stream.random(_BLOCK) for stream in streams]).reshape(-1, _BLOCK).T


class Channel:
    """Decides, slot by slot, which packets arrive."""

    def __init__(self, links: Links, outages: tuple[Outage, ...], seed: int) -> None:
        count = len(links.pairs)
        self._links, self._outages = links, outages
        self._index = np.arange(count)
        self._loss_luck = _luck(seed, _LOSS, links.pairs)
        self._chain_luck = _luck(seed, _CHAIN, (Link(0, 0),) if links.shared else links.pairs)
        cumulative = np.cumsum(links.transition, axis=2)
        self._cumulative = cumulative / cumulative[:, :, -1:]
        # Initial states are common knowledge, which is as good as data of age 1.
        self.report = LinkReport(0, np.full(count, links.initial_state), np.ones(count, np.int64))

    def transmit(self, senders: frozenset[int]) -> list[Link]:
        """Run the current slot, move ``report`` on a step, and return the links that delivered."""
        now, pairs = self.report, self._links.pairs
        cap = success_caps(self._outages, now.step, 1)
        success = np.minimum(self._links.success[self._index, now.states], cap)
        sent = np.array([pair.sender in senders for pair in pairs], dtype=bool)
        delivered = sent & (next(self._loss_luck) < success)
        passed = self._cumulative[self._index, now.states] <= next(self._chain_luck)[:, None]
        self.report = LinkReport(
            now.step + 1, passed.sum(axis=1), np.where(delivered, 1, now.ages + 1)
        )
        return [pairs[link] for link in np.flatnonzero(delivered)]
