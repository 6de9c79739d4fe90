"""How vehicles move over one step."""

from collections.abc import Sequence
from typing import Protocol

from aoi_dmpc_ros.dead_time import Inputs
from aoi_dmpc_ros.motion import Body, Path, State, drive
from aoi_dmpc_ros.signals import Array


def drive_through(body: Body, state: State, inputs: Inputs, end: float) -> tuple[Path, State]:
    """Return the path from the time of the first input, and the state at ``end``, after the last."""
    if len(inputs) == 1:  # As in every step with no dead time, where a second list would cost time.
        start, command = inputs[0]
        return drive(state, command, body.lag, start, end, body.reverses)
    path: Path = []
    for index in range(len(inputs)):
        start, command = inputs[index]
        until = inputs[index + 1][0] if index + 1 < len(inputs) else end
        pieces, state = drive(state, command, body.lag, start, until, body.reverses)
        path.extend(pieces)
    return path, state


class Dynamics(Protocol):
    """Moves all vehicles by a step."""

    def move(self, states: list[State], inputs: list[Inputs]) -> tuple[list[State], list[Path]]:
        """Return the next states under the inputs that act, and the paths there from the time 0."""

    def accelerations(self, states: Array) -> Array:
        """Return the true accelerations of moving vehicles, from states of shape (vehicles, 3)."""


class Lagged:
    """The model that the controllers assume, integrated exactly."""

    def __init__(self, bodies: Sequence[Body], step: float) -> None:
        self._bodies, self._step = list(bodies), step

    def move(self, states: list[State], inputs: list[Inputs]) -> tuple[list[State], list[Path]]:
        """Return the next states, and the paths there from the time 0."""
        ends, paths = [], []
        for n, body in enumerate(self._bodies):
            path, end = drive_through(body, states[n], inputs[n], self._step)
            ends.append(end)
            paths.append(path)
        return ends, paths

    def accelerations(self, states: Array) -> Array:
        """Return the actuators' accelerations in m/s^2, since no other force acts in this model."""
        return states[:, 2]
