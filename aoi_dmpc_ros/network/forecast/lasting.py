"""Forecasts that last long enough to size a gap by, for single links and along the chain.

What vehicle ``i`` knows of the head of its chain is as old as

    A_i(k) = a_i(k) + A_(i-1)(k - a_i(k)),

where ``a_i`` is the age on its own link. Unrolled, that is ``a_i`` plus the age of each link further
ahead, taken in a slot in which that link's receiver broadcasts. So the law of ``A_i`` is a
convolution. This is exact for independent links that do not change with time, if all send in
every slot or each sends once in a fixed cycle; otherwise it is an approximation.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.network.forecast.ages import Outlook
from aoi_dmpc_ros.network.forecast.quantiles import arrived_share
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray, LastingAge

OLDEST = 10.0
"""Seconds. No forecast exceeds this for one link, since no one would keep a longer time gap."""
_FIRST_LEAD, _LAST_LEAD = 5.0, 60.0
"""Seconds. A gap cannot follow what changes sooner than the first, nor need it before the last."""
_MOST_SLOTS = 1500
_NEGLIGIBLE = 1e-3
"""A tail below this share of the risk is cut off."""


@dataclass(frozen=True)
class Chain:
    """How news passes down the platoon. Both arrays have an entry per link."""

    upstream: IntArray
    """The link on which this one's sender hears its predecessor, or -1 if the sender is a head."""
    order: IntArray
    """The links, each after its upstream one."""


def age_tails(
    outlook: Outlook,
    sends: BoolArray,
    first: int,
    block: int,
    relays: BoolArray,
    least: float,
    jitter: int = 0,
) -> tuple[Array, Array]:
    """Return ``P(age > n)`` for blocks of slots from ``first`` on, shape (blocks, links, ages).

    The first result is the highest in each block, and the second the mean over the slots that
    ``relays`` marks. With ``F`` as in :meth:`Outlook.failure`, at the start of slot ``k``

        P(age > n) = sigma[k - n] F[k - n] ... F[k - 1] 1.

    ``n`` runs from 0 until every chance is at most ``least``, and no further than ``first``. A packet
    whose delay varies counts by its chance of having arrived.
    """
    slots, links = sends.shape
    success = sends[:, :, None] * outlook.success
    lost = 1.0 - success
    marked = relays[first:].reshape(-1, block, links)
    marked = marked | ~marked.any(axis=1, keepdims=True)
    shares = marked / marked.sum(axis=1, keepdims=True)
    silent, backward = np.ones(lost[first:].shape), outlook.transition.swapaxes(1, 2).copy()
    highest, mean = [np.ones(marked[:, 0].shape)], [np.ones(marked[:, 0].shape)]
    while len(highest) <= first and highest[-1].max() > least:
        then = slice(first - len(highest), slots - len(highest))
        share = arrived_share(len(highest), jitter)
        missing = lost[then] if share == 1.0 else 1.0 - share * success[then]
        silent = missing * (silent.swapaxes(0, 1) @ backward).swapaxes(0, 1)
        tail = np.einsum("kls,kls->kl", outlook.distribution[then], silent).reshape(marked.shape)
        highest.append(tail.max(axis=1))
        mean.append((tail * shares).sum(axis=1))
    return np.stack(highest, axis=2), np.stack(mean, axis=2)


def _laws(tails: Array) -> Array:
    """Return ``P(age = n)`` from ``P(age > n)``, by link. What a tail leaves goes to the last age."""
    laws = np.zeros(tails.shape)
    laws[:, 1:] = (tails[:, :-1] - tails[:, 1:]).clip(min=0.0)
    laws[:, -1] += tails[:, -1]
    return laws


def _quantile(law: Array, risk: float | Array) -> IntArray:
    """Return the least ``n`` with ``P(age > n) <= risk``, where ``n`` runs along the first axis."""
    return (law[:0:-1].cumsum(axis=0) > risk * (1.0 + 1e-9)).sum(axis=0)


