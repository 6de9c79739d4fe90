"""The robust problem (19) with only some of its cuts: a small dense QP that grows."""

import numpy as np

from aoi_dmpc_ros.control.qp import TOLERANCE, Solver
from aoi_dmpc_ros.control.tube.check import Check
from aoi_dmpc_ros.control.tube.guesses import Remembered
from aoi_dmpc_ros.control.tube.robust import MOST_ROUNDS, Cuts, Policy, RobustProblem, worth_keeping
from aoi_dmpc_ros.control.tube.views import View, view
from aoi_dmpc_ros.signals import BoolArray, IntArray


class Relaxation:
    """Minimises the cost of ``problem`` subject to ever more cuts.

    Up to ``batch`` guessed cuts join in each round. The QP's variables ``x`` are those of
    :class:`Coordinates`. Each of the ``_arrays`` has a row per cut, of which ``_count`` are in use.
    """

    def __init__(self, problem: RobustProblem, batch: int) -> None:
        structure, self._batch = problem.structure, batch
        self._coordinates = structure.coordinates(problem.feedback_weight)
        self._guesser, self._deviations = structure.guesser, problem.deviations
        unconstrained = problem.prediction.newton_step.dot(problem.gradient)
        self._unconstrained = view(unconstrained)
        self._room = view(problem.bounds - problem.own.dot(unconstrained))
        self._check = Check(problem.own, problem.effects, problem.bounds, problem.deviations)
        nominal, feedback = np.empty(len(unconstrained)), np.zeros(problem.free.shape)
        self._policy = Policy(nominal, feedback, self._check.worst)
        self._nominal, self._feedback = view(nominal), view(feedback)
        self._variables, self._count = structure.variables, 0
        self._allocate(3 * batch)

    def recall(self, guesses: list[Remembered], trusted: int) -> None:
        """Start from the cuts of earlier problems. Those of the first ``trusted`` count as active."""
        counts = self._guesser.recall(guesses, self._constraints[: self._batch], self._directions)
        self._append(counts[len(guesses)])
        active = counts[trusted]
        for cut in range(active):
            self._active[cut] = True

    def solve(self, solver: Solver) -> tuple[Policy, Cuts] | None:
        """Add cuts until the policy is admissible. Return it and its active cuts, or None."""
        x = np.zeros(self._variables)
        for _ in range(MOST_ROUNDS):
            constraints, directions, rows, bounds, active = self._arrays
            rows, bounds, active = rows[: self._count], bounds[: self._count], active[: self._count]
            if self._count:
                solution = solver(rows, bounds, active)
                if solution is None:
                    break
                x = solution[0]
                self._mark_active(view(solution[1]))
            self._coordinates.write_policy(
                view(x), self._unconstrained, self._nominal, self._feedback
            )
            violated = self._check.violations(self._nominal, self._policy.feedback)
            if not violated:
                return self._policy, Cuts(constraints, directions).pick(active)
            slack = bounds - rows.dot(x)
            if self._count and not slack[slack.argmin()] >= -TOLERANCE:
                break  # More cuts would not help a solver that breaks those it had, or gives NaN.
            self._add(violated, worth_keeping(slack, active))
        return None

    def _mark_active(self, multipliers: View) -> None:
        for cut in range(self._count):
            self._active[cut] = multipliers[cut] > 0.0

    def _add(self, violated: int, keep: BoolArray | None) -> None:
        """Add the cuts that the check found violated, and adjacent ones, to those that are kept."""
        most = violated + self._batch
        if keep is not None:
            self._reallocate(keep.nonzero()[0], most)
        elif self._count + most > len(self._bounds):
            self._reallocate(np.arange(self._count), most)
        start, end = self._count, self._count + most
        rows, directions = self._constraints[start:end], self._directions[start:end]
        excess = self._bounds[start:end]  # They are free until the cuts are appended.
        self._check.write_cuts(rows, directions, excess)
        self._append(
            self._guesser.adjoin(rows, directions, violated, excess, self._deviations.radius)
        )

    def _append(self, count: int) -> None:
        """Make inequalities of the next ``count`` constraints and directions."""
        start, end = self._count, self._count + count
        self._deviations.write_worst(self._directions[start:end], self._vertices[start:end])
        self._coordinates.write_inequalities(
            self._constraints[start:end],
            self._vertices[start:end],
            self._room,
            self._rows[start:end],
            self._bounds[start:end],
        )
        self._count = end

    def _allocate(self, capacity: int) -> None:
        width = len(self._deviations.radius)
        constraints, directions = np.empty(capacity, np.int64), np.empty((capacity, width))
        rows, bounds = np.empty((capacity, self._variables)), np.empty(capacity)
        active = np.zeros(capacity, bool)
        self._arrays = (constraints, directions, rows, bounds, active)
        self._constraints, self._directions = view(constraints), view(directions)
        self._rows, self._bounds, self._active = view(rows), view(bounds), view(active)
        self._vertices = view(np.empty((capacity, width)))

    def _reallocate(self, kept: IntArray, more: int) -> None:
        """Go on with only the ``kept`` cuts, in arrays that have room for at least ``more``."""
        old, self._count = self._arrays, len(kept)
        self._allocate(len(kept) + more + self._batch)
        for source, target in zip(old, self._arrays, strict=True):
            target[: len(kept)] = source.take(kept, axis=0)
