"""The node that starts a run, writes its files, and ends it."""

import time
from functools import partial
from pathlib import Path

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.nodes import convert
from aoi_dmpc_ros.nodes.base import HEARTBEAT, SILENCE, PlatoonNode
from aoi_dmpc_ros.nodes.graph import INFRASTRUCTURE, RECORDER, vehicle_name
from aoi_dmpc_ros.report.folder import claim_folder
from aoi_dmpc_ros.report.recording import Recording, exit_status
from aoi_dmpc_ros.report.terminal import ProgressBar, summary_text
from aoi_dmpc_ros.scenario.load import scenario_text
from aoi_dmpc_ros.signals import Command, Truth
from aoi_dmpc_ros.simulation.loop import Step
from aoi_dmpc_ros.simulation.world import step_count


class RecorderNode(PlatoonNode):
    """Starts the run once every node is ready, and records each step once it is whole."""

    def __init__(self) -> None:
        super().__init__(RECORDER)
        out = self.parameter("out", "", "Folder for the results; by default a new one in runs/.")
        timeout = self.parameter(
            "start_timeout", 0.0, "Seconds to wait for the nodes; 0 is for ever."
        )
        self._give_up = time.monotonic() + (timeout or float("inf"))
        source = self.get_parameter("scenario").value
        claimed = out and Path(source) == Path(out, "scenario.yaml")
        folder = (
            Path(out)
            if claimed
            else claim_folder(out or None, source, scenario_text(self.scenario))
        )
        self._steps, self._recording = step_count(self.scenario), Recording(self.scenario, folder)
        self._progress: ProgressBar | None = None
        self._ended_early = "stopped"
        self._truths: dict[int, Truth] = {}
        self._commands: dict[int, dict[int, Command]] = {}
        names = [vehicle_name(number) for number in range(1, self.scenario.count + 1)]
        self._heard: dict[str, float | None] = dict.fromkeys([*INFRASTRUCTURE, *names])
        self._send_run = self.sender(msg.RunStatus, "run")
        self._send_recorded = self.sender(msg.RunStatus, "recorded")
        self.listen(msg.PlantState, "truth", self._on_truth)
        for index, name in enumerate(names):
            self.listen(msg.Command, f"{name}/command", partial(self._on_command, index))

    def announce(self) -> None:
        """Listen for the other nodes."""
        self.listen(msg.NodeStatus, "status", self._on_status)
        self.create_timer(HEARTBEAT, self._supervise)
        self.get_logger().info(f"waiting for {len(self._heard)} nodes")

    def close(self) -> None:
        """Release the other nodes, and finish the files."""
        self._send_run(self._status(msg.RunStatus.ENDED))
        if self._progress is not None:
            self._progress.close()
        complete = self._recording.metrics.steps == self._steps
        summary = self._recording.close(None if complete else self._ended_early)
        print(summary_text(summary, self._recording.folder), flush=True)
        if self.exit_status == 0:
            self.exit_status = exit_status(summary)
        super().close()

    def _status(self, phase: int) -> msg.RunStatus:
        return msg.RunStatus(phase=phase, recorded=self._recording.metrics.steps)

    def _fail(self, reason: str, status: int = 1) -> None:
        self.get_logger().error(reason)
        self._ended_early, self.exit_status = reason, status

    def _on_status(self, message: msg.NodeStatus) -> None:
        if message.scenario_digest != self.digest:
            self._fail(f"the node {message.node} was given a different scenario", 2)
        elif message.node in self._heard:
            self._heard[message.node] = time.monotonic()
            if not self.running and None not in self._heard.values():
                self.get_logger().info("all nodes are ready")
                self.running, self._progress = True, ProgressBar(self._steps)
                self._supervise()

    def _supervise(self) -> None:
        now = time.monotonic()
        self._send_run(
            self._status(msg.RunStatus.RUNNING if self.running else msg.RunStatus.WAITING)
        )
        silent = [name for name, last in self._heard.items() if last and now - last > SILENCE]
        missing = ", ".join(name for name, last in self._heard.items() if last is None)
        if silent:
            self._fail(f"the node {', '.join(silent)} has been silent for {SILENCE:g} s")
        elif missing and now > self._give_up:
            self._fail(f"never heard from {missing}")
        elif missing:
            self.get_logger().info(
                f"waiting for {missing}", throttle_duration_sec=10.0, skip_first=True
            )

    def _on_truth(self, message: msg.PlantState) -> None:
        self._truths[message.step] = convert.truth(message)
        self._record()

    def _on_command(self, index: int, message: msg.Command) -> None:
        self._commands.setdefault(message.step, {})[index] = convert.command(message)
        self._record()

    def _record(self) -> None:
        count, step = self.scenario.count, self._recording.metrics.steps
        while {step, step + 1} <= self._truths.keys() and len(
            self._commands.get(step, ())
        ) == count:
            commands = [command for _, command in sorted(self._commands.pop(step).items())]
            self._recording.add(Step(self._truths.pop(step), commands, self._truths[step + 1]))
            self._send_recorded(self._status(msg.RunStatus.RUNNING))
            if self._progress is not None:
                self._progress.advance()
            step += 1
        if step == self._steps:
            self.exit_status = 0


NODE = RecorderNode
