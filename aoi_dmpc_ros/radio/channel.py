"""The simulated radio: hands broadcasts to a medium, delays what gets through, and delivers it."""

from collections import deque
from collections.abc import Mapping
from typing import Generic, TypeVar

import numpy as np

from aoi_dmpc_ros.links.model import Links
from aoi_dmpc_ros.links.outages import Coverage
from aoi_dmpc_ros.radio.medium import JITTER, LOSS, Medium, Slot, luck
from aoi_dmpc_ros.signals import IntArray, LinkReport, Truth

Payload = TypeVar("Payload")


class Channel(Generic[Payload]):
    """Decides, slot by slot, which packets arrive."""

    def __init__(self, links: Links, medium: Medium, coverage: Coverage, seed: int) -> None:
        count = len(links.pairs)
        self._links = links
        self.medium = medium
        self.coverage = coverage
        self._senders = [pair.sender for pair in links.pairs]
        self._receivers = [pair.receiver for pair in links.pairs]
        self._loss_luck = luck(seed, LOSS, links.pairs)
        self._jitter_luck = luck(seed, JITTER, links.pairs)
        self._held = np.full((links.jitter + 1, count), -1)
        self._sent: deque[Mapping[int, Payload]] = deque(maxlen=medium.latest + links.jitter + 1)
        self._on_the_way: deque[list[tuple[int, Payload]]] = deque([] for _ in range(links.delay))
        # Initial states are common knowledge, which is as good as data of age 1.
        self.report = LinkReport(0, medium.states, np.ones(count, np.int64))

    def transmit(self, packets: Mapping[int, Payload], truth: Truth) -> list[tuple[int, Payload]]:
        """Simulate one slot, in which the keys of ``packets`` broadcast, and update ``report``.

        Each link's age follows (1): it becomes 1 on a delivery, and otherwise grows by 1. A packet
        that comes late brings its own age, and one that a newer has overtaken is dropped. Return
        the pairs of receiver and packet that arrive in time for the next step.
        """
        senders, receivers = self._senders, self._receivers
        step = self.report.step
        self._sent.appendleft(dict(packets))
        sent = np.fromiter(map(packets.__contains__, senders), bool, len(senders))
        caps = self.coverage.caps(truth.step, truth.states, 1)[0]
        stamps = self.medium.carry(Slot(step, packets, truth, sent, next(self._loss_luck), caps))
        lags = step - (self._jitter(stamps, step) if self._links.jitter else stamps)
        newer = (lags < self.report.ages).nonzero()[0]
        ages = np.minimum(lags, self.report.ages) + 1
        self.report = LinkReport(step + 1, self.medium.states, ages)
        lucky = zip(newer.tolist(), lags[newer].tolist(), strict=True)
        by_lag = list(self._sent)
        self._on_the_way.append([(receivers[n], by_lag[lag][senders[n]]) for n, lag in lucky])
        return self._on_the_way.popleft()

    def _jitter(self, stamps: IntArray, step: int) -> IntArray:
        """Hold each packet back for a random number of slots, and return those that are due."""
        held = self._held
        waits = (next(self._jitter_luck) * len(held)).astype(np.int64)
        places = (step + waits) % len(held), np.arange(len(stamps))
        held[places] = np.maximum(held[places], stamps)
        due = held[step % len(held)].copy()
        held[step % len(held)] = -1
        return due
