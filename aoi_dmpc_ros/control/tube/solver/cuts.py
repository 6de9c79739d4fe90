"""Cuts: constraints of the robust problem, each imposed at one vertex of the deviations."""

from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.signals import Array, IntArray


@dataclass(slots=True)
class Cuts:
    """Cut ``i`` imposes constraint ``rows[i]`` at the vertex farthest along ``directions[i]``.

    The shapes are (cuts,) and (cuts, d). A direction picks a vertex of any set of deviations, so a
    cut can be used again at later steps.
    """

    rows: IntArray
    directions: Array

    def pick(self, indices: IntArray) -> "Cuts":
        """Return some of the cuts."""
        return Cuts(self.rows[indices], self.directions.take(indices, axis=0))


def joined(*parts: Cuts) -> Cuts:
    """Return all the cuts."""
    rows = np.concatenate([part.rows for part in parts])
    return Cuts(rows, np.concatenate([part.directions for part in parts]))
