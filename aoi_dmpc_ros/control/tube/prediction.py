"""The parts of the problem (19) that are the same at every step, with the states eliminated.

What changes from step to step is gathered in one vector, ``data``: the nominal stacked state,
each neighbour's nominal inputs over the horizon, and the last own input. Its length is
``n + H sum(m_j) + m``. The cost's gradient and the constraints' bounds are affine in it.
"""

import numpy as np
import scipy

from aoi_dmpc_ros.control.responses import responses
from aoi_dmpc_ros.control.tube.model import MARGIN, Problem, Terminal
from aoi_dmpc_ros.signals import Array

_FEEDBACK_SHARE = 1e-4
"""The cost does not contain ``K``. A weight on its squared entries, this share of the cost's
greatest curvature, makes it unique."""


class Prediction:
    """The prediction model (12), substituted into the constraints (13), (15) and the cost (17).

    With ``u`` the own inputs over the horizon, shape (H m,), constraint ``r`` reads

        own[r] @ u + from_data[r] @ data + effects[r] @ delta <= bounds[r].

    The rows limit the inputs step by step, then the states at steps 1 to H, then the terminal
    state. ``bounds`` of the first ``input_rows`` rows holds only the safety margin, negated; each
    step adds its promise to them.
    """

    def __init__(
        self, problem: Problem, terminal: Terminal, horizon: int, input_change_weight: float
    ) -> None:
        self.problem = problem
        self.horizon = horizon
        size = len(problem.A)
        inputs = problem.own.inputs
        unforced = np.vstack(
            [np.linalg.matrix_power(problem.A, step) for step in range(horizon + 1)]
        )
        own, *others = (responses(problem.A, B, horizon) for B in problem.B)
        states = np.hstack([own, unforced, *others, np.zeros((len(unforced), inputs.dimension))])
        self.variables = horizon * inputs.dimension
        last = states[-(terminal.delay + 1) * size :]

        limits = problem.constraints
        input_rows = scipy.linalg.block_diag(*[inputs.rows] * horizon)
        on_states = np.vstack(
            [
                np.zeros((len(input_rows), len(states))),
                np.kron(np.eye(horizon, horizon + 1, 1), limits.rows),
                np.pad(terminal.region.rows, ((0, 0), (len(states) - len(last), 0))),
            ]
        )
        rows = on_states @ states
        rows[: len(input_rows), : self.variables] = input_rows
        margins = MARGIN * np.arange(1.0, horizon + 1)
        self.input_rows = len(input_rows)
        self.input_margins = np.repeat(margins[:, None], len(inputs.bounds), axis=1)
        self.bounds = np.concatenate(
            [
                -self.input_margins.ravel(),
                (limits.bounds - margins[:, None]).ravel(),
                terminal.region.bounds,
            ]
        )
        self.names = inputs.names * horizon + limits.names * horizon + terminal.region.names
        facets = len(inputs.bounds)
        count = len(limits.bounds)
        self.next_rows = np.arange(len(rows))
        """The row that imposes the same limit on the same moment one step later, or else the row itself."""
        self.next_rows[facets : self.input_rows] -= facets
        self.next_rows[self.input_rows + count : self.input_rows + horizon * count] -= count
        self.own, self.from_data = (part.copy() for part in np.hsplit(rows, [self.variables]))
        self._from_state = self.from_data[:, :size]
        self._effects = [on_states @ responses(problem.A, w.E, horizon) for w in problem.unknowns]
        self._past = [0] * len(self._effects)

        self.cost = last.T @ terminal.cost @ last + self._stage_costs(states, input_change_weight)
        """The nominal cost is this quadratic form of the own inputs followed by the data."""
        hessian = 2.0 * self.cost[: self.variables, : self.variables]
        self.whitener = np.linalg.inv(np.linalg.cholesky(hessian)).T.copy()
        """``W`` with ``W' G W = I``, where ``G`` is the cost's Hessian in the own inputs."""
        self.whitened = self.own @ self.whitener
        self.newton_step = -self.whitener @ self.whitener.T
        """Maps the cost's gradient at zero to its optimum without constraints."""
        self.feedback_weight = _FEEDBACK_SHARE * float(np.linalg.eigvalsh(hessian)[-1]) / 2.0
        self.gradient = 2.0 * self.cost[: self.variables, self.variables :]
        basis = problem.coordinates(
            limits.rows,
            problem.state_weight,
            *np.hsplit(terminal.region.rows, terminal.delay + 1),
            *np.hsplit(terminal.cost, terminal.delay + 1),
        )
        self.centre = basis.T @ basis
        """Projects ``X`` onto the part that costs and constraints depend on, shape (n, n).

        This removes a platoon's absolute position, whose size would cost accuracy on a long drive.
        """

    def _stage_costs(self, states: Array, input_change_weight: float) -> Array:
        """Return the stage costs of (17), and of input changes, as a quadratic form in ``(v, data)``.

        ``states`` maps that vector to the stacked states at steps 0 to H.
        """
        problem = self.problem
        horizon = self.horizon
        size = len(self.problem.A)
        pick = np.eye(states.shape[1])
        widths = [B.shape[1] for B in problem.B]
        starts = np.cumsum([0] + [horizon * width for width in widths[:-1]])
        starts[1:] += size
        cost = np.zeros_like(pick)
        before = pick[-widths[0] :]
        for step in range(horizon):
            state = states[step * size : (step + 1) * size]
            parts = [
                pick[s + step * w : s + (step + 1) * w] for s, w in zip(starts, widths, strict=True)
            ]
            inputs = np.vstack(parts)
            change = parts[0] - before
            cost += (
                state.T @ problem.state_weight @ state + inputs.T @ problem.input_weight @ inputs
            )
            cost += input_change_weight * change.T @ change
            before = parts[0]
        return cost

    def effects(self, unknown: int, past: int) -> Array:
        """Return how the deviations of one unknown enter the constraints: its part of ``B_2`` in (12).

        ``unknown`` is an index into ``problem.unknowns``. The columns cover the steps from
        ``k - past`` to ``k + H - 1``, so the shape is (constraints, (past + H) m_j). A past
        deviation acts through the error that it has left in a neighbour's current state.
        """
        B = self.problem.unknowns[unknown].E
        known = self._past[unknown]
        if past > known:
            response = np.linalg.matrix_power(self.problem.A, known) @ B
            older = []
            for _ in range(known, 2 * past):
                older.append(self._from_state @ response)
                response = self.problem.A @ response
            self._effects[unknown] = np.hstack([*older[::-1], self._effects[unknown]])
            self._past[unknown] = known = 2 * past
        return self._effects[unknown][:, (known - past) * B.shape[1] :]