def chain_ages(highest: Array, mean: Array, chain: Chain, risks: Array) -> IntArray:
    """Return the quantiles of ``a_i``, ``A_i`` and ``A_(i-1)``, shape (links, 3), from one block's tails.

    Each link has its own risk, and a chain has the least of its links'.
    """
    along, upstreams, own, usual = (
        risks.tolist(),
        chain.upstream.tolist(),
        _laws(highest),
        _laws(mean),
    )
    ages, passed_on = np.zeros((len(highest), 3), np.int64), set(upstreams)
    ages[:, 0] = ages[:, 1] = _quantile(own.T, risks)
    # By link: the law of its receiver's A when it broadcasts, as a least age and chances from there.
    relayed = {-1: (0, np.ones(1))}
    for link in chain.order.tolist():
        least, before = relayed[upstream := upstreams[link]]
        if upstream >= 0:
            along[link] = min(along[link], along[upstream])
            ages[link, 1] = least + _quantile(np.convolve(own[link], before), along[link])
            ages[link, 2] = ages[upstream, 1]
        if link in passed_on:
            law = np.convolve(usual[link], before)
            kept = (law > along[link] * _NEGLIGIBLE**2).nonzero()[0]
            relayed[link] = least + int(kept[0]), law[kept[0] : kept[-1] + 1]
    return ages


def cycle_of(sends: BoolArray) -> BoolArray:
    """Return the shortest cycle in which the later half of a plan repeats, or else the whole plan."""
    half = len(sends) // 2
    for period in range(1, half + 1):
        if (sends[-half:] == sends[-half - period : -period]).all():
            return sends[-period:]
    return sends


@dataclass(frozen=True)
class LastingForecaster:
    """Forecasts with a look-ahead that follows from the ages that it finds."""

    step: float
    delay: int
    """Steps that each delivery takes beyond the usual one."""
    jitter: int
    """The most that it takes beyond those."""

    @property
    def refresh(self) -> int:
        """Steps for which a forecast is used before it is made anew."""
        return self._slots(1.0)

    @property
    def reach(self) -> int:
        """The most slots that are looked at."""
        return self._slots(_LAST_LEAD)

    def _slots(self, seconds: float) -> int:
        return min(max(round(seconds / self.step), 1), _MOST_SLOTS)

    def forecast(
        self,
        outlook_of: Callable[[int], Outlook],
        sends: BoolArray,
        chain: Chain,
        changes: bool,
        risks: Array,
    ) -> list[tuple[LastingAge, ...]]:
        """Return each link's entries, at its own risk.

        ``outlook_of`` gives the outlook for a number of slots, and ``sends`` is the plan, whose
        cycle is taken to go on. ``changes`` says whether an announced outage lies within reach.
        """
        cycle, first, oldest = cycle_of(sends), self._slots(_FIRST_LEAD), self._slots(OLDEST)
        block = len(cycle) * -(-self.refresh // len(cycle))
        merged = 1  # Blocks in the first entry: enough for the longest silence to occur in them.
        while True:
            blocks = max(merged, (self.reach - first) // block * changes)
            slots = first + blocks * block
            planned = np.vstack([sends, np.resize(cycle, (slots, sends.shape[1]))])[:slots]
            relays = np.zeros_like(planned)
            passes_on = chain.upstream >= 0
            relays[:, chain.upstream[passes_on]] = planned[:, passes_on]
            # A packet is passed on only once it has arrived.
            relays = np.roll(relays, -self.delay, axis=0)
            highest, mean = age_tails(
                outlook_of(slots),
                planned,
                first,
                block,
                relays,
                risks.min() * _NEGLIGIBLE,
                self.jitter,
            )
            longest = int((highest > risks[:, None]).sum(axis=2).max())
            if longest > first and first < oldest:
                first = oldest
            elif merged * block < 2 * min(longest, oldest):
                merged = -(-2 * longest // block)
            else:
                break
        tails = [(highest[:merged].max(axis=0), mean[:merged].mean(axis=0))]
        tails += zip(highest[merged:], mean[merged:], strict=True)
        return self._entries(tails, chain, risks, first + (merged - 1) * block, block)

    def _entries(
        self, tails: list[tuple[Array, Array]], chain: Chain, risks: Array, start: int, block: int
    ) -> list[tuple[LastingAge, ...]]:
        depth = np.ones(len(chain.order), np.int64)
        for link in chain.order[chain.upstream[chain.order] >= 0]:
            depth[link] += depth[chain.upstream[link]]
        delays = self.delay * np.column_stack([np.ones_like(depth), depth, depth - 1])
        entries: list[list[LastingAge]] = [[] for _ in depth]
        for index, (highest, mean) in enumerate(tails):
            if index and all(map(np.allclose, tails[index - 1], (highest, mean))):
                continue
            rows = (chain_ages(highest, mean, chain, risks) + delays).tolist()
            for own, row in zip(entries, rows, strict=True):
                if not own or [*own[-1][1:]] != row:
                    own.append(LastingAge(index and start + index * block, *row))
        return [*map(tuple, entries)]
