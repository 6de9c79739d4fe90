"""A subsystem, and the control problem that couples it to its neighbours."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from aoi_dmpc_ros.control.tube.modes import complement, observable, stabilisable
from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.signals import Array

MARGIN = 1e-5
"""A constraint ``l`` steps ahead is tightened by ``(l + 1) * MARGIN``. Each step thus frees
one margin, which absorbs the solver's ``TOLERANCE``, a tenth of it, and gives the next problem
an interior."""


@dataclass(frozen=True, eq=False)
class Disturbance:
    """An unknown term ``E w`` in the dynamics, with ``w`` anywhere in ``values`` at each step.

    ``E`` has shape (states, q). The set is bounded and contains the origin.
    """

    E: Array
    values: Polytope


@dataclass(frozen=True, eq=False)
class Subsystem:
    """The dynamics (7), ``x+ = A x + B u``, with the input constraint (8), ``u`` in ``inputs``.

    ``A`` has shape (states, states) and ``B`` (states, m). The input set is bounded and contains
    the origin. A ``disturbance`` adds process noise, which the paper does not have.
    """

    A: Array
    B: Array
    inputs: Polytope
    disturbance: Disturbance | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """One subsystem's augmented model (9), its state constraints, and the weights of its cost (17).

    The stacked state ``X`` is the own state, then each neighbour's, minus ``target``, shape (n,).
    The stacked input is the own input, then each neighbour's. ``state_weight`` is ``Q_x``, shape
    (n, n), and ``input_weight`` is ``Q_u``, square in the length of the stacked input.
    """

    own: Subsystem
    neighbours: dict[int, Subsystem]
    constraints: Polytope
    """On the stacked state."""
    state_weight: Array
    input_weight: Array
    target: Array

    @cached_property
    def A(self) -> Array:
        """The block-diagonal state matrix of (9), shape (n, n)."""
        return np.atleast_2d(
            scipy.linalg.block_diag(self.own.A, *(s.A for s in self.neighbours.values()))
        )

    @cached_property
    def B(self) -> list[Array]:
        """The input matrices of (9): ``B``, shape (n, m), then each neighbour's part of ``B_1``.

        A neighbour's part has shape (n, m_j). It also serves as ``B_2``, because a deviation acts
        like the input that it is added to.
        """
        blocks = [self.own.B, *(s.B for s in self.neighbours.values())]
        edges = np.cumsum([block.shape[1] for block in blocks])[:-1]
        return np.hsplit(np.atleast_2d(scipy.linalg.block_diag(*blocks)), edges)

    @cached_property
    def unknowns(self) -> list[Disturbance]:
        """All that moves ``X`` and that the subsystem does not choose, each ``E`` with n rows.

        First come the neighbours' inputs. Then comes the process noise of those that have any:
        the own, then each neighbour's.
        """
        others = self.neighbours.values()
        unknowns = [Disturbance(B, s.inputs) for B, s in zip(self.B[1:], others, strict=True)]
        start = 0
        eye = np.eye(len(self.A))
        for system in (self.own, *others):
            place = eye[:, start : start + len(system.A)]
            start += len(system.A)
            if (noise := system.disturbance) is not None:
                unknowns.append(Disturbance(place @ noise.E, noise.values))
        return unknowns

    @property
    def own_input_weight(self) -> Array:
        """The block of the input weight that concerns the own input alone."""
        inputs = self.own.B.shape[1]
        return self.input_weight[:inputs, :inputs]

    def coordinates(self, *outputs: Array) -> Array:
        """Return an orthonormal basis of the part of ``X`` that is observable from some outputs.

        Each output is a matrix with n columns, and the result has shape (r, n). For a platoon it
        spans the gap and the relative speed: where the pair is on the road drops out.
        """
        return observable(self.A, np.vstack(outputs))

    def drift(self, basis: Array) -> Array:
        """Return the modes in some :meth:`coordinates` that neither die out nor can be steered.

        The result has orthonormal rows of length n, and none if the own input can stabilise
        ``basis @ X``.
        """
        return complement(self._stabilisable @ basis.T) @ basis

    @cached_property
    def _stabilisable(self) -> Array:
        return stabilisable(self.A, self.B[0])


@dataclass(frozen=True, eq=False)
class Terminal:
    """The terminal set and the terminal cost ``xi' P xi`` of Assumption 4.

    ``xi`` holds the last ``delay + 1`` stacked states, oldest first. ``region`` is the set, and
    ``cost`` is ``P``, square of size (delay + 1) n.
    """

    region: Polytope
    cost: Array
    delay: int
