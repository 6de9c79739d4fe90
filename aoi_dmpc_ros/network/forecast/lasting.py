"""Forecasts that last long enough to size a gap by, for single links and for relayed news.

Vehicles that promise relay the news of a *head*, the nearest vehicle ahead that relays nothing.
What vehicle ``i`` knows of its head is as old as

    A_i(k) = a_i(k) + A_(i-1)(k - a_i(k)),

where ``a_i`` is the age on its own link. Unrolled, that is ``a_i`` plus the age of each link further
ahead, taken in a slot in which that link's receiver broadcasts. So the law of ``A_i`` is a
convolution. This is exact for independent links that do not change with time, if all send in
every slot or each sends once in a fixed cycle; otherwise it is an approximation.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.network.forecast.ages import Outlook, silences
from aoi_dmpc_ros.signals.common import Array, BoolArray, IntArray, LastingAge

OLDEST = 10.0
"""Seconds. No forecast exceeds this for one link, since no one would keep a longer time gap."""
_REFRESH = 1.0
"""Seconds for which a forecast is used. A gap takes several times as long to follow it."""
_FIRST_LEAD = 5.0
"""Seconds. A gap cannot follow what changes sooner."""
_LAST_LEAD = 60.0
"""Seconds. A gap need not open for what comes later."""
_MOST_SLOTS = 1500
"""Limits the work where steps are short. It cuts the last lead for steps below 40 ms."""
_NEGLIGIBLE = 1e-3
"""A tail below this share of the risk is cut off."""
_ROUNDING = 1.0 + 1e-9
"""A factor on a risk, so that the convolutions' rounding cannot lift an equal chance above it."""


@dataclass(frozen=True)
class Relays:
    """How news passes down the platoon. Both arrays have an entry per link."""

    upstream: IntArray
    """The link on which this one's sender hears its predecessor, or -1 if the sender is a head."""
    order: IntArray
    """The links, each after its upstream one."""

    def summed(self, values: Array) -> Array:
        """Return, by link, the sum of its value and those of all links upstream of it."""
        sums = values.copy()
        for link in self.order[self.upstream[self.order] >= 0]:
            sums[link] += sums[self.upstream[link]]
        return sums


class Record(NamedTuple):
    """What a learned link has shown. No worse is forecast, unless an announced outage explains it."""

    longest: IntArray
    """The most losses in a row, by link."""
    clear: BoolArray
    """The slots that no such outage touches, shape (slots, links)."""


class LastingOutlook(NamedTuple):
    """The links over the coming slots. Chains that are known to be true need no ``record``."""

    outlook: Outlook
    record: Record | None

    def silences(self, sends: BoolArray, jitter: int, first: int) -> Iterator[Array]:
        """Yield ``P(age > n)`` for ``n`` = 1 to ``first``, at the start of each slot from ``first`` on.

        Each has the shape (slots, links).
        """
        tails = islice(silences(self.outlook, sends[:-1], jitter, first - 1), first)
        if self.record is None:
            yield from (tail.T for tail in tails)
            return
        tries = np.zeros(sends.shape, np.int64)  # Before each slot.
        tries[1:] = (sends & self.record.clear)[:-1].cumsum(axis=0)
        for n, tail in enumerate(tails, 1):
            losses = tries[first:] - tries[first - n : -n]
            yield np.where(losses <= self.record.longest, tail.T, 0.0)


def _age_tails(
    known: LastingOutlook,
    sends: BoolArray,
    relayed: BoolArray,
    *,
    first: int,
    block: int,
    least: float,
    jitter: int,
) -> tuple[Array, Array]:
    """Return ``P(age > n)`` at the start of the slots from ``first`` on, in blocks of ``block`` slots.

    The first result is the highest in each block, and the second the mean over the slots in which
    the link's news is ``relayed``. Their shape is (blocks, links, ages): ``n`` runs from 0 until
    every chance is at most ``least``, and no further than ``first``.
    """
    marked = relayed[first:].reshape(-1, block, sends.shape[1])
    marked = marked | ~marked.any(axis=1, keepdims=True)
    shares = np.where(marked, 1.0 / np.count_nonzero(marked, axis=1, keepdims=True), 0.0)
    highest = [np.ones(marked[:, 0].shape)]
    mean = highest.copy()
    for chances in known.silences(sends, jitter, first):
        tail = chances.reshape(marked.shape)
        highest.append(tail.max(axis=1))
        mean.append((tail * shares).sum(axis=1))
        if highest[-1].max() <= least:
            break
    return np.stack(highest, axis=2), np.stack(mean, axis=2)


def _laws(tails: Array) -> Array:
    """Return ``P(age = n)`` from ``P(age > n)``, by link. What a tail leaves goes to the last age."""
    laws = np.zeros(tails.shape)
    laws[:, 1:] = (tails[:, :-1] - tails[:, 1:]).clip(min=0.0)
    laws[:, -1] += tails[:, -1]
    return laws


def _quantile(law: Array, risk: float) -> IntArray:
    """Return the least ``n`` with ``P(age > n) <= risk``, where ``n`` runs along the first axis."""
    return (law[:0:-1].cumsum(axis=0) > risk * _ROUNDING).sum(axis=0)


