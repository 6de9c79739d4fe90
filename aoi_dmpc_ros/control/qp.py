"""One small adapter per QP solver. Each finds the shortest vector in a polyhedron.

    minimise  |x|^2 / 2   subject to   rows @ x <= bounds

Any strictly convex QP has this form after a change of variables. ``rows`` has shape
(constraints, variables) and ``bounds`` (constraints,). ``active`` marks the constraints that
probably bind, as a warm start. A solver returns ``x`` and a multiplier per constraint, or None if
it finds no solution. Callers check ``x`` themselves.
"""

import contextlib
import io
from collections.abc import Callable
from functools import cache
from typing import Final

import daqp
import numpy as np

from aoi_dmpc_ros.signals import Array, BoolArray

TOLERANCE: Final = 1e-5 / 10
"""By how much an accepted solution may exceed a constraint: a tenth of the tube's margin."""

Solution = tuple[Array, Array]
Solver = Callable[[Array, Array, BoolArray], Solution | None]

_OSQP_ROUNDS = 100
"""Each round adds up to three rows, so this allows for more than our QPs have active."""
_OSQP_FEASIBLE = TOLERANCE / 2
"""Leaves the other half for rounding in the caller's check."""


def project(
    solver: Solver, centre: Array, rows: Array, bounds: Array, active: BoolArray | None = None
) -> Solution | None:
    """Return the point with ``rows @ x <= bounds`` that is nearest to ``centre``, and the multipliers."""
    active = np.zeros(len(bounds), bool) if active is None else active
    solution = solver(rows, bounds - rows.dot(centre), active)
    return None if solution is None else (centre + solution[0], solution[1])


def solve_daqp(rows: Array, bounds: Array, active: BoolArray) -> Solution | None:
    """Solve with DAQP, a dense dual active-set method. Given no cost, it minimises the norm."""
    x, _, flag, info = daqp.solve(
        None,
        None,
        rows,
        bounds,
        _minus_infinity(len(bounds).bit_length())[: len(bounds)],
        active.astype(np.intc),
        primal_tol=1e-8,
        # Cuts that differ only by a safety margin leave pivots near its square, which are sound.
        pivot_tol=1e-12,
        refactor_tol=1e-12,
        sing_tol=1e-14,
        eq_reduction=daqp.EQ_REDUCTION_OFF,
        eps_prox=0.0,
    )
    return (x, info["lam"]) if flag > 0 else None


@cache
def _minus_infinity(bits: int) -> Array:
    """Return ``2 ** bits`` of the lower bounds that DAQP would otherwise make at every call."""
    return np.full(2**bits, -1e30)


def solve_osqp(rows: Array, bounds: Array, active: BoolArray) -> Solution | None:
    """Solve with OSQP, an operator-splitting method.

    It converges slowly among many nearly parallel rows, so each round hands it only the
    active rows and the most violated ones.
    """
    lengths = np.maximum(np.linalg.norm(rows, axis=1), 1e-9)
    x = np.zeros(rows.shape[1])
    multipliers = np.zeros(len(bounds))
    chosen = active.copy()
    for _ in range(_OSQP_ROUNDS):
        if chosen.any():
            solution = _osqp(
                rows[chosen], bounds[chosen], lengths[chosen], (x, multipliers[chosen])
            )
            if solution is None:
                break
            multipliers[:] = 0.0
            x, multipliers[chosen] = solution
        excess = rows @ x - bounds
        if excess.max() <= _OSQP_FEASIBLE:
            return x, np.where(multipliers > 1e-9, multipliers / lengths, 0.0)
        chosen = multipliers > 1e-9
        chosen[np.argsort(np.where(excess > _OSQP_FEASIBLE, -excess / lengths, 0.0))[:3]] = True
    return None


def _osqp(rows: Array, bounds: Array, lengths: Array, start: Solution) -> Solution | None:
    """Solve on rows scaled to unit length, ever more accurately until the point is feasible."""
    import osqp
    from scipy import sparse

    solver = osqp.OSQP(algebra="builtin")
    solver.setup(
        sparse.identity(rows.shape[1], format="csc"),
        np.zeros(rows.shape[1]),
        sparse.csc_matrix(rows / lengths[:, None]),
        np.full(len(bounds), -np.inf),
        bounds / lengths,
        eps_rel=0.0,
        eps_prim_inf=1e-9,
        check_dualgap=False,
        scaling=0,
        max_iter=20_000,
        polishing=True,
        polish_refine_iter=20,
        delta=1e-10,
        verbose=False,
    )
    solver.warm_start(*start)
    for digits in range(2, 10):
        solver.update_settings(eps_abs=10.0**-digits)
        with contextlib.redirect_stdout(io.StringIO()):  # Polishing prints even when not verbose.
            result = solver.solve(raise_error=False)
        # An infeasible problem yields a large finite x, so only the status tells.
        if not result.info.status.startswith("solved"):
            break
        if (rows @ result.x - bounds).max() <= _OSQP_FEASIBLE and result.info.dual_res < 1e-4:
            return result.x, result.y
    return None


SOLVERS: dict[str, Solver] = {"daqp": solve_daqp, "osqp": solve_osqp}
