"""A vehicle's own promise: limits on its coming inputs that only ever tighten."""

import numpy as np

from aoi_dmpc_ros.control.polytope import Polytope
from aoi_dmpc_ros.signals import Array


class Promise:
    """The input ``l`` steps from now must satisfy ``C u <= bounds[l]``."""

    def __init__(self, inputs: Polytope, horizon: int) -> None:
        self._limits = inputs.bounds[None]
        self.bounds = np.repeat(self._limits, horizon, axis=0)

    def renew(self, bounds: Array) -> Array:
        """Return ``bounds`` cut to the earlier promises, and move on a step bound by them."""
        made = np.minimum(bounds, self.bounds)
        self.bounds = np.concatenate([made[1:], self._limits])
        return made
