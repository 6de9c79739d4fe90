"""The paper's vehicles: double integrators in one lane."""

import numpy as np

from aoi_dmpc_ros.signals import Array, Measurement, Truth


class KinematicPlant:
    """Integrates the vehicles exactly, each command being held for a step."""

    def __init__(self, step: float, lengths: Array, positions: Array, speeds: Array) -> None:
        self._step, self._lengths = step, lengths
        self._states = np.column_stack([positions, speeds, np.zeros_like(speeds)])
        self.truth = Truth(0, tuple(self._states), self._gaps(), self._gaps())

    def measurements(self) -> list[Measurement]:
        """Return what each vehicle knows of itself."""
        return [Measurement(self.truth.step, state) for state in self.truth.states]

    def advance(self, inputs: list[Array]) -> None:
        """Apply one input per vehicle for a step."""
        h, accel = self._step, np.concatenate(inputs)
        position, speed, _ = self._states.T
        opening, bend = -np.diff(speed, prepend=np.nan), -np.diff(accel, prepend=np.nan)
        turn = np.clip(np.divide(-opening, bend, out=np.zeros_like(bend), where=bend > 0.0), 0.0, h)
        at_turn = self.truth.gaps + opening * turn + bend * turn**2 / 2.0
        self._states = np.column_stack(
            [position + h * speed + h * h / 2.0 * accel, speed + h * accel, accel]
        )
        gaps = self._gaps()
        self.truth = Truth(
            self.truth.step + 1, tuple(self._states), gaps, np.minimum(gaps, at_turn)
        )

    def _gaps(self) -> Array:
        position = self._states[:, 0]
        return np.append(np.nan, position[:-1] - self._lengths[:-1] - position[1:])
