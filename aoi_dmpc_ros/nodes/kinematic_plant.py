"""The node that integrates the vehicles and owns the clock."""

import math
import time
from functools import partial
from typing import Any

from std_srvs.srv import Trigger

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.launching.graph import PLANT, vehicle_name
from aoi_dmpc_ros.nodes import convert
from aoi_dmpc_ros.nodes.base import DEPTH, PlatoonNode
from aoi_dmpc_ros.plant.interface import Plant, stand_in
from aoi_dmpc_ros.signals import Command
from aoi_dmpc_ros.simulation.assembly.duration import step_count
from aoi_dmpc_ros.simulation.assembly.world import build_plant

_LEAD = DEPTH // 2
"""How far the plant may run ahead of the recorder in lockstep, so that no queue overflows."""


class PlantNode(PlatoonNode):
    """Advances when the step's time is up; in lockstep also only once every command is in."""

    def __init__(self, executable: str = PLANT, **options: Any) -> None:
        super().__init__(executable, **options)
        self.role = PLANT
        self._plant = self._build_plant()
        self._steps = step_count(self.scenario)
        self._commands: dict[int, msg.Command] = {}
        self._applied: list[Command] = []
        self._recorded = 0
        self._due = 0.0
        """The next step is not taken before this time of the monotonic clock."""
        self._paused_at = math.inf if self.settings["autostart"] else 0
        self._ticker: Any = None
        names = [vehicle_name(number) for number in range(1, self.scenario.count + 1)]
        self._send_truth = self.sender(msg.PlantState, "truth")
        self._send_states = [self.sender(msg.VehicleState, f"{name}/state") for name in names]
        for index, name in enumerate(names):
            self.listen(msg.Command, f"{name}/command", partial(self._on_command, index))
        if not self.realtime:
            self.listen(msg.RunStatus, "recorded", self._on_recorded)
        for service, more in (("pause", 0), ("step", 1), ("resume", math.inf)):
            self.create_service(Trigger, service, partial(self._on_pause, more))

    def _build_plant(self) -> Plant:
        return build_plant(self.scenario)

    def start(self) -> None:
        """Publish step 0."""
        if not self._paused_at:
            self.get_logger().info("paused at step 0; the service resume starts the run")
        self._due = time.monotonic()
        self._set_ticker()
        self._publish([])

    def change_period(self, period: float) -> None:
        """Go on at another speed."""
        self.period = period
        self._due = min(self._due, time.monotonic() + period)
        if self.running:
            self._set_ticker()
            self._try_advance()

    def _set_ticker(self) -> None:
        if self._ticker is not None:
            self.destroy_timer(self._ticker)
        self._ticker = None
        if self.realtime and self._paused_at:
            self._ticker = self.create_timer(self.period, self._advance)
        elif self.period and not self.realtime:
            self._ticker = self.create_timer(min(self.period / 10.0, 0.01), self._try_advance)

    def _on_pause(
        self, more: float, request: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        response.success = not self.realtime or (math.isinf(more) and not self._paused_at)
        response.message = "a real-time run cannot be paused or stepped, and resumes only once"
        if response.success:
            stands_at = self._plant.truth.step if math.isinf(self._paused_at) else self._paused_at
            self._paused_at = stands_at + more
            response.message = (
                "running" if math.isinf(more) else f"paused at step {self._paused_at}"
            )
            if self.running:
                self._set_ticker()
                self._try_advance()
        return response

    def _on_command(self, index: int, message: msg.Command) -> None:
        width = len(self._plant.unattended_input(index))
        sound = len(message.input) == width and len(message.backup) % width == 0
        if (
            message.step == self._plant.truth.step
            and sound
            and all(map(math.isfinite, message.input + message.backup))
        ):
            message.run_id = 0  # It becomes a part of the truth, which has its own.
            self._commands[index] = message
            self._try_advance()

    def _on_recorded(self, message: msg.RunStatus) -> None:
        self._recorded = message.recorded
        self._try_advance()

    def _try_advance(self) -> None:
        step = self._plant.truth.step
        complete = len(self._commands) == self.scenario.count
        allowed = (
            step < min(self._recorded + _LEAD, self._paused_at) and time.monotonic() >= self._due
        )
        if complete and allowed and not self.realtime:
            self._advance()

    def _advance(self) -> None:
        if self._plant.truth.step >= self._steps:
            return
        heard, self._commands = self._commands, {}
        asked = [
            convert.command(heard[index]) if index in heard else stand_in(self._plant, index, last)
            for index, last in enumerate(self._applied or [None] * self.scenario.count)
        ]
        self._applied = self._plant.advance(asked)
        messages = []
        for index, command in enumerate(self._applied):
            is_as_heard = index in heard and command is asked[index]
            messages.append(heard[index] if is_as_heard else convert.command_message(command))
        self._publish(messages)

    def _is_sensed(self, index: int) -> bool:
        """Return whether a vehicle's measurement is good enough to plan with."""
        return True

    def _publish(self, applied: list[msg.Command]) -> None:
        self._due = max(self._due + self.period, time.monotonic())
        # The truth goes first: no vehicle can plan before the forecasts that are made from it.
        self._send_truth(convert.truth_message(self._plant.truth, self.scenario.step, applied))
        if self._plant.truth.step < self._steps:
            for index, measurement in enumerate(self._plant.measurements):
                if self._is_sensed(index):
                    self._send_states[index](convert.measurement_message(measurement, self.period))


NODE = PlantNode
