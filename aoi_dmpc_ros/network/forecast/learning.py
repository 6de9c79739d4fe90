"""Learns each link's hidden Markov chain from its deliveries, while the run goes on.

This is expectation-maximisation, one slot at a time. Beside the filter ``sigma``, each chain carries

    rho[c, s] = E[count c so far, and the state is now s | the outcomes so far],

for the counts of its moves between states, and of each state's deliveries and losses. Like
``sigma``, ``rho`` is updated by Bayes' rule and ``T``. Its sums over ``s``, plus first counts, give the
next ``q`` and ``T``. Chains of one to four states run side by side, and each link uses the one
that has best predicted its outcomes before seeing them. A chain from an earlier drive
runs beside them, and is used unless they predict far better.
"""

from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.links.model import Prior
from aoi_dmpc_ros.network.forecast.fit_quality import stationary
from aoi_dmpc_ros.signals.common import Array, BoolArray

_FIRST_GUESSES = ((0.9,), (0.95, 0.1), (0.98, 0.6, 0.05), (0.99, 0.8, 0.4, 0.02))
"""``q`` of each chain, before any outcome."""
_FIRST_STAYS = (0.99, 0.9)
"""Likewise, the chance of keeping the best state, and any other."""
_PRIOR_PACKETS = 2.0
_PRIOR_MOVES = 10.0
"""The guesses weigh as much as this many observations of each state."""
_EVIDENCE = np.log(10.0)
"""A further state must make the outcomes ten times as likely. Otherwise a link that has lost
nothing would be forecast from the mere guesses of states that it has never been in."""
_TRUST = np.log(1000.0)
"""A prior gives way to a chain that makes the outcomes this much likelier. If the prior is right,
that happens with a chance of about one in as many."""
_POSSIBLE = 0.05
"""A count that is added to all of a prior's, so that what it rules out can still be learned."""
_BLOCKS = 8
"""Counts are kept by blocks of slots, so that the oldest can be forgotten."""


class Chains(NamedTuple):
    """Each link's ``sigma``, ``q`` and ``T``, padded to the same number of states."""

    belief: Array
    success: Array
    transition: Array


class _Start(NamedTuple):
    """One chain before any outcome."""

    belief: Array
    moves: Array
    """Pseudo-counts, from each state to each."""
    outcomes: Array
    """Pseudo-counts by state: of deliveries, and of losses."""
    handicap: float
    """By how much its log-likelihood must exceed that of a chain with none."""


def _guessed(success: Array) -> _Start:
    size = len(success)
    stay = np.where(np.arange(size), _FIRST_STAYS[1], _FIRST_STAYS[0])[:, None]
    moves = np.where(np.eye(size), stay, (1 - stay) / max(size - 1, 1))
    return _Start(
        belief=np.eye(size)[0],
        moves=_PRIOR_MOVES * moves,
        outcomes=_PRIOR_PACKETS * np.column_stack([success, 1.0 - success]),
        handicap=_EVIDENCE * (size - 1),
    )


def _known(prior: Prior) -> _Start:
    shares = stationary(prior.transition)
    visits = prior.slots * shares[:, None]
    return _Start(
        belief=shares / shares.sum(),
        moves=visits * prior.transition + _POSSIBLE,
        outcomes=visits * np.column_stack([prior.success, 1.0 - prior.success]) + _POSSIBLE,
        handicap=-_TRUST,
    )


class Learner:
    """The chains of all links. Inner arrays are indexed by chain, then link."""

    def __init__(self, links: int, memory: int, prior: Prior | None = None) -> None:
        """Keep the counts of at most the last ``memory`` slots."""
        starts = [_guessed(np.array(success)) for success in _FIRST_GUESSES]
        starts += [] if prior is None else [_known(prior)]
        states = max(len(start.belief) for start in starts)
        self.slots = 0
        """How many slots it has learned from."""
        self._blocks = min(_BLOCKS, memory)
        self._block = memory // self._blocks
        self._handicaps = np.array([[start.handicap] for start in starts])
        self._sigma = np.zeros((len(starts), links, states))
        self._first_counts = np.zeros((len(starts), 1, states, states + 2))
        """By state: of moves to each state, deliveries, and losses."""
        self._first_counts[..., [0, -1]] = 1.0  # A state that a chain lacks is never entered.
        for chain, start in enumerate(starts):
            size = len(start.belief)
            self._sigma[chain, :, :size] = start.belief
            self._first_counts[chain, 0, :size, :size] = start.moves
            self._first_counts[chain, 0, :size, -2:] = start.outcomes
        self._rho = np.zeros((len(starts), links, self._blocks, states, states + 2, states))
        self._scores = np.zeros((len(starts), links, self._blocks))
        self._maximise()

    def chains(self) -> Chains:
        """Return the chain that each link uses."""
        best = (self._scores.sum(axis=2) - self._handicaps).argmax(axis=0)
        chosen = best, np.arange(len(best))
        return Chains(self._sigma[chosen], self._success[chosen], self._transition[chosen])

    def learn(self, exposure: Array, delivered: BoolArray) -> None:
        """Take a slot's outcome on each link.

        A link shows a delivery with the chance ``exposure * q``. So ``exposure`` is 0 if nothing
        was sent, and below 1 if a packet that got through may not have been seen yet.
        """
        block = self.slots // self._block % self._blocks
        if self.slots % self._block == 0:
            self._rho[:, :, block] = self._scores[:, :, block] = 0.0
        self.slots += 1
        success = self._success
        tried = (exposure > 0.0)[:, None]
        seen = tried & delivered[:, None]
        shown = exposure[:, None] * success
        likelihood = np.where(seen, shown, 1.0 - shown)
        chance = (self._sigma * likelihood).sum(axis=2)
        self._scores[:, :, block] += np.log(chance)
        update = (likelihood / chance[..., None])[..., None] * self._transition
        moves = self._sigma[..., None] * update
        through = np.where(seen, 1.0, (success - shown) / (1.0 - shown))
        states = np.arange(success.shape[-1])
        rho = (self._rho.reshape(*chance.shape, -1, len(states)) @ update).reshape(self._rho.shape)
        newest = rho[:, :, block]
        newest[..., states, states] += moves
        newest[..., -2, :] += np.where(tried, through, 0.0)[..., None] * moves
        newest[..., -1, :] += np.where(tried, 1.0 - through, 0.0)[..., None] * moves
        self._rho = rho
        self._sigma = moves.sum(axis=2)
        self._maximise()

    def _maximise(self) -> None:
        counts = self._first_counts + self._rho.sum(axis=2) @ np.ones(self._rho.shape[-1])
        self._success = counts[..., -2] / (counts[..., -2] + counts[..., -1])
        self._transition = counts[..., :-2] / counts[..., :-2].sum(axis=3, keepdims=True)
