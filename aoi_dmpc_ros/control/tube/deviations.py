"""The set of the neighbours' possible deviations from their plans, equation (11)."""

import numpy as np

from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.signals import Array, IntArray

_NOTHING = np.zeros(0)


class Deviations:
    """The set (11) of all ``delta``: a product of polytopes, one for each neighbour and step.

    ``delta`` has shape (d,). It is ordered by neighbour, then by step, then by input.
    """

    def __init__(self, parts: list[tuple[Polytope, Array]]) -> None:
        """Take, for each neighbour, its input set ``C u <= b`` and an array ``room``.

        ``room`` has shape (steps, facets). The deviation at step ``l`` satisfies
        ``C delta_l <= room[l]``.
        """
        above = [_NOTHING]
        below = [_NOTHING]
        start = 0
        self._general: list[tuple[slice, Array]] = []
        for inputs, room in parts:
            width = inputs.dimension
            above.append(room[:, :width])
            below.append(room[:, -width:])
            columns = slice(start, start + len(room) * width)
            start = columns.stop
            if not inputs.is_box:
                self._general.append((columns, inputs.corners(room)))
        upper = np.concatenate(above, axis=None)
        # Where a set is no box these two mean nothing, and `_general` overrides them.
        half = 0.5 * (upper + np.concatenate(below, axis=None))
        self._middle = upper - half
        self._radius = np.abs(half)  # Rounding can swap the ends of a range that is a point.

    def factors(self) -> tuple[IntArray, Array]:
        """Return the J factors of the product: their entries of ``delta``, and their vertices.

        Each entry of a box is a factor of its own. The shapes are (J, w) and (J, P, w). A factor
        of fewer than w entries has -1 and 0 in the other places, and one of fewer than P
        vertices repeats some.
        """
        factors = []
        boxed = np.ones(len(self._middle), bool)
        for span, corners in self._general:
            boxed[span] = False
            for entries, points in zip(
                np.arange(span.start, span.stop).reshape(len(corners), -1), corners, strict=True
            ):
                factors.append((entries, np.unique(points, axis=0)))
        ends = (self._middle[:, None] + np.outer(self._radius, [-1.0, 1.0]))[..., None]
        factors += [(np.array([entry]), ends[entry]) for entry in boxed.nonzero()[0]]
        count, width = np.max([points.shape for _, points in factors], axis=0)
        columns = np.full((len(factors), width), -1)
        vertices = np.zeros((len(factors), count, width))
        for index, (entries, points) in enumerate(factors):
            columns[index, : len(entries)] = entries
            vertices[index, :, : len(entries)] = np.resize(points, (count, len(entries)))
        return columns, vertices

    def worst(self, directions: Array) -> Array:
        """Return the vertex ``delta`` that maximises ``c' delta``, for each row ``c`` of ``directions``.

        The argument and the result have shape (rows, d).
        """
        vertices = np.copysign(self._radius, directions)
        vertices += self._middle
        for columns, corners in self._general:
            steps, _, width = corners.shape
            parts = directions[:, columns].reshape(-1, steps, width).transpose(1, 0, 2)
            best = (parts @ corners.transpose(0, 2, 1)).argmax(axis=2).T
            vertices[:, columns] = corners[np.arange(steps), best].reshape(-1, steps * width)
        return vertices

    def support(self, directions: Array) -> Array:
        """Return the support function ``max c' delta`` for each row ``c`` of ``directions``.

        The argument has shape (rows, d), and the result (rows,).
        """
        if self._general:
            return np.einsum("rd,rd->r", directions, self.worst(directions))
        return directions.dot(self._middle) + np.abs(directions).dot(self._radius)
