"""Convex polytopes in half-space form."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import scipy

from aoi_dmpc_ros.signals import Array, BoolArray


@dataclass(frozen=True, eq=False)
class Polytope:
    """The set ``rows @ x <= bounds``. Each row has a name for messages."""

    rows: Array
    bounds: Array
    names: tuple[str, ...]

    @classmethod
    def box(cls, lower: Array, upper: Array, name: str = "box") -> "Polytope":
        """Return the box whose rows are the upper limits, then the lower."""
        eye = np.eye(len(lower))
        return cls(np.vstack([eye, -eye]), np.concatenate([upper, -lower]), (name,) * 2 * len(eye))

    @cached_property
    def dimension(self) -> int:
        """The length of a point."""
        return int(self.rows.shape[1])

    @cached_property
    def is_box(self) -> bool:
        """Whether the rows are laid out as :meth:`box` lays them out."""
        eye = np.eye(self.dimension)
        return np.array_equal(self.rows, np.vstack([eye, -eye]))

    def select(self, keep: BoolArray) -> "Polytope":
        """Return the polytope of the marked rows."""
        names = tuple(name for name, kept in zip(self.names, keep, strict=True) if kept)
        return Polytope(self.rows[keep], self.bounds[keep], names)

    def intersection(self, other: "Polytope") -> "Polytope":
        """Return the polytope of both sets of rows."""
        rows = np.vstack([self.rows, other.rows])
        bounds = np.concatenate([self.bounds, other.bounds])
        return Polytope(rows, bounds, self.names + other.names)

    def support(self, direction: Array) -> float:
        """Return the maximum of ``direction @ x``, or infinity if none is found."""
        # Scaled up, because the HiGHS in SciPy 1.11 prints notes on bounds as small as our margins.
        result = scipy.optimize.linprog(
            -direction, A_ub=self.rows, b_ub=1e3 * self.bounds, bounds=(None, None)
        )
        return float(-result.fun / 1e3) if result.status == 0 else np.inf

    def without_redundant_rows(self) -> "Polytope":
        """Return the same set, described by its facets alone."""
        keep = np.ones(len(self.rows), dtype=bool)
        for index, row in enumerate(self.rows):
            keep[index] = False
            keep[index] = self.select(keep).support(row) > self.bounds[index]
        return self.select(keep)

    @cached_property
    def _corner_maps(self) -> Array:
        """For each set of rows that meet in a point, the map from all bounds to that point."""
        maps = []
        for subset in map(list, combinations(range(len(self.rows)), self.dimension)):
            if np.linalg.matrix_rank(self.rows[subset]) == self.dimension:
                maps.append(np.linalg.solve(self.rows[subset], np.eye(len(self.rows))[subset]))
        return np.array(maps)

    def corners(self, bounds: Array) -> Array:
        """Return the vertices of ``rows @ x <= b`` for each ``b`` in ``bounds``, shape (sets, facets).

        The result has shape (sets, points, dimension). It holds every vertex, some more than
        once, so that all sets have as many points. Each set must be bounded and not empty.
        """
        points = np.einsum("pdr,lr->lpd", self._corner_maps, bounds)
        excess = (points @ self.rows.T - bounds[:, None, :]).max(axis=2)
        inner = points[np.arange(len(points)), excess.argmin(axis=1)]
        tolerance = 1e-10 * (1.0 + np.abs(self.bounds).max())
        return np.where((excess <= tolerance)[..., None], points, inner[:, None, :])

    @cached_property
    def vertices(self) -> Array:
        """The vertices of a bounded set, shape (points, dimension); some may repeat."""
        return np.unique(self.corners(self.bounds[None])[0], axis=0)
