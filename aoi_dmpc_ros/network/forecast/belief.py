"""Estimates hidden chain states from deliveries alone."""

import numpy as np

from aoi_dmpc_ros.signals.common import Array, BoolArray


def update_belief(
    belief: Array,
    success: Array,
    transition: Array,
    sent: BoolArray,
    delivered: BoolArray,
    *,
    shared: bool,
) -> Array:
    """Return ``sigma`` for the next step, given a slot's outcome, where Assumption 2 fails.

    This is the forward step of a hidden Markov model: Bayes' rule, then ``T``. ``belief``,
    ``success`` and the result have shape (links, states); ``sent`` and ``delivered`` have shape
    (links,). With one ``shared`` chain, every link's outcome informs all. An outcome that the
    model calls impossible is ignored.
    """
    likelihood = np.where(sent[:, None], np.where(delivered[:, None], success, 1.0 - success), 1.0)
    posterior = belief * (likelihood.prod(axis=0) if shared else likelihood)
    posterior = np.where(posterior.sum(axis=1, keepdims=True) > 0.0, posterior, belief)
    posterior /= posterior.sum(axis=1, keepdims=True)
    return (posterior[:, None, :] @ transition)[:, 0]
