"""The node that writes a run's messages to ``run.mcap``."""

import struct
import time
from functools import partial
from pathlib import Path
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message, serialize_message
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64
from visualization_msgs.msg import MarkerArray

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.errors import FAILED, InputError
from aoi_dmpc_ros.launching.graph import BAG_RECORDER, vehicle_name
from aoi_dmpc_ros.nodes.base import PlatoonNode
from aoi_dmpc_ros.nodes.display.frames import serialised_tf, transforms
from aoi_dmpc_ros.nodes.display.messages import stamp
from aoi_dmpc_ros.report.bag import TF_MESSAGE, Bag, Topic
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.views.viewers import quantities

_BACKLOG = 4000
"""Messages a topic may be ahead of this node. The run does not wait for it."""
_POLL = 0.02
_QUIET_POLLS = 15
"""The file is closed after this many polls of ``_POLL`` seconds that bring nothing."""
_LONGEST_DRAIN = 10.0
"""Seconds; less than the launchers' patience with this node."""


def _awaited_topics(scenario: Scenario) -> dict[str, Any]:
    """Return the topics that every run has. This node is ready once each has a publisher."""
    topics = {"truth": msg.PlantState, "schedule": msg.Schedule, "links": msg.LinkReport}
    for name in map(vehicle_name, range(1, scenario.count + 1)):
        topics |= {f"{name}/state": msg.VehicleState, f"{name}/command": msg.Command}
    for link in scenario.links:
        topics[f"{vehicle_name(link.sender)}/broadcast"] = msg.Packet
        topics[f"{vehicle_name(link.receiver)}/received"] = msg.Packet
        topics[f"{vehicle_name(link.receiver)}/forecast"] = msg.AgeForecast
    return topics


def _further_topics(scenario: Scenario) -> dict[str, Any]:
    """Return the topics that are recorded if someone publishes them."""
    topics = {"status": msg.NodeStatus, "run": msg.RunStatus}
    for number in range(1, scenario.count + 1):
        name = vehicle_name(number)
        topics[f"{name}/broadcast"] = msg.Packet
        topics |= {f"{name}/{quantity}": Float64 for quantity in quantities(scenario, number)}
        if scenario.vehicles is not None:
            topics |= {f"{name}/odom": Odometry, "markers": MarkerArray, "picture": MarkerArray}
    return topics


def _is_ours(kind: Any) -> bool:
    return bool(kind.__module__.startswith(msg.__name__))


def _run_and_step(data: bytes) -> tuple[int, int]:
    """Return the first two fields of one of our messages, without unpacking the rest."""
    is_little_endian = data[1] & 1  # By the four bytes of CDR's header.
    run_id, step = struct.unpack_from("<II" if is_little_endian else ">II", data, offset=4)
    return run_id, step


class BagRecorderNode(PlatoonNode):
    """Stores messages as they were serialised, with the wall-clock time of their arrival."""

    def __init__(self) -> None:
        super().__init__(BAG_RECORDER)
        out = self.settings["out"]
        if not (out and Path(out).is_dir()):
            raise InputError(f"parameter out: must be a folder; got {out!r}")
        awaited = _awaited_topics(self.scenario)
        topics = {"/clock": Topic("rosgraph_msgs/msg/Clock")}
        if self.scenario.vehicles is not None:
            topics["/tf"] = Topic(TF_MESSAGE)
        for topic, kind in (_further_topics(self.scenario) | awaited).items():
            name = self.resolve_topic_name(topic)
            topics[name] = self._offer(kind)
            source = self.create_subscription(
                kind, topic, partial(self._on_message, name, kind), self._qos(kind), raw=True
            )
            if topic in awaited:
                self._sources.append(source)
        self._bag = Bag(Path(out), topics)
        self._quiet = 0
        self._truths = self._last_step = 0

    def _qos(self, kind: Any) -> QoSProfile:
        """Ask no more of a publisher than the other nodes do, since it may be a user's."""
        latched = _is_ours(kind) and (not self.realtime or kind in (msg.PlantState, msg.Schedule))
        lossy = self.realtime and kind is msg.Packet
        return QoSProfile(
            depth=_BACKLOG,
            durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
            reliability=ReliabilityPolicy.BEST_EFFORT if lossy else ReliabilityPolicy.RELIABLE,
        )

    def _offer(self, kind: Any) -> Topic:
        """Return how a player should offer a topic: as the run's own nodes do."""
        asked = self._qos(kind)
        latched = asked.durability == DurabilityPolicy.TRANSIENT_LOCAL
        return Topic(
            f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}",
            reliable=asked.reliability == ReliabilityPolicy.RELIABLE,
            latched=latched or kind in (MarkerArray, msg.NodeStatus, msg.RunStatus),
        )

    def _add_clock_and_tf(self, truth: msg.PlantState) -> None:
        """Work both out from the truth, since the live topics may also carry other platoons'."""
        now = time.time_ns()
        self._bag.add("/clock", now, serialize_message(Clock(clock=stamp(truth.time))))
        if self.scenario.vehicles is not None:
            self._bag.add(
                "/tf", now, serialised_tf(transforms(truth, self.scenario, self.get_namespace()))
            )

    def _on_message(self, topic: str, kind: Any, data: bytes) -> None:
        if _is_ours(kind):
            run_id, step = _run_and_step(data)
            if run_id != self.run_id:
                return
            if kind is msg.PlantState:
                self._truths = self._truths + 1
                self._last_step = max(self._last_step, step)
                self._add_clock_and_tf(deserialize_message(data, kind))
            elif kind is msg.RunStatus:
                self._last_step = max(self._last_step, deserialize_message(data, kind).recorded)
        self._bag.add(topic, time.time_ns(), data)
        if kind not in (msg.NodeStatus, msg.RunStatus):
            self._quiet = 0

    @property
    def _missing(self) -> int:
        """How many of the steps that are known to have been taken have not arrived."""
        return self._last_step + 1 - self._truths if self._last_step else 0

    def close(self) -> None:
        """Write what is still queued or on its way, and finish the file."""
        self._quiet = 0
        give_up = time.monotonic() + _LONGEST_DRAIN
        try:
            while (self._missing > 0 or self._quiet < _QUIET_POLLS) and time.monotonic() < give_up:
                begun = time.monotonic()
                self.executor.spin_once(timeout_sec=_POLL)
                if time.monotonic() - begun >= _POLL:
                    self._quiet += 1
        finally:
            self._bag.close()
            if self._missing > 0:
                self.get_logger().error(f"{self._bag.path} lacks {self._missing} steps")
                self.exit_status = FAILED
            super().close()


NODE = BagRecorderNode
