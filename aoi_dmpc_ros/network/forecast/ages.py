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
    """What the network controller knows of the links over the coming slots: Assumption 2.

    ``belief`` is ``sigma`` now, ``success`` is ``q``, which an announced outage lowers in some
    slots, and ``transition`` is ``T``.
    """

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
        """``sigma T^l`` for ``l`` from 0 to N, shape (N + 1, links, states)."""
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
        """Return ``F = diag(1 - v q) T`` for each slot and link, shape (N, links, states, states).

        ``F[s, t]`` is the chance, in state ``s``, that nothing is delivered and the next state is
        ``t``. ``sends`` is ``v``, shape (N, links).
        """
        return (1.0 - sends[:, :, None] * self.success)[..., None] * self.transition


def age_moments(outlook: Outlook, failure: Array) -> Array:
    """Return ``mu[l, link, s] = E[a_l 1{state_l = s}]`` in steps, shape (N + 1, links, states).

    Taking this expectation of the age's recursion (1) gives

        mu[l + 1] = sigma[l + 1] + mu[l] F[l],

    with ``F`` from :meth:`Outlook.failure`. Index 0 is now. The sum over ``s`` is the mean of (2).
    """
    mu = outlook.distribution.copy()
    mu[0] *= outlook.ages[:, None]
    rows = mu[:, :, None, :]
    for slot, step in enumerate(failure):
        rows[slot + 1] += rows[slot] @ step
    return mu


def expected_ages(outlook: Outlook, sends: BoolArray) -> Array:
    """Return the expectation of the age (2) after each slot, in steps.

    ``sends`` is ``v``; it and the result have shape (N, links). The sum over the slots is the
    objective (3), exactly, without the paper's sum over a power set.
    """
    return age_moments(outlook, outlook.failure(sends))[1:].sum(axis=2)


def forecast_ages(outlook: Outlook, sends: BoolArray, risk: float) -> IntArray:
    """Return the forecast (6): after each slot, the smallest ``a`` with ``P(age > a) <= risk``.

    ``risk`` is the paper's ``tau``. ``sends`` is ``v``; it and the result, in steps, have shape
    (N, links). With no risk and slots that stay as announced, the forecast is reliable in the
    sense of Assumption 3.1.
    """
    # silent[link, j] is the joint law of the chain state and no delivery since slot j.
    silent = outlook.distribution[: len(sends)].transpose(1, 0, 2).copy()
    kept, ones = 1.0 - sends[:, :, None] * outlook.success, np.ones(silent.shape[2])
    ages, first = np.empty(sends.shape, np.int64), 0
    for slot in range(len(sends)):
        begun = slice(first, slot + 1)
        silent[:, begun] = now = silent[:, begun] @ (kept[slot, :, :, None] * outlook.transition)
        # Rounding must not turn a probability that equals the risk into one above it.
        likely = now @ ones > risk * (1.0 + 1e-12)
        ages[slot] = np.where(likely[:, 0] & (first == 0), outlook.ages, 1) + likely.sum(axis=1)
        # A silence only gets less likely, so one that is unlikely on every link is dropped.
        first += int(np.append(likely.any(axis=0), True).argmax())
    return ages
