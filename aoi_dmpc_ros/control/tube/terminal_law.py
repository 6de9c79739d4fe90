"""The terminal law of Assumption 4, ``u = K X(k - delay) + offset``, in closed loop.

The offset is our addition. It moves the loop's resting point away from the limits.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from aoi_dmpc_ros.control.tube.model import Problem
from aoi_dmpc_ros.control.tube.modes import spectral_radius
from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.signals import Array

_LONGEST_RESPONSE = 2**15
"""Steps over which a response is summed. It is built by doubling, and must fit in memory."""
_AMPLE = 2.0
"""The greatest reserve that is told apart. It bounds the linear program where nothing swings."""


@dataclass(frozen=True, eq=False)
class DelayedLoop:
    """The terminal closed loop (18), ``xi+ = A_xi xi + B_xi w``.

    ``w`` holds the neighbours' inputs and any process noise.

    Here ``xi`` holds the last ``delay + 1`` values of ``basis @ X``, oldest first. ``basis`` has
    shape (r, n), so ``xi`` has the length p = (delay + 1) r.
    """

    problem: Problem
    basis: Array
    gain: Array
    """``K``, which acts on the stacked state, shape (m, n)."""
    delay: int

    def newest(self, columns: Array) -> Array:
        """Turn an input matrix of ``X``, shape (n, c), into one of ``xi``, shape (p, c).

        An input acts on the newest state alone. Of ``B_1`` this makes the ``B_xi`` of (18).
        """
        older = np.zeros((self.delay * len(self.basis), columns.shape[1]))
        return np.vstack([older, self.basis @ columns])

    @cached_property
    def lift(self) -> Array:
        """The matrix that maps the last ``delay + 1`` stacked states to ``xi``, shape (p, (delay + 1) n)."""
        return np.kron(np.eye(self.delay + 1, dtype=float), self.basis).astype(float)

    @cached_property
    def law(self) -> Array:
        """``K_xi`` of Assumption 4.2, shape (m, p): the gain, applied to the oldest state in ``xi``."""
        newer = np.zeros((len(self.gain), self.delay * len(self.basis)))
        return np.hstack([self.gain @ self.basis.T, newer])

    @cached_property
    def A(self) -> Array:
        """``A_xi`` of (18), shape (p, p)."""
        size = len(self.basis)
        A = np.eye((self.delay + 1) * size, k=size)
        A[-size:, -size:] = self.basis @ self.problem.A @ self.basis.T
        return A + self.newest(self.problem.B[0]) @ self.law

    @cached_property
    def radius(self) -> float:
        """The spectral radius of the loop."""
        return spectral_radius(self.A)

    @property
    def stable(self) -> bool:
        """Whether a response falls to rounding, ``e^-40``, within the length that :attr:`swing` sums."""
        return bool(self.radius < np.exp(-40.0 / _LONGEST_RESPONSE))

    @cached_property
    def limits(self) -> Polytope:
        """The state limits on the newest state, then the input limits, without the offset."""
        states = self.problem.constraints
        inputs = self.problem.own.inputs
        return Polytope(
            np.vstack([self.newest(states.rows.T).T, inputs.rows @ self.law]),
            np.concatenate([states.bounds, inputs.bounds]),
            states.names + inputs.names,
        )

    @cached_property
    def feedthrough(self) -> Array:
        """The direct effect of the offset on each row of :attr:`limits`, shape (limits, m)."""
        inputs = self.problem.own.inputs
        return np.vstack(
            [np.zeros((len(self.problem.constraints.rows), inputs.dimension)), inputs.rows]
        )

    @cached_property
    def settled(self) -> Array:
        """The steady-state gain from the offset to each row of :attr:`limits`, shape (limits, m)."""
        rest = np.linalg.solve(np.eye(len(self.A)) - self.A, self.newest(self.problem.B[0]))
        return self.limits.rows @ rest + self.feedthrough

    def disturbances(self) -> list[Array]:
        """Return, per unknown, ``B_xi w`` of (18) at each vertex of its set, shape (p, vertices)."""
        return [self.newest(part.E) @ part.values.vertices.T for part in self.problem.unknowns]

    @cached_property
    def swing(self) -> Array:
        """How far the neighbours' inputs and the noise can ever drive each limit from rest.

        For a row ``c`` of :attr:`limits` this is the sum over ``t >= 0`` of
        ``max_w c' A_xi^t B_xi w``, the support function of the minimal robust invariant set. The
        shape is (limits,), and each entry has the unit of its limit.
        """
        rows = self.limits.rows[None]
        power = self.A
        while len(rows) < _LONGEST_RESPONSE and np.abs(power).max(initial=0.0) > 1e-12:
            rows = np.concatenate([rows, rows @ power])
            power = power @ power
        worst = ((rows @ points).max(axis=2).sum(axis=0) for points in self.disturbances())
        return sum(worst, np.zeros(rows.shape[1]))

    def reserve(self) -> tuple[float, list[str]]:
        """Return the largest ``s <= 2`` for which some offset keeps ``s * swing`` within the limits.

        A terminal set needs ``s > 1``. The names of the limits that bind are returned too.
        """
        inputs = self.settled.shape[1]
        result = scipy.optimize.linprog(
            np.append(np.zeros(inputs), -1.0),
            A_ub=np.column_stack([self.settled, self.swing]),
            b_ub=self.limits.bounds,
            bounds=[(None, None)] * inputs + [(None, _AMPLE)],
        )
        if result.status != 0:
            return 0.0, list(dict.fromkeys(self.limits.names))
        binding = self.limits.select(result.ineqlin.marginals < -1e-9)
        return float(-result.fun), list(dict.fromkeys(binding.names))

    @property
    def covers_cost(self) -> bool:
        """Whether the stage cost depends on ``basis @ X`` alone, so that :meth:`cost` is exact."""
        Q = self.problem.state_weight
        return bool(np.abs(Q - Q @ self.basis.T @ self.basis).max() <= 1e-8 * np.abs(Q).max())

    def cost(self) -> Array:
        """Return the terminal cost ``P`` of Assumption 4.3: ``A_xi' P A_xi - P + Q_xi = 0``.

        ``Q_xi`` weighs the newest state and the law's input, without the offset. The result acts
        on the last ``delay + 1`` stacked states, so it is square of size (delay + 1) n.
        """
        older = np.zeros((self.delay * len(self.basis),) * 2)
        weight = scipy.linalg.block_diag(
            older, self.basis @ self.problem.state_weight @ self.basis.T
        )
        weight = weight + self.law.T @ self.problem.own_input_weight @ self.law
        P = scipy.linalg.solve_discrete_lyapunov(self.A.T, weight)
        return self.lift.T @ (P + P.T) @ self.lift / 2.0
