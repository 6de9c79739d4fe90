"""Solves the robust problem (19) at long horizons, where most of the optimal ``K`` is zero.

Cutting planes find those zeros only one by one. Here ``K = K+ - K-`` with both parts not
negative, which makes the worst case of a scalar input linear in them, so the input limits need no
cuts. Only a *working set* of their entries are variables, and the others are zero.

The working set starts as the nonzero entries of the last policy, shifted by a step, which is
feasible by the proof of Theorem 5. An entry joins it while its reduced cost, computed from the
multipliers, shows that it would lower the cost.
"""

import numpy as np

from aoi_dmpc_ros.control.qp import TOLERANCE, Solver, project
from aoi_dmpc_ros.control.tube.robust import (
    MOST_ROUNDS,
    Cuts,
    Policy,
    RobustProblem,
    aligned,
    joined,
    worth_keeping,
)
from aoi_dmpc_ros.signals import Array

_NEGLIGIBLE = 1e-3
"""An entry of ``K`` stays out of the working set if it moves the input by less than this, or if
its reduced cost is less than this share of ``rho``."""
_NEW_ENTRIES, _PRUNING_PASSES = 30, 3


def _first_cuts(problem: RobustProblem, guess: Array, last: Cuts) -> Cuts:
    """Return the last step's active cuts, and a cut for each state constraint under ``guess``."""
    first, (height, width) = 2 * len(guess), problem.effects.shape
    return joined(
        *last.pick(last.rows >= first).carried(width),
        Cuts(np.arange(first, height), (problem.own @ guess + problem.effects)[first:]),
    )


def solve_sparse(
    problem: RobustProblem, solver: Solver, last: Policy, last_cuts: Cuts
) -> tuple[Policy, Cuts] | None:
    """Return the optimal policy and its active cuts, or None if this method finds none.

    The own input and the one neighbour's must be scalars. ``last`` and ``last_cuts`` are the
    previous step's solution.
    """
    own, (count, width) = problem.own, problem.free.shape
    limits, scale = 2 * count, (2.0 * problem.feedback_weight) ** -0.5
    upper, lower = problem.deviations.worst(np.outer([1.0, -1.0], np.ones(width)))
    whitened, centre = problem.prediction.whitened, -problem.gradient @ problem.whitener
    guess = np.roll(aligned(last.feedback, width, 1), -1, axis=0) * problem.free
    working = np.array([guess, -guess]) * (upper - lower) > _NEGLIGIBLE
    working[:, -1] = problem.free[-1] & (upper - lower > _NEGLIGIBLE)

    known, passes = _first_cuts(problem, guess, last_cuts), 0
    at_limit, at_zero, active = (
        np.zeros(limits, bool),
        np.zeros_like(working),
        np.zeros(len(known.rows), bool),
    )
    for _ in range(MOST_ROUNDS):
        parts, inputs, sources = working.nonzero()
        signed, entries = scale * (1.0 - 2.0 * parts), len(parts)
        vertices, pushed = problem.vertices(known)
        room = problem.bounds[known.rows] - pushed
        on_limits = own[:limits, inputs] * signed
        rows = np.zeros((limits + entries + len(room), count + entries))
        of_limits, of_signs, of_cuts = np.split(rows, [limits, limits + entries])
        of_limits[:, :count], of_cuts[:, :count] = whitened[:limits], whitened[known.rows]
        of_limits[:, count:] = np.maximum(on_limits * upper[sources], on_limits * lower[sources])
        np.fill_diagonal(of_signs[:, count:], -1.0)
        of_cuts[:, count:] = own[known.rows][:, inputs] * signed * vertices[:, sources]
        bounds = np.concatenate([problem.bounds[:limits], np.zeros(entries), room])
        solution = project(
            solver,
            np.append(centre, np.zeros(entries)),
            rows,
            bounds,
            np.concatenate([at_limit, at_zero[working], active]),
        )
        if solution is None or not (slack := bounds - rows @ solution[0]).min() >= -TOLERANCE:
            return None
        x, (on_inputs, on_signs, on_cuts) = (
            solution[0],
            np.split(solution[1], [limits, limits + entries]),
        )
        at_limit, at_zero[working], active = on_inputs > 0.0, on_signs > 0.0, on_cuts > 0.0
        split = np.zeros(working.shape)
        split[working] = scale * x[count:]
        policy, new = problem.check(problem.whitener @ x[:count], split[0] - split[1])
        if not len(new.rows):
            slope = (own[known.rows] * on_cuts[:, None]).T @ vertices
            high, low = on_inputs[0::2, None], on_inputs[1::2, None]
            gains = np.array(
                [low * lower - high * upper - slope, high * lower - low * upper + slope]
            )
            gains *= problem.free & ~working
            joining = gains > max(
                _NEGLIGIBLE * problem.feedback_weight,
                np.sort(gains, axis=None)[-_NEW_ENTRIES - 1] * (1 - 1e-9),
            )
            if not joining.any():
                return policy, known.pick(active)
            if (passes := passes + 1) <= _PRUNING_PASSES:
                working &= ~at_zero
            working, at_zero = working | joining, at_zero & ~joining
        if (keep := worth_keeping(slack[limits + entries :], active)) is not None:
            known, active = known.pick(keep), active[keep]
        known, active = joined(known, new), np.append(active, np.zeros(len(new.rows), bool))
    return None
