"""The paper's terminal set: the maximal robust invariant set of the delayed terminal law."""

import numpy as np

from aoi_dmpc_ros.control.qp import solve_daqp
from aoi_dmpc_ros.control.tube.model import MARGIN
from aoi_dmpc_ros.control.tube.modes import growing, slowest_mode
from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.control.tube.terminal_law import DelayedLoop
from aoi_dmpc_ros.errors import DesignError
from aoi_dmpc_ros.signals import Array

_MOST_STEPS = 1000
"""How far the limits are carried. Each step uses up a ``MARGIN``, and adds rows to every QP."""
_MOST_PRUNED_ROWS = 500
"""Pruning takes a linear program per row. A larger set keeps its redundant rows, which do no harm."""
_HEADROOM = 1.01
"""A factor on the swing. With none to spare, the set would need endlessly many rows."""


def _too_slow(loop: DelayedLoop) -> DesignError:
    return DesignError(
        f"the terminal set is too large to compute: the terminal law is stable, but its slowest "
        f"mode takes {-1.0 / np.log(loop.radius):,.0f} steps to fall by a factor of e, and the set "
        f"may look only {_MOST_STEPS:,} steps ahead; use a longer step"
    )


def require_stable(loop: DelayedLoop) -> DelayedLoop:
    """Return the loop, or refuse it if it does not settle, or settles too slowly to work with."""
    if loop.radius >= 1.0 - 1e-9:
        raise DesignError(
            f"the terminal set is empty: with a delay of {loop.delay} steps the terminal gain "
            f"does not stabilise the loop (spectral radius {loop.radius:.6g}){_growth(loop)}"
        )
    if not loop.stable:
        raise _too_slow(loop)
    return loop


def _growth(loop: DelayedLoop) -> str:
    """Return a remark on the mode that grows with no feedback, if there is one."""
    A = loop.basis @ loop.problem.A @ loop.basis.T
    return (
        f"; it must hold a growing mode (eigenvalue {slowest_mode(A)})" if len(growing(A)) else ""
    )


def _shortcoming(loop: DelayedLoop, reserve: float) -> str:
    problem = loop.problem
    if reserve > 1.0 or not loop.swing.any():
        return "has no resting point with room to spare within"
    felt = [bool(np.abs(points).max() > 1e-12) for points in loop.disturbances()]
    causes = []
    if any(felt[: len(problem.neighbours)]):
        causes.append("the neighbours' input range")
    if any(felt[len(problem.neighbours) :]):
        causes.append("the disturbance")
    return f"can absorb only {max(reserve, 0.0):.0%} of {' and '.join(causes)} within"


def terminal_offset(loop: DelayedLoop) -> Array:
    """Return the offset ``c`` of the terminal law ``u = K X(k - delay) + c``, shape (m,).

    It is the shortest for which the steady state, plus the loop's swing and up to 1 % more, keeps
    all limits.
    """
    reserve, binding = require_stable(loop).reserve()
    solution = None
    if reserve > 1.0:
        swing = min(_HEADROOM, (1.0 + reserve) / 2.0) * loop.swing
        room = loop.limits.bounds - swing - _MOST_STEPS * MARGIN / 2.0
        solution = solve_daqp(loop.settled, room, np.zeros(len(room), bool))
    if solution is None:
        raise DesignError(
            f"the terminal set is empty: with a delay of {loop.delay} steps the terminal law "
            f"{_shortcoming(loop, reserve)} {' and '.join(binding)}{_growth(loop)}"
        )
    return solution[0]


def invariant_set(loop: DelayedLoop, horizon: int) -> Polytope:
    """Return the terminal set of Assumption 4 for the loop (18), on the last stacked states.

    The set is the largest from which the law keeps all state and input limits for ever, whatever
    the neighbours and the noise do. Each limit ``c' xi <= b`` is carried a step further as

        c' A_xi xi <= b - max_w c' B_xi w - (the offset's effect),

    until the rows so far imply it, after which they imply it at every later step too. That takes
    a linear program, so it is asked only at ever longer intervals. ``horizon`` only sets the
    numerical margin.
    """
    offset = terminal_offset(loop)
    limits = loop.limits
    problem = loop.problem
    drift = loop.newest(problem.B[0]) @ offset
    disturbances = loop.disturbances()
    margin = (horizon + 1) * MARGIN
    carried = Polytope(
        limits.rows, limits.bounds - loop.feedthrough @ offset - margin, limits.names
    )
    states = problem.constraints
    older = np.kron(np.eye(loop.delay, loop.delay + 1), states.rows @ loop.basis.T).astype(float)
    region = Polytope(older, np.tile(states.bounds - margin, loop.delay), states.names * loop.delay)
    due = 1
    for step in range(1, _MOST_STEPS + 1):
        region = region.intersection(carried)
        push = sum(
            ((carried.rows @ points).max(axis=1) for points in disturbances), carried.rows @ drift
        )
        carried = Polytope(carried.rows @ loop.A, carried.bounds - push - MARGIN, carried.names)
        if step < due:
            continue
        due = min(step + 1 + step // 4, _MOST_STEPS)
        carried = carried.select(
            np.array([region.support(row) for row in carried.rows]) > carried.bounds
        )
        if not len(carried.rows):
            if len(region.rows) <= _MOST_PRUNED_ROWS:
                region = region.without_redundant_rows()
            names = tuple(f"{name} after the horizon" for name in region.names)
            return Polytope(region.rows @ loop.lift, region.bounds, names)
    raise _too_slow(loop)
