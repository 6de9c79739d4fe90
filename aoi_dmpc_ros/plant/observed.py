"""Vehicles that move somewhere else, such as in a simulator, and report by odometry."""

from collections.abc import Sequence

from aoi_dmpc_ros.dead_time import Inputs, acting
from aoi_dmpc_ros.motion import Body, Path, State
from aoi_dmpc_ros.plant.dynamics import Lagged, drive_through
from aoi_dmpc_ros.reckoning import Reading, Reckoner


def speed_once_acted(body: Body, state: State, queued: list[float], step: float) -> float:
    """Return the speed, m/s, that a vehicle in this state has when its queued commands have acted."""
    if not body.dead_time or not queued:
        return state[1]
    issued = [((n - len(queued)) * step, command) for n, command in enumerate(queued)]
    inputs = acting(issued, 0.0, body.dead_time, body.dead_time, highest=True)
    return drive_through(body, state, inputs, body.dead_time)[1][1]


class Observed(Lagged):
    """Starts each step from the vehicles' newest readings, and predicts its end by the model.

    Controllers thus get the state for the moment at which their command will take effect.
    Commands are taken to act after the believed dead time.
    """

    def __init__(self, bodies: Sequence[Body], step: float) -> None:
        super().__init__(bodies, step)
        self.readings: dict[int, Reading] = {}
        """By index, with times since step 0. A vehicle that has none moves on by the model."""
        self._steps = 0
        self._reckoners = [Reckoner(body.lag) for body in bodies]

    def move(self, states: list[State], inputs: list[Inputs]) -> tuple[list[State], list[Path]]:
        """Return the predicted next states, and the paths there from the time 0."""
        now = self._steps * self._step
        present = []
        for index, state in enumerate(states):
            reckoner = self._reckoners[index]
            reading = self.readings.get(index)
            present.append(state if reading is None else reckoner.carried(reading, state[2], now))
            acts = [(now + start, command) for start, command in inputs[index]]
            reckoner.remember(state[2], acts, now + self._step)
        self._steps += 1
        return super().move(present, inputs)
