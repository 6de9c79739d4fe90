"""Designs a terminal gain that tolerates the delay and the neighbours' whole input sets."""

from itertools import product

import numpy as np
import scipy

from aoi_dmpc_ros.control.tube.model import Problem
from aoi_dmpc_ros.control.tube.riccati import regulator
from aoi_dmpc_ros.control.tube.terminal_law import DelayedLoop
from aoi_dmpc_ros.signals import Array

_COMFORTABLE = 1.25
_SUFFICIENT = 1.03
"""The reserve (see ``DelayedLoop.reserve``) that the first and the second search aim at. A reserve
barely above 1 gives a small terminal set."""
_SOFTENINGS = 20
"""The state weights are divided by e up to this often, which leaves almost no gain."""


def design_loop(problem: Problem, basis: Array, delay: int) -> DelayedLoop:
    """Return the loop (18) with a gain ``K`` for which Assumption 4 can hold, or the nearest miss.

    The own input must be able to stabilise ``basis @ X``. The candidates are LQR gains, and the
    first is that of the problem's own cost. Then the state weights are scaled down, which softens
    the gain, until the loop's swing fits the limits with room to spare. If it never does, the
    same gains ``L`` are tried as ``K = L (A + B L)^delay``, which acts on a prediction of the present
    state: an oscillator needs that once the delay nears a quarter of its period. Last, a simplex
    search varies the weight of each state.
    """
    A, B = basis @ problem.A @ basis.T, basis @ problem.B[0]
    R = problem.own_input_weight
    # States that stack the same quantity (own and neighbour's position) share one weight.
    groups = np.unique(np.abs(basis.T @ basis).round(6) > 0, axis=0, return_inverse=True)[1].ravel()
    weights = np.bincount(groups, np.diag(problem.state_weight)) / np.bincount(groups)

    def weight(logs: Array) -> Array:
        return np.diag(np.exp(np.clip(logs, -25.0, 15.0))[groups])

    def loop(Q: Array, lead: int = 0) -> DelayedLoop:
        gain = regulator(A, B, basis @ Q @ basis.T, R)[1]
        gain = gain @ np.linalg.matrix_power(A + B @ gain, lead)
        return DelayedLoop(problem, basis, gain @ basis, delay)

    def shortfall(Q: Array, lead: int, wanted: float) -> float:
        try:
            candidate = loop(Q, lead)
        except ValueError:  # Weights too extreme for the Riccati solver.
            return np.inf
        if not candidate.stable:
            return 10.0 + candidate.radius  # Worse than a stable loop with no reserve.
        return max(wanted - candidate.reserve()[0], 0.0)

    if shortfall(problem.state_weight, 0, _COMFORTABLE) == 0.0:
        return loop(problem.state_weight)
    own = np.log(np.maximum(weights, 1e-3 * max(weights.max(), 1e-3)))
    best = own
    lead = 0
    least = np.inf
    for tried_lead, scale in product(sorted({0, delay}), range(_SOFTENINGS)):
        if least == 0.0:
            break
        found = shortfall(weight(own - scale), tried_lead, _COMFORTABLE)
        if found < least:
            best = own - scale
            lead = tried_lead
            least = found
    if least > _COMFORTABLE - _SUFFICIENT:
        simplex = np.vstack([best, best + np.eye(len(best))])
        options = {"initial_simplex": simplex, "maxfev": 400, "fatol": 1e-4, "xatol": 0.05}
        best = scipy.optimize.minimize(
            lambda logs: shortfall(weight(logs), lead, _SUFFICIENT),
            best,
            method="Nelder-Mead",
            options=options,
        ).x
    return loop(weight(best), lead)
