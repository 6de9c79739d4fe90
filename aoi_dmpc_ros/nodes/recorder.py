"""The node that starts a run, writes its files, and ends it."""

import time
from collections import deque
from pathlib import Path
from typing import Any

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.errors import BAD_INPUT, FAILED
from aoi_dmpc_ros.launching.exits import is_vital, obituary, read_exits
from aoi_dmpc_ros.launching.graph import (
    BAG_RECORDER,
    RECORDER,
    new_run_id,
    roles,
    vehicle_name,
)
from aoi_dmpc_ros.launching.roll_call import RollCall
from aoi_dmpc_ros.nodes import convert
from aoi_dmpc_ros.nodes.base import HEARTBEAT, LAST, LATCHED, SILENCE, PlatoonNode
from aoi_dmpc_ros.nodes.radio_listener import RadioListener
from aoi_dmpc_ros.report.folder import claim_folder
from aoi_dmpc_ros.report.recording import Recording, exit_status
from aoi_dmpc_ros.report.terminal import run_display, summary_text
from aoi_dmpc_ros.scenario.load import scenario_text
from aoi_dmpc_ros.simulation.assembly.duration import step_count
from aoi_dmpc_ros.simulation.loop import Loop, Step
from aoi_dmpc_ros.views.viewers import plotted

_VIEWER_PATIENCE = 90.0
"""Seconds after which a run starts although a window that is still open does not listen."""


class RecorderNode(PlatoonNode):
    """Starts the run once every node is ready, and records each step once it is whole."""

    def __init__(self) -> None:
        super().__init__(RECORDER)
        self.run_id = self.run_id or new_run_id()
        self._give_up = time.monotonic() + (self.settings["start_timeout"] or float("inf"))
        out = self.settings["out"]
        source = self.settings["scenario"]
        folder = Path(out)
        if not (out and Path(source) == folder / "scenario.yaml"):
            Loop(self.scenario)  # No launcher has checked the start or claimed the folder.
            folder = claim_folder(out or None, source, scenario_text(self.scenario))
        self._steps = step_count(self.scenario)
        self._recording = Recording(self.scenario, folder)
        self._display: Any = None
        self._ended_early = ""
        self._truths: deque[msg.PlantState] = deque()
        self._roll = RollCall(roles(self.scenario, record=self.settings["record"]))
        self._viewers: list[str] = self.settings["viewers"].split()
        self._stop_awaiting_viewers = time.monotonic() + _VIEWER_PATIENCE
        self._send_run = self.sender(msg.RunStatus, "run", LAST)
        self._send_recorded = self.sender(msg.RunStatus, "recorded")
        self.listen(msg.PlantState, "truth", self._on_truth, LATCHED)
        self._radio = RadioListener(self, self._record)

    def announce(self) -> None:
        """Listen for the other nodes."""
        self.listen(msg.NodeStatus, "status", self._on_status, LATCHED)
        self.create_timer(HEARTBEAT, self._supervise)
        self.create_timer(SILENCE, self.say_what_is_awaited)
        self.get_logger().info(f"waiting for {len(self._roll.awaited())} nodes")

    def close(self) -> None:
        """Release the other nodes, and finish the files."""
        self._send_run(self._status(msg.RunStatus.ENDED))
        if self._display is not None:
            self._display.close()
        complete = self._recording.metrics.steps == self._steps
        summary = self._recording.close(None if complete else self._cause(), self._roll.dropped)
        print(summary_text(summary, self._recording.folder), flush=True)
        if self.exit_status == 0:
            self.exit_status = exit_status(summary)
        super().close()

    def say_what_is_awaited(self) -> None:
        """Name the nodes and the windows."""
        if not self.running:
            self.get_logger().info(f"waiting for {', '.join(self.awaited())}")

    def awaited(self) -> list[str]:
        """Return the nodes that are not ready, or else the windows that do not listen yet."""
        return self._roll.awaited() or self._opening_viewers()

    def _opening_viewers(self) -> list[str]:
        if not self._viewers or time.monotonic() > self._stop_awaiting_viewers:
            return []
        closed = read_exits(self.settings["exits"])
        return [name for name in self._viewers if name not in closed and not self._listens(name)]

    def _listens(self, viewer: str) -> bool:
        topic = (
            "picture" if viewer == "rviz2" else f"{vehicle_name(plotted(self.scenario)[-1])}/age"
        )
        listeners = self.get_subscriptions_info_by_topic(self.resolve_topic_name(topic))
        names = [listener.node_name for listener in listeners]
        return any(name != BAG_RECORDER and "UNKNOWN" not in name for name in names)

    def _cause(self) -> str:
        """Return why the run ends early. With no other reason, someone has stopped it."""
        for name, status in read_exits(self.settings["exits"]).items():
            if name not in self._viewers:
                return obituary(name, status)
        return self._ended_early or "stopped"

    def _status(self, phase: int) -> msg.RunStatus:
        return msg.RunStatus(
            phase=phase, recorded=self._recording.metrics.steps, scenario_digest=self.digest
        )

    def _fail(self, reason: str, status: int = FAILED) -> None:
        self.get_logger().error(reason)
        self._ended_early = reason
        self.exit_status = status

    def _on_status(self, message: msg.NodeStatus) -> None:
        if message.scenario_digest in ("", self.digest):
            self._roll.hear(message.node, message.ready, message.dropped)
            if not self.running and not self.awaited():
                self.get_logger().info("all nodes are ready")
                self.running = True
                self._display = run_display(self.scenario, self._steps)
                self._supervise()
        elif not self.running:
            self._fail(
                f"the node {message.node} was given a different scenario or realtime", BAD_INPUT
            )

    def _supervise(self) -> None:
        self._send_run(
            self._status(msg.RunStatus.RUNNING if self.running else msg.RunStatus.WAITING)
        )
        silent = self._roll.silent(SILENCE)
        awaited = ", ".join(self._roll.awaited())
        realtime = self.realtime and self.running  # No run starts without all its nodes.
        if vital := [name for name in silent if is_vital(name, realtime=realtime)]:
            self._fail(f"the node {', '.join(vital)} has been silent for {SILENCE:g} s")
        elif silent:
            self.get_logger().warning(
                f"going on without {', '.join(silent)}", throttle_duration_sec=30.0
            )
        elif awaited and not self.running and time.monotonic() > self._give_up:
            self._fail(f"gave up waiting for {awaited}")

    def _on_truth(self, message: msg.PlantState) -> None:
        self._truths.append(message)
        self._record()

    def _record(self) -> None:
        truths = self._truths
        while len(truths) > 1 and (self.realtime or self._radio.is_whole(truths[0].step)):
            before = truths.popleft()
            after = truths[0]
            radio = self._radio.take(before.step)
            broadcasts = len(radio.schedule.senders)
            if after.step != before.step + 1:
                self._ended_early = "the recorder fell behind, and rows are missing"
                continue
            commands = [convert.command(vehicle.applied) for vehicle in after.vehicles]
            step = Step(convert.truth(before), commands, convert.truth(after), broadcasts, radio)
            self._recording.add(step)
            self._send_recorded(self._status(msg.RunStatus.RUNNING))
            if self._display is not None:
                self._display.add(step)
        if truths and truths[0].step >= self._steps:
            self.exit_status = 0


NODE = RecorderNode
