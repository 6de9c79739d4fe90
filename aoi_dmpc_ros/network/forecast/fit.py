"""Fits a hidden Markov chain to the deliveries of one link."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit, softmax

from aoi_dmpc_ros.signals.common import Array, BoolArray

_PRIOR = 0.05
"""A pseudo-count added to every outcome, so that one that the log never shows stays possible."""
_STAYS = (0.7, 0.95, 0.995)
"""The search starts once from each of these chances of keeping a state."""
_STRETCHES = 20
_SEARCHED = 20_000
_FITTED = 100_000
"""A long log is sampled in ``_STRETCHES`` stretches: ``_SEARCHED`` packets in all to choose the
number of states and the starting point, and ``_FITTED`` for the final fit."""


def _excerpt(delivered: BoolArray, size: int) -> BoolArray:
    """Return a log, or evenly spaced stretches of it if it has over ``size`` packets."""
    if len(delivered) <= size:
        return delivered
    length = size // _STRETCHES
    starts = np.linspace(0, len(delivered) - length, _STRETCHES).astype(int)
    return np.concatenate([delivered[start : start + length] for start in starts])


def _scaled(values: Array) -> Array:
    return values / np.einsum("ni->n", values.reshape(len(values), -1)).reshape(
        -1, *[1] * (values.ndim - 1)
    )


def _messages(matrices: Array) -> tuple[Array, Array]:
    """Return the forward and backward vectors of a hidden Markov model, each scaled to sum to 1.

    ``matrices`` holds each packet's matrix from :func:`_outcomes`, shape (packets, states, states).
    The results, shape (packets, states), stand before and after that matrix. Adjacent matrices
    are multiplied in pairs, so that Python recurses log(packets) times and loops over none.
    """
    count, states, _ = matrices.shape
    if count == 1:
        return np.full((1, states), 1.0 / states), np.full((1, states), 1.0 / states)
    if count % 2:
        matrices = np.concatenate([matrices, np.eye(states)[None]])
    first, second = matrices[0::2], matrices[1::2]
    before, after = np.empty((2, len(matrices), states))
    before[0::2], after[1::2] = _messages(_scaled(first @ second))
    before[1::2] = _scaled(np.einsum("ni,nij->nj", before[0::2], first))
    after[0::2] = _scaled(np.einsum("nij,nj->ni", second, after[1::2]))
    return before[:count], after[:count]


def _outcomes(success: Array, transition: Array) -> Array:
    """Return ``diag(1 - q) T`` for a loss and ``diag(q) T`` for a delivery, shape (2, states, states)."""
    return np.stack([1.0 - success, success])[:, :, None] * transition


def beliefs(delivered: BoolArray, success: Array, transition: Array) -> Array:
    """Return the state's distribution before each packet, given the packets before it."""
    possible = success.clip(1e-12, 1.0 - 1e-12)  # A log may show what the chain rules out.
    return _messages(_outcomes(possible, transition)[delivered.astype(int)])[0]


def _log_likelihood(delivered: BoolArray, before: Array, success: Array) -> float:
    chance = before @ success
    return float(np.log(np.where(delivered, chance, 1.0 - chance)).sum())


def log_likelihood(delivered: BoolArray, success: Array, transition: Array) -> float:
    """Return the logarithm of the chance of these deliveries, from a uniform first state."""
    return _log_likelihood(delivered, beliefs(delivered, success, transition), success)


def _chain(logits: Array) -> tuple[Array, Array]:
    return expit(logits[0]), softmax(logits[1:], axis=1)


def _cost(flat: Array, delivered: BoolArray, states: int) -> tuple[float, Array]:
    """Return minus the log posterior, and its gradient from the expected counts."""
    success, transition = _chain(flat.reshape(-1, states))
    outcomes = _outcomes(success, transition)
    matrices = outcomes[delivered.astype(int)]
    before, after = _messages(matrices)
    weighted = before / np.einsum("ni,nij,nj->n", before, matrices, after)[:, None]
    lost, arrived = outcomes * [weighted[seen].T @ after[seen] for seen in (~delivered, delivered)]
    moves = lost + arrived + _PRIOR
    hits, misses = arrived.sum(axis=1) + _PRIOR, lost.sum(axis=1) + _PRIOR
    gradient = np.vstack(
        [hits - (hits + misses) * success, moves - moves.sum(axis=1)[:, None] * transition]
    )
    prior = _PRIOR * (np.log(success * (1.0 - success)).sum() + np.log(transition).sum())
    return -_log_likelihood(delivered, before, success) - prior, -gradient.ravel()


def _descend(logits: Array, delivered: BoolArray) -> tuple[float, Array]:
    result = minimize(
        _cost, logits.ravel(), (delivered, logits.shape[1]), "L-BFGS-B", jac=True,
        bounds=[(-16.0, 16.0)] * logits.size, options={"maxiter": 200},
    )  # fmt: skip
    return result.fun, result.x.reshape(logits.shape)


def fit_chain(delivered: BoolArray, states: int = 2) -> tuple[Array, Array]:
    """Return the likeliest chain: success per state, best first, and the transition matrix."""
    if states == 1 or delivered.all() or not delivered.any():
        return np.full(states, delivered.mean()), np.full((states, states), 1.0 / states)
    results = []
    for stay in _STAYS:
        moves = np.where(np.eye(states), stay, (1.0 - stay) / (states - 1))
        start = np.vstack([logit(np.linspace(0.95, 0.1, states)), np.log(moves)])
        results.append(_descend(start, _excerpt(delivered, _SEARCHED)))
    _, logits = min(results, key=lambda result: result[0])
    if len(delivered) > _SEARCHED:
        _, logits = _descend(logits, _excerpt(delivered, _FITTED))
    success, transition = _chain(logits)
    order = np.argsort(-success, kind="stable")
    return success[order], transition[np.ix_(order, order)]


def choose_states(delivered: BoolArray, most: int = 4) -> int:
    """Add states for as long as the Bayesian information criterion improves."""
    delivered = _excerpt(delivered, _SEARCHED)
    best = np.inf
    for states in range(1, most + 1):
        likelihood = log_likelihood(delivered, *fit_chain(delivered, states))
        criterion = states**2 * np.log(len(delivered)) - 2.0 * likelihood
        if criterion >= best:
            return states - 1
        best = criterion
    return most
