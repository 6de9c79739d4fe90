"""Solves the robust problem (19) by an interior-point method, for long horizons.

The set of deviations is a product of small *factors*, so a constraint's worst case is a sum with
a term ``t`` for each factor. With ``K_j`` the columns of ``K`` for factor ``j``, constraint ``r`` is

    own[r] @ v + sum_j t[j, r] <= bounds[r],                                          (sums)
    (own[r] @ K_j + effects[r, j]) @ vertex <= t[j, r]  for each vertex of factor j.  (terms)

This QP is large, but its factors meet only in the sums. Each Newton step therefore eliminates
``t``, then each ``K_j`` by a small Cholesky factorisation, which leaves one equation per
constraint. The steps are those of Mehrotra's predictor-corrector method.

Shapes use c constraints, and J factors of at most w dimensions and P vertices.
"""

from typing import NamedTuple

import numpy as np
import scipy

from aoi_dmpc_ros.control.tube.robust import Policy, RobustProblem
from aoi_dmpc_ros.control.tube.solver.cuts import Cuts
from aoi_dmpc_ros.signals import Array

_MOST_ITERATIONS = 100
"""Several times what a problem with a solution takes."""
_CONVERGED = 1e-9
"""The duality gap, as a share of the cost, at which the method stops."""
_ACCEPTABLE = 1e-6
"""The greatest such gap that it accepts if rounding stops it first."""
_TO_BOUNDARY = 0.995
"""A step goes at most this share of the way to a zero slack or multiplier, as is usual."""
_ROUNDING = 1e-13
"""The share added to each diagonal, so that rounding cannot make a matrix indefinite."""


def _share(*moves: tuple[Array, Array]) -> float:
    """Return the share of a step, at most 1, that keeps values positive. Take pairs of value and change."""
    fall = max(-float((change / value).min()) for value, change in moves)
    return _TO_BOUNDARY / max(fall, _TO_BOUNDARY)


class _Point(NamedTuple):
    """An iterate, or a step from one. In ``x`` and ``k`` the cost is a squared distance."""

    x: Array
    """``v``, whitened; shape (H m,)."""
    k: Array
    """``K``, transposed and scaled; shape (J, w, H m)."""
    t: Array
    """Shape (J, c)."""
    sum_slack: Array
    """Shape (c,), as has ``sum_dual``."""
    term_slack: Array
    """Shape (J, P, c), as has ``term_dual``."""
    sum_dual: Array
    term_dual: Array

    def moved(self, step: "_Point") -> "_Point":
        """Return the point after a step, or as much of it as keeps slacks and multipliers positive.

        The multipliers move by a share of their own.
        """
        primal = _share((self.sum_slack, step.sum_slack), (self.term_slack, step.term_slack))
        dual = _share((self.sum_dual, step.sum_dual), (self.term_dual, step.term_dual))
        shares = [dual if name.endswith("_dual") else primal for name in self._fields]
        return _Point(*(a + share * b for a, share, b in zip(self, shares, step, strict=True)))

    @property
    def gap(self) -> float:
        return float(self.sum_slack @ self.sum_dual + np.vdot(self.term_slack, self.term_dual))


class _Block(NamedTuple):
    """The free entries of one factor's ``K_j``."""

    factor: int
    width: int
    first: int
    """The first constraint that they reach."""
    on_k: Array
    """The effect of the inputs that may react on the constraints from ``first`` on."""


