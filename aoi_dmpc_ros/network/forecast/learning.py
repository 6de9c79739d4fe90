"""Learns each link's hidden Markov chain from its deliveries, while the run goes on.

This is expectation-maximisation, one slot at a time. Beside the filter ``sigma``, each chain carries

    rho[c, s] = E[count c so far, and the state is now s | the outcomes so far],

for the counts of its moves between states, and of each state's deliveries and losses. Like
``sigma``, ``rho`` is updated by Bayes' rule and ``T``. Its sums over ``s``, plus a prior, give the
next ``q`` and ``T``. Chains of one to four states run side by side, and each link uses the one
that has best predicted its outcomes before seeing them.
"""

import numpy as np

from aoi_dmpc_ros.signals.common import Array, BoolArray

_FIRST_GUESSES = ((0.9,), (0.95, 0.1), (0.98, 0.6, 0.05), (0.99, 0.8, 0.4, 0.02))
"""``q`` of each chain, before any outcome."""
_STATES = len(_FIRST_GUESSES)
_FIRST_STAYS = (0.99, 0.9)
"""Likewise, the chance of keeping the best state, and any other."""
_PRIOR_PACKETS = 2.0
_PRIOR_MOVES = 10.0
"""The guesses weigh as much as this many observations of each state."""
_EVIDENCE = np.log(10.0)
"""A further state must make the outcomes ten times as likely. Otherwise a link that has lost
nothing would be forecast from the mere guesses of states that it has never been in."""
_BLOCKS = 8
"""Counts are kept by blocks of slots, so that the oldest can be forgotten."""


def _prior() -> Array:
    """Return pseudo-counts by chain and state: of moves to each state, deliveries, and losses."""
    counts = np.zeros((_STATES, _STATES, _STATES + 2))
    counts[:, :, [0, -1]] = 1.0  # A state that a chain lacks is never entered.
    for own, success in zip(counts, map(np.array, _FIRST_GUESSES), strict=True):
        size = len(success)
        stay = np.where(np.arange(size), _FIRST_STAYS[1], _FIRST_STAYS[0])[:, None]
        own[:size, :size] = _PRIOR_MOVES * np.where(
            np.eye(size), stay, (1 - stay) / max(size - 1, 1)
        )
        own[:size, -2:] = _PRIOR_PACKETS * np.column_stack([success, 1.0 - success])
    return counts[:, None]


class Learner:
    """The chains of all links. Inner arrays are indexed by chain, then link."""

    def __init__(self, links: int, memory: int) -> None:
        """Keep the counts of at most the last ``memory`` slots."""
        self._prior = _prior()
        self.slots = 0
        """How many slots it has learned from."""
        self._blocks = min(_BLOCKS, memory)
        self._block = memory // self._blocks
        self._sigma = np.zeros((_STATES, links, _STATES))
        self._sigma[..., 0] = 1.0
        self._rho = np.zeros((_STATES, links, self._blocks, _STATES, _STATES + 2, _STATES))
        self._scores = np.zeros((_STATES, links, self._blocks))
        self._maximise()

    def chains(self) -> tuple[Array, Array, Array]:
        """Return each link's ``sigma``, ``q`` and ``T``, padded to four states."""
        best = (self._scores.sum(axis=2) - _EVIDENCE * np.arange(_STATES)[:, None]).argmax(axis=0)
        chosen = best, np.arange(len(best))
        return self._sigma[chosen], self._success[chosen], self._transition[chosen]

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
        rho = (self._rho.reshape(*chance.shape, -1, _STATES) @ update).reshape(self._rho.shape)
        newest = rho[:, :, block]
        states = np.arange(_STATES)
        newest[..., states, states] += moves
        newest[..., -2, :] += np.where(tried, through, 0.0)[..., None] * moves
        newest[..., -1, :] += np.where(tried, 1.0 - through, 0.0)[..., None] * moves
        self._rho = rho
        self._sigma = moves.sum(axis=2)
        self._maximise()

    def _maximise(self) -> None:
        counts = self._prior + self._rho.sum(axis=2) @ np.ones(_STATES)
        self._success = counts[..., -2] / (counts[..., -2] + counts[..., -1])
        self._transition = counts[..., :-2] / counts[..., :-2].sum(axis=3, keepdims=True)
