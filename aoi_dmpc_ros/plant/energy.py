"""The work that a vehicle's engine does at the wheels."""

from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.motion import GRAVITY
from aoi_dmpc_ros.signals import Array


def drag_share(gaps: Array, curve: Array | None) -> Array:
    """Return the air drag at these gaps (m), as a share of that alone. NaN is no vehicle ahead.

    A ``curve`` has rows of gap and share; beyond its last gap the share is 1. With none, this is
    Hussein and Rakha's fit to measurements on the second of two lorries; see ``docs/theory/energy.md``.
    """
    gaps = np.maximum(np.nan_to_num(gaps, nan=np.inf, posinf=np.inf), 0.0)
    if curve is not None:
        return np.interp(gaps, curve[:, 0], curve[:, 1], right=1.0)
    return np.minimum(0.2241 * gaps**0.1369 + 0.5016, 1.0)


@dataclass(frozen=True)
class RoadLoad:
    """What resists each vehicle: mass in kg, rolling coefficient, and drag per squared speed in kg/m."""

    mass: Array
    rolling: Array
    drag: Array
    grades: Array
    """Rows of a position and the grade there."""

    def traction(self, positions: Array, speeds: Array, shares: Array | float) -> Array:
        """Return the work in J over each step, from states of shape (steps + 1, vehicles).

            W = m (v1^2 - v0^2) / 2 + m g (rolling cos(slope) + sin(slope)) way + share drag v^2 way

        Where that is negative the brakes take it, and nothing is won back.
        """
        way, squares = np.diff(positions, axis=0), speeds**2
        grade = np.interp(positions[:-1] + way / 2.0, *self.grades.T)
        road = GRAVITY * (self.rolling * np.abs(way) + grade * way) / np.hypot(1.0, grade)
        air = shares * self.drag * (squares[:-1] + squares[1:]) / 2.0 * np.abs(way)
        return np.maximum(self.mass * (np.diff(squares, axis=0) / 2.0 + road) + air, 0.0)
