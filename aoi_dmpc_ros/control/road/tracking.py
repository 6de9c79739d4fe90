"""The MPC of ``safe_mpc``. It only removes errors: the aim's own inputs are fed forward.

With ``e`` the distance behind the aim, the lag drops out of the coordinates

    q = e + lag e',  w = -(e' + lag e''),   for which   q' = -w,  w' = u - u_aim.

``q`` is where the error would settle, and ``w`` the speed at which it is being closed.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Final

import numpy as np
import scipy

from aoi_dmpc_ros.control.qp import Solver, project
from aoi_dmpc_ros.control.responses import responses
from aoi_dmpc_ros.control.road.binding import BoundedLqr
from aoi_dmpc_ros.signals import Array

_GAP: Final = 0.25
_SPEED: Final = 1.5
_INPUT: Final = 1.0
"""The weights on ``q``, ``w`` and ``u - u_aim``, squared. They settle an error with no overshoot."""
COMFORT: Final = 0.5
"""The acceleration, m/s^2, up to which a change of gap may take the vehicle."""
BAND_SHARE: Final = 0.85
"""Of ``speed_band``, leaving the rest for the time that speeds take to follow."""
_RECOVERY: Final = 2.0
"""Seconds in which a large difference in speed is meant to shrink to about a third."""
_LAST_MOMENT: Final = 0.5
"""Seconds before the shield would step in at which an approach is slowed at any cost in comfort."""

Optimiser = Callable[[float, float, list[float], list[float]], list[float] | None]
"""Like :meth:`Tracker.plan`. The guarantee holds whatever it returns."""


@lru_cache(maxsize=64)
def _problem(period: float) -> tuple[Array, Array, Array, Array]:
    """Return ``A``, ``B``, ``Q`` and the terminal weight ``P``, for the state ``(q, w)``."""
    A = np.array([[1.0, -period], [0.0, 1.0]])
    B = np.array([[-(period**2) / 2.0], [period]])
    Q = np.diag([_GAP, _SPEED])
    return A, B, Q, scipy.linalg.solve_discrete_are(A, B, Q, np.array([[_INPUT]]))


@lru_cache(maxsize=64)
def _condensed(period: float, horizon: int) -> tuple[Array, Array]:
    """Write the problem over the corrections ``u - u_aim`` as a projection in variables ``x``.

    Return the map from ``(q, w)`` to the unconstrained ``x``, and the rows that give the corrections
    and their negatives from ``x``.
    """
    A, B, Q, P = _problem(period)
    weights = scipy.linalg.block_diag(*[Q] * horizon, P)
    free = np.vstack([np.linalg.matrix_power(A, n) for n in range(horizon + 1)])
    forced = responses(A, B, horizon)
    hessian = forced.T @ weights @ forced + _INPUT * np.eye(horizon)
    whitener = np.linalg.inv(np.linalg.cholesky(hessian)).T
    rows = np.ascontiguousarray(np.vstack([whitener, -whitener]))
    return -whitener.T @ forced.T @ weights @ free, rows


def closing_speed(error: float, braking_time: float, drift: float, band: float) -> float:
    """Return how fast to take up the error ``q``, when the predecessor already drifts by ``drift``.

    Closing in at ``w`` needs ``w`` times the braking time as extra gap, so it must be slower than
    opening. The band may forbid a change of gap, but never asks for one.
    """
    extra_time = braking_time + _LAST_MOMENT if error > 0.0 else 0.0
    speed = error / (_RECOVERY + extra_time)
    band *= BAND_SHARE
    return min(max(speed, min(-band - drift, 0.0)), max(band - drift, 0.0))


def needed_braking(error: float, closing: float, braking_time: float, spare: float) -> float:
    """Return the highest correction, m/s^2, that an approach allows now, however uncomfortable.

    It must end at the aim, and on the way use up no more than the ``spare`` metres of the gap.
    """
    if closing <= 0.0:
        return math.inf
    to_arrive = closing**2 / (2.0 * max(error, closing * _RECOVERY / 2.0))
    room = max(error + spare - closing * braking_time, 0.0) / _LAST_MOMENT
    return min(-to_arrive if to_arrive > COMFORT else math.inf, (room - closing) / braking_time)


class Tracker:
    """Plans one vehicle's corrections."""

    def __init__(self, period: float, horizon: int, solver: Solver, guesses: int = 12) -> None:
        """Ask the ``solver`` only after so many wrong ``guesses`` of the bounds that bind."""
        A, B, Q, P = _problem(period)
        on_error, on_closing = (B.T @ P @ A)[0]
        self._time_constant = float(-on_closing / on_error)
        """The ``q`` per ``w`` at which a free first correction is 0."""
        self._shortcut = BoundedLqr(A, B, Q, _INPUT, P, horizon)
        self._period = period
        self._solver = solver
        self._guesses = guesses

    def plan(
        self, closing: float, wanted: float, lowest: list[float], highest: list[float]
    ) -> list[float] | None:
        """Return corrections within the bounds, or None if the solver gives no answer.

        The error is taken as the one that the MPC would close at the ``wanted`` speed.
        """
        state = wanted * self._time_constant, closing
        if guessed := self._shortcut.solve(state, lowest, highest, self._guesses):
            return guessed
        to_centre, rows = _condensed(self._period, len(lowest))
        bounds = np.array(highest + [-value for value in lowest])
        solution = project(self._solver, to_centre @ state, rows, bounds)
        return None if solution is None else (rows[: len(lowest)] @ solution[0]).tolist()


def comfortable(forward: float, closing: float) -> tuple[float, float]:
    """Return bounds on a net input, so that a correction to ``forward`` adds to no peak.

    A vehicle that is falling back may accelerate harder, to stop doing so.
    """
    size = max(abs(forward), COMFORT)
    return -size, max(size, -closing / _RECOVERY)
