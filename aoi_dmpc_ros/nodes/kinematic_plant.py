"""The node that integrates the vehicles and owns the clock."""

import time
from functools import partial

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.nodes import convert
from aoi_dmpc_ros.nodes.base import DEPTH, PlatoonNode
from aoi_dmpc_ros.nodes.graph import vehicle_name
from aoi_dmpc_ros.signals import Array
from aoi_dmpc_ros.simulation.world import build_plant, step_count

_LEAD = DEPTH // 2
"""How far the plant may run ahead of the recorder, so that no queue overflows."""


class PlantNode(PlatoonNode):
    """Advances a step once it has every vehicle's command and the step's time is up."""

    def __init__(self) -> None:
        super().__init__("kinematic_plant")
        speed = self.parameter("speed", 1.0, "Simulated time per wall-clock time; 0 is no limit.")
        self._period = self.scenario.step / speed if speed > 0.0 else 0.0
        self._plant, self._steps = build_plant(self.scenario), step_count(self.scenario)
        self._inputs: dict[int, Array] = {}
        self._recorded, self._due = 0, 0.0
        names = [vehicle_name(number) for number in range(1, self.scenario.count + 1)]
        self._send_truth = self.sender(msg.PlantState, "truth")
        self._send_states = [self.sender(msg.VehicleState, f"{name}/state") for name in names]
        for index, name in enumerate(names):
            self.listen(msg.Command, f"{name}/command", partial(self._on_command, index))
        self.listen(msg.RunStatus, "recorded", self._on_recorded)
        if self._period:
            self.create_timer(min(self._period / 10.0, 0.01), self._try_advance)

    def start(self) -> None:
        """Publish step 0."""
        self._due = time.monotonic()
        self._publish()

    def _on_command(self, index: int, message: msg.Command) -> None:
        if message.step == self._plant.truth.step:
            self._inputs[index] = convert.command(message).input
            self._try_advance()

    def _on_recorded(self, message: msg.RunStatus) -> None:
        self._recorded = message.recorded
        self._try_advance()

    def _try_advance(self) -> None:
        count, ahead = self.scenario.count, self._plant.truth.step - self._recorded
        if len(self._inputs) == count and ahead < _LEAD and time.monotonic() >= self._due:
            self._plant.advance([self._inputs.pop(index) for index in range(count)])
            self._publish()

    def _publish(self) -> None:
        self._due = max(self._due + self._period, time.monotonic())
        self._send_truth(convert.truth_message(self._plant.truth, self.scenario.step))
        if self._plant.truth.step < self._steps:
            for send, measurement in zip(
                self._send_states, self._plant.measurements(), strict=True
            ):
                send(convert.measurement_message(measurement))


NODE = PlantNode
