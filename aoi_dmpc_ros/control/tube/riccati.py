"""The cost-to-go of the linear-quadratic regulator (LQR), where not all modes can be steered."""

import numpy as np
import scipy

from aoi_dmpc_ros.control.tube.model import Problem
from aoi_dmpc_ros.control.tube.modes import MARGINAL, complement, spectral_radius
from aoi_dmpc_ros.signals import Array


def regulator(A: Array, B: Array, Q: Array, R: Array) -> tuple[Array, Array]:
    """Return the stabilising solution ``P`` of the Riccati equation, and the gain of ``u = K x``."""
    P = scipy.linalg.solve_discrete_are(A, B, (Q + Q.T) / 2.0, R, balanced=False)
    return P, -np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)


def riccati_cost(problem: Problem) -> Array:
    """Return the cost-to-go matrix, shape (n, n), with no delay, limits or disturbance.

    What the cost sees of ``X`` splits into ``s``, which the own input can stabilise, and the
    drift ``d``, such as the position of a neighbour that coasts:

        s+ = A_ss s + A_sd d + B_s u,    d+ = A_dd d.

    As the horizon grows, the cost ``s' P_ss s + 2 s' P_sd d + d' P_dd d`` grows without bound in
    ``P_dd`` alone, on which no input has any effect. ``P_ss`` solves the Riccati equation of
    ``s``, and with ``F`` its closed loop

        P_sd = Q_sd + F' (P_ss A_sd + P_sd A_dd).

    ``P_dd`` is the least that leaves the result positive semidefinite. If ``d`` grows faster than
    ``F`` decays, ``P_sd`` has no limit either, and is left out.
    """
    seen = problem.coordinates(problem.state_weight)
    drift = problem.drift(seen)
    s = complement(drift @ seen.T) @ seen
    d = drift
    if not len(s):
        return np.zeros_like(problem.A)
    A, B, Q = problem.A, s @ problem.B[0], problem.state_weight
    P, gain = regulator(s @ A @ s.T, B, s @ Q @ s.T, problem.own_input_weight)
    closed = s @ A @ s.T + B @ gain
    drifting = d @ A @ d.T
    if len(d) and spectral_radius(closed) * spectral_radius(drifting) < 1.0 - MARGINAL:
        back = np.linalg.inv(drifting)
        cross = scipy.linalg.solve_sylvester(
            -closed.T, back, (s @ Q @ d.T + closed.T @ P @ s @ A @ d.T) @ back
        )
        s = s + np.linalg.pinv(P, hermitian=True) @ cross @ d
    return np.array(s.T @ P @ s)