class _Program:
    """The data of the QP, with each constraint scaled to a row of unit length."""

    def __init__(self, problem: RobustProblem) -> None:
        prediction, structure = problem.prediction, problem.structure
        # In order of the last input in them, the rows that a factor's feedback reaches come last.
        last = np.where(prediction.own != 0.0, np.arange(prediction.variables), 0).max(axis=1)
        order = np.argsort(last, kind="stable")
        self.problem = problem
        self.rows = order[np.isfinite(problem.bounds[order])]
        self.columns, self.vertices = problem.deviations.factors()
        own = prediction.own[self.rows]
        effects = structure.effects[self.rows]
        lengths = np.maximum(np.linalg.norm(np.hstack([own, effects]), axis=1), 1e-9)[:, None]
        self.scale = (2.0 * problem.feedback_weight) ** -0.5
        self.on_x = own / lengths @ prediction.whitener
        self.on_k = self.scale * own / lengths
        self.bounds = problem.bounds[self.rows] / lengths[:, 0]
        self.centre = -problem.gradient @ prediction.whitener
        # A factor that is narrower than w has column -1 in the other places.
        self.effects = np.pad(effects / lengths, ((0, 0), (0, 1))).T[self.columns]
        self.free = np.pad(structure.free, ((0, 0), (0, 1))).T[self.columns]
        self.blocks: list[_Block] = []
        for index, free in enumerate(self.free):
            if free.any():
                inputs = free[0].nonzero()[0]
                width = int(np.count_nonzero(free.any(axis=1)))
                first = int(np.searchsorted(last[self.rows], inputs[0]))
                self.blocks.append(_Block(index, width, first, self.on_k[first:, inputs].T.copy()))

    def start(self) -> _Point:
        """Return a point with no feedback that satisfies the terms, though not the sums."""
        terms = self.vertices @ self.effects
        count, points, _ = terms.shape
        size = max(float(np.abs(self.vertices).max()), 1e-3)
        t = terms.max(axis=1) + size / count
        slack = np.maximum(np.abs(self.bounds - t.sum(axis=0)), size)
        dual = (1.0 + self.centre @ self.centre + size**2 / self.scale**2) / len(slack) / slack
        shares = np.broadcast_to(dual / points, terms.shape)
        x = np.zeros_like(self.centre)
        k = np.zeros(self.free.shape)
        return _Point(x, k, t, slack, t[:, None] - terms, dual, shares)

    def policy(self, point: _Point) -> Policy:
        """Return the point as a policy."""
        problem = self.problem
        feedback = np.zeros((problem.structure.free.shape[1] + 1, len(point.x)))
        feedback[self.columns] = self.scale * point.k
        return problem.policy(problem.prediction.whitener @ point.x, feedback[:-1].T.copy())


