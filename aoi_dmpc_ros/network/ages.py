"""Expected ages and quantile forecasts under a schedule.

Arrays are indexed by slot, then link, then chain state. Entry ``l`` of a result
describes the age after slot ``l``.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aoi_dmpc_ros.signals import Array, BoolArray, IntArray


@dataclass(frozen=True)
class Outlook:
    """What the network controller knows of the links over the coming slots."""

    belief: Array
    """The distribution of each chain's state now, shape (links, states)."""
    ages: IntArray
    """Shape (links,)."""
    success: Array
    """Shape (slots, links, states)."""
    transition: Array
    """Shape (links, states, states)."""

    @cached_property
    def distribution(self) -> Array:
        """The distribution of the chain state at each slot and after the last."""
        sigma = np.empty((len(self.success) + 1, *self.belief.shape))
        sigma[0] = self.belief
        for slot in range(len(self.success)):
            np.matmul(sigma[slot, :, None], self.transition, out=sigma[slot + 1, :, None])
        return sigma

    def of_links(self, chosen: BoolArray) -> "Outlook":
        """Return the outlook of some of the links."""
        part = Outlook(
            self.belief[chosen], self.ages[chosen], self.success[:, chosen], self.transition[chosen]
        )
        vars(part)["distribution"] = self.distribution[:, chosen]
        return part

    def failure(self, sends: BoolArray) -> Array:
        """Return ``diag(1 - v q) T`` for each slot and link: no delivery, and the next state."""
        return (1.0 - sends[:, :, None] * self.success)[..., None] * self.transition


def age_moments(outlook: Outlook, failure: Array) -> Array:
    """Return ``mu[l, link, s] = E[age 1{state = s}]`` at each slot and after the last."""
    mu = outlook.distribution.copy()
    mu[0] *= outlook.ages[:, None]
    rows = mu[:, :, None, :]
    for slot, step in enumerate(failure):
        rows[slot + 1] += rows[slot] @ step
    return mu


def expected_ages(outlook: Outlook, sends: BoolArray) -> Array:
    """Return the exact expected age after each slot; ``sends`` has shape (slots, links)."""
    return age_moments(outlook, outlook.failure(sends))[1:].sum(axis=2)


def forecast_ages(outlook: Outlook, sends: BoolArray, risk: float) -> IntArray:
    """Return, after each slot, the smallest ``a`` with ``P(age > a) <= risk``."""
    slots, links = sends.shape
    # silent[link, j] is the joint law of the chain state and no delivery since slot j.
    silent = outlook.distribution[:slots].transpose(1, 0, 2).copy()
    chance = np.zeros((slots, links, slots))
    ones = np.ones(silent.shape[2])
    for slot, step in enumerate(outlook.failure(sends)):
        silent[:, : slot + 1] = begun = silent[:, : slot + 1] @ step
        chance[slot, :, : slot + 1] = begun @ ones
    # Rounding must not turn a probability that equals the risk into one above it.
    likely = chance > risk * (1.0 + 1e-12)
    return np.where(likely[:, :, 0], outlook.ages, 1) + likely.sum(axis=2)
