"""Notices when general subsystems run away."""

import numpy as np

from aoi_dmpc_ros.control.tube.model import Subsystem
from aoi_dmpc_ros.control.tube.modes import MARGINAL
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array, Truth
from aoi_dmpc_ros.simulation.assembly.duration import step_count
from aoi_dmpc_ros.simulation.assembly.systems import subsystem_problem

_ROUNDING = 1e-6
"""An error below this counts as none."""


def points_of_no_return(system: Subsystem) -> tuple[Array, Array]:
    """Return a row ``l`` and a radius for each growing mode; the shapes are (r, states) and (r,).

    With ``l A = lambda l``, the mode ``z = l x`` obeys ``z+ = lambda z + l (B u + E w)``. If the
    last term is at most ``p`` in magnitude, then from ``|z| > p / (|lambda| - 1)`` on, ``|z|``
    grows without bound whatever the input does. The rows may be complex.
    """
    values, vectors = np.linalg.eig(system.A.T)
    grows = np.abs(values) > 1.0 + MARGINAL
    rows = vectors.T[grows]
    push = np.abs(rows @ system.B @ system.inputs.vertices.T).max(axis=1)
    if (noise := system.disturbance) is not None:
        push += np.abs(rows @ noise.E) @ noise.values.bounds.reshape(2, -1).max(axis=0)
    return rows, push / (np.abs(values[grows]) - 1.0) + _ROUNDING


class Divergence:
    """Watches for states that no input can bring back, and for errors that go on growing.

    A subsystem's *error* is the root of its stage cost on the state. It is not taken for one with
    ``setpoints``, whose target jumps.
    """

    def __init__(self, scenario: Scenario) -> None:
        given = scenario.subsystems or []
        self._problems = [subsystem_problem(scenario, n) for n in range(1, len(given) + 1)]
        self._modes = [points_of_no_return(problem.own) for problem in self._problems]
        self._steady = [index for index, one in enumerate(given) if not one.setpoints]
        self._middle = step_count(scenario) // 2 if given else 0
        self._peaks = [0.0, 0.0]
        """The greatest error in each half of the run."""
        self.diverged = False
        """Whether a state has passed a point of no return."""

    def add(self, truth: Truth) -> None:
        """Look at the states of a step."""
        for (rows, radii), state in zip(self._modes, truth.states, strict=False):
            self.diverged |= bool((np.abs(rows @ state) > radii).any())
        half = 1 if truth.step > self._middle else 0
        for index in self._steady:
            problem = self._problems[index]
            states = [truth.states[name - 1] for name in (index + 1, *problem.neighbours)]
            error = np.concatenate(states) - problem.target
            size = float(abs(error @ (problem.state_weight @ error))) ** 0.5
            self._peaks[half] = max(self._peaks[half], size)

    @property
    def growth(self) -> float | None:
        """The greatest error in the run's second half, divided by that in its first."""
        first, second = self._peaks
        return second / first if first > _ROUNDING else None