def _relayed_ages(highest: Array, mean: Array, relays: Relays, risk: float) -> IntArray:
    """Return the quantiles of ``a_i``, ``A_i`` and ``A_(i-1)``, shape (links, 3), from one block's tails."""
    upstreams = relays.upstream.tolist()
    passed_on = set(upstreams)
    own = _laws(highest)
    usual = _laws(mean)
    ages = np.zeros((len(highest), 3), np.int64)
    ages[:, 0] = ages[:, 1] = _quantile(own.T, risk)
    # By link: the law of its receiver's A when it broadcasts, as a least age and chances from there.
    relayed = {-1: (0, np.ones(1))}
    for link in relays.order.tolist():
        upstream = upstreams[link]
        least, before = relayed[upstream]
        if upstream >= 0:
            ages[link, 1] = least + _quantile(np.convolve(own[link], before), risk)
            ages[link, 2] = ages[upstream, 1]
        if link in passed_on:
            law = np.convolve(usual[link], before)
            kept = (law > risk * _NEGLIGIBLE**2).nonzero()[0]
            relayed[link] = least + int(kept[0]), law[kept[0] : kept[-1] + 1]
    return ages


def _cycle_of(sends: BoolArray) -> BoolArray:
    """Return the shortest cycle in which the later half of a plan repeats, or else the whole plan."""
    half = len(sends) // 2
    for period in range(1, half + 1):
        if (sends[-half:] == sends[-half - period : -period]).all():
            return sends[-period:]
    return sends


@dataclass(frozen=True)
class LastingForecaster:
    """Forecasts with a look-ahead that follows from the ages that it finds."""

    slot_seconds: float
    delay: int
    """Steps that each delivery takes beyond the usual one."""
    jitter: int
    """The most that it takes beyond those."""

    @property
    def refresh(self) -> int:
        """Steps for which a forecast is used before it is made anew."""
        return self._slots(_REFRESH)

    @property
    def reach(self) -> int:
        """The most slots that are looked at."""
        return self._slots(_LAST_LEAD)

    def _slots(self, seconds: float) -> int:
        return min(max(round(seconds / self.slot_seconds), 1), _MOST_SLOTS)

    def forecast(
        self,
        outlook_of: Callable[[int], LastingOutlook],
        sends: BoolArray,
        relays: Relays,
        risk: float,
        *,
        outage_in_reach: bool,
    ) -> list[tuple[LastingAge, ...]]:
        """Return each link's entries.

        ``outlook_of`` gives the outlook for a number of slots, and ``sends`` is the plan, whose
        cycle is taken to go on. With no announced outage in reach, one entry holds for ever.
        """
        cycle = _cycle_of(sends)
        first = self._slots(_FIRST_LEAD)
        oldest = self._slots(OLDEST)
        block = len(cycle) * math.ceil(self.refresh / len(cycle))
        merged = 1  # Blocks in the first entry: enough for the longest silence to occur in them.
        while True:
            blocks = max(merged, (self.reach - first) // block) if outage_in_reach else merged
            slots = first + blocks * block
            planned = np.vstack([sends, np.resize(cycle, (slots, sends.shape[1]))])[:slots]
            relayed = np.zeros_like(planned)
            passes_on = relays.upstream >= 0
            relayed[:, relays.upstream[passes_on]] = planned[:, passes_on]
            # A packet is passed on only once it has arrived.
            relayed = np.roll(relayed, -self.delay, axis=0)
            highest, mean = _age_tails(
                outlook_of(slots),
                planned,
                relayed,
                first=first,
                block=block,
                least=risk * _NEGLIGIBLE,
                jitter=self.jitter,
            )
            longest = int(np.count_nonzero(highest > risk, axis=2).max())
            if longest > first and first < oldest:
                first = oldest
            elif merged * block < 2 * min(longest, oldest):
                merged = math.ceil(2 * longest / block)
            else:
                break
        tails = [(highest[:merged].max(axis=0), mean[:merged].mean(axis=0))]
        tails += zip(highest[merged:], mean[merged:], strict=True)
        leads = [0, *range(first + merged * block, slots, block)]
        return self._entries(leads, tails, relays, risk)

    def _entries(
        self, leads: list[int], tails: list[tuple[Array, Array]], relays: Relays, risk: float
    ) -> list[tuple[LastingAge, ...]]:
        """Return, by link, an entry for each of the ``leads`` at which its ages change."""
        hops = relays.summed(np.ones(len(relays.order))).astype(np.int64)
        delays = self.delay * np.column_stack([np.ones_like(hops), hops, hops - 1])
        entries: list[list[LastingAge]] = [[] for _ in hops]
        for index, (highest, mean) in enumerate(tails):
            if index and all(map(np.allclose, tails[index - 1], (highest, mean))):
                continue
            rows = (_relayed_ages(highest, mean, relays, risk) + delays).tolist()
            for own, row in zip(entries, rows, strict=True):
                if not own or [*own[-1][1:]] != row:
                    own.append(LastingAge(leads[index], *row))
        return [*map(tuple, entries)]
