"""What a vehicle can infer about a neighbour from its newest packet."""

import numpy as np

from aoi_dmpc_ros.control.tube.model import Subsystem
from aoi_dmpc_ros.signals import Array, Packet


class Neighbour:
    """A neighbour's last certain state, and its plan and promise from there on.

    Beyond the plan's end its nominal input is zero and it may use its whole input set.
    """

    def __init__(self, model: Subsystem, initial_state: Array) -> None:
        self.model = model
        self.certain_step = 0
        """The first step whose input is not known for certain."""
        self.measured_step = 0
        """The first step whose process noise is not known: that of the newest packet."""
        self._plan = np.zeros((0, model.inputs.dimension))
        self._promise = np.zeros((0, len(model.inputs.bounds)))
        self._estimate_step = 0
        self._estimate = initial_state

    def receive(self, packet: Packet) -> None:
        """Take a packet that is newer than the one held.

        A packet's first input was applied as sent, so the state one step after it is known,
        up to that step's process noise.
        """
        self.measured_step = packet.step
        self.certain_step = self._estimate_step = packet.step + 1
        A, B = self.model.A, self.model.B
        self._estimate = A.dot(packet.state[: len(A)]) + B.dot(packet.plan[0])
        self._plan = packet.plan[1:]
        facets = len(self.model.inputs.bounds)
        self._promise = packet.promise[1:].reshape(-1, facets)  # One that is absent has no columns.

    def state(self, step: int) -> Array:
        """Return the neighbour's state at ``step`` if it kept to its plan, by the dynamics (7).

        This is the neighbour's part of ``X`` in (9), shape (states,). Successive calls must not
        go back in time.
        """
        while self._estimate_step < step:
            index = self._estimate_step - self.certain_step
            self._estimate = self.model.A.dot(self._estimate)
            if index < len(self._plan):
                self._estimate += self.model.B.dot(self._plan[index])
            self._estimate_step += 1
        return self._estimate

    def inputs(self, end: int) -> tuple[Array, Array]:
        """Return the nominal inputs of (10), and the bounds (11) on the deviations from them.

        Both cover the steps from ``certain_step`` to ``end - 1``. ``nominal`` has shape (steps,
        m_j) and ``room`` (steps, facets). The true input at index ``l`` is
        ``nominal[l] + delta_l`` with ``C delta_l <= room[l]``, where ``C`` holds the rows of the
        neighbour's input set.
        """
        limits = self.model.inputs
        count = end - self.certain_step
        known = min(count, len(self._plan))
        nominal = np.zeros((count, limits.dimension))
        nominal[:known] = self._plan[:known]
        room = np.empty((count, len(limits.bounds)))
        promised = min(count, len(self._promise))
        room[:promised] = self._promise[:promised]
        room[promised:] = limits.bounds
        return nominal, room - nominal.dot(limits.rows.T)
