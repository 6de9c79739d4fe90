"""A vehicle's own promise: limits on its coming inputs that only ever tighten."""

import numpy as np

from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.signals import Array


class Promise:
    """The time-varying input constraint (15): ``C u <= bounds[l]`` for the input ``l`` steps on.

    ``C u <= b`` is the input set, and ``bounds`` has shape (H, facets). For a vehicle a row is
    (highest acceleration, minus the lowest), in m/s^2.
    """

    def __init__(self, inputs: Polytope, horizon: int) -> None:
        self._limits = inputs.bounds[None]
        self._step = 0
        self.bounds = np.repeat(self._limits, horizon, axis=0)

    def catch_up(self, step: int) -> None:
        """Drop the bounds of steps that have passed without a plan."""
        for _ in range(min(step - self._step, len(self.bounds))):
            self.renew(self.bounds)
        self._step = step

    def renew(self, bounds: Array) -> Array:
        """Return the promise to broadcast, and shift it into the next step's constraint by (21).

        ``bounds`` is the wanted promise, ``C v + gamma`` in the paper, shape (H, facets). It is
        cut to the earlier promises. The step that enters the horizon gets the whole input set.
        """
        made = np.minimum(bounds, self.bounds)
        self.bounds = np.concatenate([made[1:], self._limits])
        self._step = self._step + 1
        return made