class _Newton:
    """The optimality conditions, linearised at a point and factorised."""

    def __init__(self, program: _Program, point: _Point) -> None:
        self._program = program
        self._point = point
        vertices = program.vertices
        self._x_error = point.x - program.centre + point.sum_dual @ program.on_x
        self._k_error = point.k + self._on_feedback(vertices.transpose(0, 2, 1) @ point.term_dual)
        self._t_error = point.sum_dual - point.term_dual.sum(axis=1)
        self.excess = (
            program.on_x @ point.x + point.t.sum(axis=0) + point.sum_slack - program.bounds
        )
        """By how much the sums fail to hold."""
        self.gap = point.gap + float((self._x_error**2).sum() + (self._k_error**2).sum()) / 2.0
        """If they do hold, the cost is at most this far above the optimum."""

        # Eliminating t leaves the mean and the covariance of each factor's vertices, by weight.
        self._weights = point.term_dual / point.term_slack
        self._total = self._weights.sum(axis=1)
        self._mean = vertices.transpose(0, 2, 1) @ self._weights / self._total[:, None]
        self._spread = vertices[..., None] - self._mean[:, None]
        weighted = self._spread * self._weights[:, :, None]
        covariance = np.einsum("jpac,jpbc->jabc", weighted, self._spread)

        # Below x, each row of the coupling belongs to one free entry of k, in their order.
        self._roots = []
        start = len(point.x)
        self._coupling = np.zeros((start + np.count_nonzero(program.free), len(program.bounds)))
        self._coupling[:start] = program.on_x.T
        for factor, width, first, rows in program.blocks:
            size = width * len(rows)
            reached = rows.shape[1]
            scaled = covariance[factor, :width, None, :width, first:] * rows[:, None]
            block = (scaled.reshape(-1, reached) @ rows.T).reshape(size, size)
            block.flat[:: size + 1] = 1.0 + (1.0 + _ROUNDING) * block.diagonal()
            root, failed = scipy.linalg.lapack.dpotrf(block.T, lower=True, overwrite_a=True)
            if failed:
                raise np.linalg.LinAlgError
            root = scipy.linalg.lapack.dtrtri(root, lower=True, overwrite_c=True)[0]
            self._roots.append(root)
            effect = (self._mean[factor, :width, None, first:] * rows).reshape(size, reached)
            self._coupling[start : start + size, first:] = root @ effect
            start += size
        schur = self._coupling.T @ self._coupling
        give = (1.0 / self._total).sum(axis=0) + point.sum_slack / point.sum_dual
        schur.flat[:: len(schur) + 1] = give + (1.0 + _ROUNDING) * schur.diagonal()
        self._schur = scipy.linalg.cho_factor(schur, overwrite_a=True, check_finite=False)

    def _on_feedback(self, values: Array) -> Array:
        """Return the gradient in ``k`` of a function whose gradient in ``k @ on_k.T`` is given."""
        program = self._program
        flat = values.reshape(-1, len(program.on_k)) @ program.on_k
        return np.array(flat.reshape(program.free.shape) * program.free)

    def step(self, sum_change: Array, term_change: Array) -> _Point:
        """Return the step that changes each product of a slack and its multiplier as given."""
        program = self._program
        point = self._point
        push = term_change / point.term_slack
        lift = (push.sum(axis=1) - self._t_error) / self._total
        pull = np.einsum("jpc,jpac->jac", push, self._spread) + self._mean * self._t_error[:, None]
        force = -(self._k_error + self._on_feedback(pull))[program.free]
        whitened = np.concatenate([-self._x_error, force])
        x, entries = np.split(whitened, [len(point.x)])
        edges = np.cumsum([len(root) for root in self._roots], dtype=int)
        parts = list(zip(self._roots, np.split(entries, edges), strict=False))
        for root, part in parts:
            part[:] = root @ part
        wanted = self.excess + sum_change / point.sum_dual + lift.sum(axis=0)
        sum_dual = scipy.linalg.cho_solve(
            self._schur, whitened @ self._coupling + wanted, check_finite=False
        )
        whitened -= self._coupling @ sum_dual
        for root, part in parts:
            part[:] = part @ root
        k = np.zeros_like(point.k)
        k[program.free] = entries
        response = (k.reshape(-1, len(x)) @ program.on_k.T).reshape(self._mean.shape)
        rise = lift - sum_dual / self._total
        t = rise + (self._mean * response).sum(axis=1)
        term_slack = rise[:, None] - np.einsum("jpac,jac->jpc", self._spread, response)
        sum_slack = -self.excess - program.on_x @ x - t.sum(axis=0)
        return _Point(x, k, t, sum_slack, term_slack, sum_dual, push - self._weights * term_slack)


def _next(newton: _Newton, point: _Point) -> _Point:
    """Return the next iterate: predict how far the gap can fall, then correct for curvature."""
    sums, terms = point.sum_slack * point.sum_dual, point.term_slack * point.term_dual
    guess = newton.step(-sums, -terms)
    share = point.moved(guess).gap / point.gap
    aim = share**3 * point.gap / (sums.size + terms.size)
    step = newton.step(
        aim - sums - guess.sum_slack * guess.sum_dual,
        aim - terms - guess.term_slack * guess.term_dual,
    )
    return point.moved(step)


def solve_interior(problem: RobustProblem) -> tuple[Policy, Cuts] | None:
    """Return the optimal policy, checked against every deviation, and its active cuts; or None."""
    program = _Program(problem)
    point = program.start()
    first_gap = point.gap
    best = None
    least = _ACCEPTABLE
    with np.errstate(all="ignore"):
        for _ in range(_MOST_ITERATIONS):
            try:
                newton = _Newton(program, point)
            except np.linalg.LinAlgError:
                break
            cost = ((point.x - program.centre) ** 2).sum() + (point.k**2).sum()
            gap = newton.gap / (1.0 + cost / 2.0)
            if gap < least:
                policy = program.policy(point)
                if not len(problem.violated(policy)):
                    best = policy, point
                    least = gap
            # With no solution, the multipliers grow without bound.
            if least < _CONVERGED or not point.gap < first_gap / _ROUNDING:
                break
            if best is not None and gap > _ACCEPTABLE:
                break
            point = _next(newton, point)
    if best is None:
        return None
    policy, point = best
    active = program.rows[point.sum_dual > point.sum_slack]
    return policy, Cuts(active, policy.response[active])
