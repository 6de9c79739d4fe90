"""The set of the neighbours' possible deviations from their plans, equation (11)."""

import numpy as np

from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.control.tube.views import View, view
from aoi_dmpc_ros.signals import Array, IntArray


class Deviations:
    """The set (11) of all ``delta``: a product of polytopes, one for each neighbour and step.

    ``delta`` has shape (d,). It is ordered by neighbour, then by step, then by input.
    """

    def __init__(self, parts: list[tuple[Polytope, Array]]) -> None:
        """Take, for each neighbour, its input set ``C u <= b`` and an array ``room``.

        ``room`` has shape (steps, facets). The deviation at step ``l`` satisfies
        ``C delta_l <= room[l]``.
        """
        size = start = 0
        for inputs, room in parts:
            size += len(room) * inputs.dimension
        self._middle, self._radius = np.zeros(size), np.zeros(size)
        self.middle, self.radius = view(self._middle), view(self._radius)
        """The centre of each entry's range and half its width, or 0 where the set is no box."""
        self._general: list[tuple[slice, Array]] = []
        for inputs, room in parts:
            end = start + len(room) * inputs.dimension
            if inputs.is_box:
                self._write_ranges(view(room), inputs.dimension, start)
            else:
                self._general.append((slice(start, end), inputs.corners(room)))
            start = end

    def _write_ranges(self, room: View, width: int, start: int) -> None:
        for step in range(room.shape[0]):
            for axis in range(width):
                above, below = room[step, axis], room[step, width + axis]
                entry = start + step * width + axis
                radius = 0.5 * (above + below)
                self.middle[entry], self.radius[entry] = above - radius, abs(radius)

    def factors(self) -> tuple[IntArray, Array]:
        """Return the J factors of the product: their entries of ``delta``, and their vertices.

        Each entry of a box is a factor of its own. The shapes are (J, w) and (J, P, w). A factor
        of fewer than w entries has -1 and 0 in the other places, and one of fewer than P
        vertices repeats some.
        """
        factors, boxed = [], np.ones(len(self._middle), bool)
        for span, corners in self._general:
            boxed[span] = False
            for entries, points in zip(
                np.arange(span.start, span.stop).reshape(len(corners), -1), corners, strict=True
            ):
                factors.append((entries, np.unique(points, axis=0)))
        ends = (self._middle[:, None] + np.outer(self._radius, [-1.0, 1.0]))[..., None]
        factors += [(np.array([entry]), ends[entry]) for entry in boxed.nonzero()[0]]
        count, width = np.max([points.shape for _, points in factors], axis=0)
        columns, vertices = (
            np.full((len(factors), width), -1),
            np.zeros((len(factors), count, width)),
        )
        for index, (entries, points) in enumerate(factors):
            columns[index, : len(entries)] = entries
            vertices[index, :, : len(entries)] = np.resize(points, (count, len(entries)))
        return columns, vertices

    def worst(self, directions: Array) -> Array:
        """Return the vertex ``delta`` that maximises ``c' delta``, for each row ``c`` of ``directions``.

        The argument and the result have shape (rows, d).
        """
        vertices = np.empty(directions.shape)
        self.write_worst(view(directions), view(vertices))
        return vertices

    def write_worst(self, directions: View, vertices: View) -> None:
        """Write what :meth:`worst` returns."""
        middle, radius = self.middle, self.radius
        for row in range(len(directions)):
            for entry in range(len(radius)):
                sign = 1 - 2 * (directions[row, entry] < 0.0)
                vertices[row, entry] = middle[entry] + sign * radius[entry]
        for columns, corners in self._general:
            best = _heights(directions, columns, corners).argmax(axis=2).T
            points = corners[np.arange(len(corners)), best]
            np.asarray(vertices)[:, columns] = points.reshape(-1, columns.stop - columns.start)

    def support(self, directions: Array) -> Array:
        """Return the support function ``max c' delta`` for each row ``c`` of ``directions``.

        The argument has shape (rows, d), and the result (rows,).
        """
        values = np.empty(len(directions))
        self.write_support(view(directions), view(values))
        return values

    def write_support(self, directions: View, values: View) -> None:
        """Write what :meth:`support` returns."""
        middle, radius = self.middle, self.radius
        for row in range(len(directions)):
            value = 0.0
            for entry in range(len(radius)):
                direction = directions[row, entry]
                value += direction * middle[entry] + abs(direction) * radius[entry]
            values[row] = value
        for columns, corners in self._general:
            np.asarray(values)[:] += _heights(directions, columns, corners).max(axis=2).sum(axis=0)


def _heights(directions: View, columns: slice, corners: Array) -> Array:
    """Return how far each corner lies along each direction, shape (steps, rows, points)."""
    steps, _, width = corners.shape
    parts = np.asarray(directions)[:, columns].reshape(-1, steps, width)
    return parts.transpose(1, 0, 2) @ corners.transpose(0, 2, 1)
