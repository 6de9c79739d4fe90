"""Solves the robust problem by adding each violated row's worst vertex until none is left."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.control.deviations import Deviations
from aoi_dmpc_ros.control.model import TOLERANCE
from aoi_dmpc_ros.control.qp import Solver
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray

_MOST_ROUNDS = 300
_RETRIES = 3
_REMEMBERED_SOLUTIONS, _REMEMBERED_STRUCTURES = 4, 64


@dataclass(frozen=True)
class RobustProblem:
    """Minimise ``v' H v / 2 + gradient' v + feedback_weight |K|^2`` over ``u = v + K delta``.

    The constraints ``own @ u + effects @ delta <= bounds`` hold for every ``delta`` in
    ``deviations``, and ``K`` is zero outside ``free``.
    """

    whitener: Array
    """``W`` with ``W' H W = I``."""
    gradient: Array
    feedback_weight: float
    own: Array
    effects: Array
    bounds: Array
    deviations: Deviations
    free: BoolArray


@dataclass(frozen=True)
class Policy:
    """Inputs ``nominal + feedback @ delta``, and each row's value in its worst case."""

    nominal: Array
    feedback: Array
    worst: Array


class _Cuts(NamedTuple):
    """Rows, each with a direction whose farthest deviation makes the cut.

    A direction gives a valid cut for any set of deviations, so it outlives its step.
    """

    rows: IntArray
    directions: Array


class CutSolver:
    """Solves a vehicle's problems, starting each from the cuts that decided similar ones."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._memory: dict[tuple[tuple[int, ...], bytes], list[_Cuts]] = {}

    def solve(self, problem: RobustProblem) -> Policy | None:
        """Return the optimal policy, checked against every deviation, or None."""
        key = (problem.effects.shape, problem.free.tobytes())
        earlier = self._memory.pop(key, [])
        self._memory[key] = earlier
        if len(self._memory) > _REMEMBERED_STRUCTURES:
            del self._memory[next(iter(self._memory))]
        # Where the cost dwarfs the weight on K, a solver can stall or wrongly see no solution.
        # A greater weight leaves the feasible set as it is.
        for retry in range(_RETRIES):
            found = self._solve(
                problem, problem.feedback_weight * 100.0**retry, [] if retry else earlier
            )
            if found is not None:
                earlier[:] = [found[1], *earlier[: _REMEMBERED_SOLUTIONS - 1]]
                return found[0]
        return None

    def _solve(
        self, problem: RobustProblem, weight: float, earlier: list[_Cuts]
    ) -> tuple[Policy, _Cuts] | None:
        own, effects, worst_of = problem.own, problem.effects, problem.deviations.worst
        count, scale = own.shape[1], (2.0 * weight) ** -0.5
        inputs, sources = problem.free.nonzero()
        centre = np.zeros(count + len(inputs))
        centre[:count] = -problem.gradient @ problem.whitener
        # A cut's row is its constraint's row here, with K's entries multiplied by the vertex.
        template = np.concatenate([own @ problem.whitener, scale * own[:, inputs]], axis=1)
        accepted = problem.bounds + TOLERANCE
        feedback = np.zeros(problem.free.shape)

        known = _Cuts(np.zeros(0, np.int64), effects[:0])
        rows, bounds, x, active = template[:0], problem.bounds[:0], centre, np.zeros(0, bool)
        new = known
        if earlier:
            new = _Cuts(*map(np.concatenate, zip(*earlier, strict=True)))
            active = np.ones(len(earlier[0].rows), bool)
        for _ in range(_MOST_ROUNDS):
            if len(new.rows):
                vertices, cuts = worst_of(new.directions), template[new.rows]
                cuts[:, count:] *= vertices[:, sources]
                room = problem.bounds[new.rows] - np.einsum("rd,rd->r", effects[new.rows], vertices)
                rows, bounds = np.concatenate([rows, cuts]), np.concatenate([bounds, room])
                known = _Cuts(
                    np.concatenate([known.rows, new.rows]),
                    np.concatenate([known.directions, new.directions]),
                )
                guess = np.zeros(len(bounds), bool)
                guess[: len(active)] = active
                solution = self._solver(centre, rows, bounds, guess)
                # More cuts would not help a solver that breaks those it has. NaN fails here too.
                if solution is None or not (rows @ solution[0] - bounds).max() <= TOLERANCE:
                    return None
                x, active = solution[0], solution[1] > 0.0
            nominal = problem.whitener @ x[:count]
            feedback[inputs, sources] = scale * x[count:]
            response = own @ feedback + effects
            worst = own @ nominal + problem.deviations.support(response)
            violated = (~(worst <= accepted)).nonzero()[0]
            if not len(violated):
                return Policy(nominal, feedback, worst), _Cuts(
                    known.rows[active], known.directions[active]
                )
            new = _Cuts(violated, response[violated])
        return None
