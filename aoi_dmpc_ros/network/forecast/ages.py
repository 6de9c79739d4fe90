"""Expected ages and quantile forecasts under a schedule.

Arrays are indexed by slot, then link, then chain state. Entry ``l`` of a result
describes the age after slot ``l``.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aoi_dmpc_ros.signals.common import Array, BoolArray, IntArray

RISK_ROUNDING = 1.0 + 1e-12
"""A factor on a risk, so that rounding cannot turn a chance that equals it into one above it."""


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

    def moments_after(self, slot: int, mu: Array, sent: BoolArray) -> Array:
        """Return the ``mu`` of :func:`age_moments` after a slot in which the links ``sent`` are used."""
        lost = mu * np.where(sent[:, None], 1.0 - self.success[slot], 1.0)
        return self.distribution[slot + 1] + (lost[:, None] @ self.transition)[:, 0]


def age_moments(outlook: Outlook, failure: Array) -> Array:
    """Return ``mu[l, link, s] = E[a_l 1{state_l = s}]`` in steps, shape (N + 1, links, states).

    Taking this expectation of the age's recursion (1) gives

        mu[l + 1] = sigma[l + 1] + mu[l] F[l],

    with ``F`` from :meth:`Outlook.failure`. Index 0 is now. The sum over ``s`` is the mean of (2).
    """
    mu = outlook.distribution.copy()
    mu[0] *= outlook.ages[:, None]
    rows = mu[:, :, None, :]
    for slot, matrix in enumerate(failure):
        rows[slot + 1] += rows[slot] @ matrix
    return mu


def expected_ages(outlook: Outlook, sends: BoolArray) -> Array:
    """Return the expectation of the age (2) after each slot, in steps.

    ``sends`` is ``v``; it and the result have shape (N, links). The sum over the slots is the
    objective (3), exactly, without the paper's sum over a power set.
    """
    return age_moments(outlook, outlook.failure(sends))[1:].sum(axis=2)


def arrived_share(slots: int, jitter: int) -> float:
    """Return ``G``: the chance that a packet that gets through is there ``slots`` slots later."""
    return min(slots / (jitter + 1), 1.0)


def silences(outlook: Outlook, sends: BoolArray, jitter: int, first: int = 0) -> Iterator[Array]:
    """Yield, for ``n`` = 1, 2 ..., the chance that no packet of the last ``n`` slots has arrived.

    That is ``P(age > n)``. After slot ``k`` it is

        sigma[k + 1 - n] F[k + 1 - n] ... F[k] 1,   F[j] = diag(1 - v_j q_j G(k + 1 - j)) T.

    Each result has a row for each link, and a column for each ``k`` from ``first`` or ``n - 1``,
    whichever is later, to the last slot of ``sends``. A packet's delay varies by up to ``jitter``
    slots.
    """
    slots = len(sends)
    # From here on the link is the first axis, so that one product serves all slots.
    success = np.where(sends[:, :, None], outlook.success[:slots], 0.0).swapaxes(0, 1)
    sigma = outlook.distribution.swapaxes(0, 1)
    backward = outlook.transition.swapaxes(1, 2).copy()
    lost = 1.0 - success
    silent = np.ones(success[:, first:].shape)  # The product from F[k + 1 - n] on.
    for n in range(1, slots + 1):
        oldest = slice(max(first + 1 - n, 0), slots + 1 - n)
        share = arrived_share(n, jitter)
        missing = lost[:, oldest] if share == 1.0 else 1.0 - share * success[:, oldest]
        silent = missing * (silent[:, -missing.shape[1] :] @ backward)
        yield np.einsum("lks,lks->lk", sigma[:, oldest], silent)


def forecast_ages(
    outlook: Outlook, sends: BoolArray, risk: float | Array, jitter: int = 0
) -> IntArray:
    """Return the forecast (6): after each slot, the smallest ``a`` with ``P(age > a) <= risk``.

    ``sends`` is ``v``; it and the result, in steps, have shape (N, links). ``risk`` is the paper's
    ``tau``, one for all or an array of that shape. With no risk and slots that stay as announced,
    the forecast is reliable in the sense of Assumption 3.1. Under ``jitter``, packets that are under
    way now count as lost, which can only raise the result.
    """
    risks = np.full(sends.shape, risk * RISK_ROUNDING).T
    ages = np.ones(risks.shape, np.int64)
    for slot, chances in enumerate(silences(outlook, sends, jitter)):
        likely = chances > risks[:, slot:]
        if not likely.any():
            break
        ages[:, slot:][likely] += 1
        # A silence that reaches back to now goes on for as long as the present one has lasted.
        ages[:, slot] += np.where(likely[:, 0], outlook.ages - 1, 0)
    return ages.T
