"""What gaps are sized by on learned links: it changes only when, and as far as, the evidence demands.

A gap takes seconds to follow a forecast, so it must not follow every turn of an estimate. And a chain
that is fitted to a few bursts says more about its first guess than about the radio. Hence two rules:

- A link keeps its chain until the learner's has predicted the outcomes much better. That is Page's
  test for a change: a sum of logarithms of likelihood ratios, which starts anew when it falls below 0.
  The chain is taken in its long-run state, so that a burst that is under way moves no gap.
- No longer run of losses is forecast than the link has had, or than was expected of it at the start.
"""

from collections import deque

import numpy as np

from aoi_dmpc_ros.network.forecast.belief import update_belief
from aoi_dmpc_ros.network.forecast.fit_quality import stationary
from aoi_dmpc_ros.network.forecast.learning import Chains
from aoi_dmpc_ros.signals.common import Array, BoolArray, IntArray

_EVIDENCE = np.log(100.0)
"""The learner's chain takes over once it has made the outcomes a hundred times as likely."""
_NEGLIGIBLE = 1e-3
"""A run of losses is not expected if its chance is below this share of the risk."""


def _chances(chains: Chains, exposure: Array, delivered: BoolArray) -> Array:
    """Return the chance that the chains give each link's outcome."""
    shown = exposure * (chains.belief * chains.success).sum(axis=1)
    return np.where(delivered & (exposure > 0.0), shown, 1.0 - shown)


def _longest_expected(chains: Chains, least_chance: float, most: int) -> int:
    """Return the longest run of losses, up to ``most``, that the first link's chain makes this likely."""
    belief, success, transition = (array[0] for array in chains)
    for losses in range(most):
        belief = (belief * (1.0 - success)) @ transition
        if belief.sum() < least_chance:
            return losses
    return most


class SteadyChains:
    """Each link's kept chain, and its record of losses."""

    def __init__(self, first: Chains, *, risk: float, memory: int) -> None:
        """Take the ``first`` chains, which are all alike. A run is forgotten after ``memory`` slots."""
        self._kept = Chains(*map(np.copy, first))
        self._shares = np.tile(stationary(first.transition[0]), (len(first.belief), 1))
        """Of the time, that each kept chain spends in each state."""
        self._memory = memory
        self._expected = _longest_expected(first, risk * _NEGLIGIBLE, memory)
        self._evidence = np.zeros(len(first.belief))
        self._slots = 0
        self._losses = np.zeros(len(first.belief), np.int64)
        """In a row, up to now."""
        self._long_runs: deque[tuple[int, IntArray]] = deque()
        """The slots in which a run was longer than expected, each with the losses then."""

    @property
    def chains(self) -> Chains:
        """The kept chains in the long run."""
        return self._kept._replace(belief=self._shares)

    @property
    def longest(self) -> IntArray:
        """The most losses in a row that are to be forecast, by link."""
        expected = np.full(len(self._losses), self._expected)
        return np.max([expected, *(losses for _, losses in self._long_runs)], axis=0)

    def observe(self, exposure: Array, delivered: BoolArray, before: Chains, after: Chains) -> None:
        """Take a slot's outcomes as :meth:`Learner.learn` does, and the learner's chains around that."""
        kept = self._kept
        tried = exposure > 0.0
        ratio = _chances(before, exposure, delivered) / _chances(kept, exposure, delivered)
        self._evidence = np.maximum(self._evidence + np.log(ratio), 0.0)
        shown = exposure[:, None] * kept.success
        belief = update_belief(kept.belief, shown, kept.transition, tried, delivered, shared=False)
        self._kept = kept._replace(belief=belief)
        for link in np.flatnonzero(self._evidence > _EVIDENCE):
            for own, learned in zip(self._kept, after, strict=True):
                own[link] = learned[link]
            self._shares[link] = stationary(after.transition[link])
            self._evidence[link] = 0.0
        self._count_losses(tried, delivered)

    def _count_losses(self, tried: BoolArray, delivered: BoolArray) -> None:
        self._slots += 1
        self._losses = np.where(delivered, 0, np.where(tried, self._losses + 1, self._losses))
        if (self._losses[tried] > self._expected).any():
            self._long_runs.append((self._slots, np.where(tried, self._losses, 0)))
        while self._long_runs and self._long_runs[0][0] <= self._slots - self._memory:
            self._long_runs.popleft()
