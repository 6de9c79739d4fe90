"""What all nodes share: the scenario, the topics' quality of service, and the handshake."""

import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.duration import Duration
from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.scenario.digest import scenario_digest
from aoi_dmpc_ros.scenario.load import load_scenario, parse_mapping

T = TypeVar("T", str, int, float, bool)

DEPTH = 64
LATCHED = QoSProfile(depth=DEPTH, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""Reliable, and kept for subscribers that discovery finds late, so that no step is lost."""
LAST = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
LOSSY = QoSProfile(depth=DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)
"""Against the wall clock, a lost message must not hold up the next."""
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""And a node that was held up skips to the present."""

_QUIET = {"use_default_callbacks": False}
"""The executor polls every event handler for every message, so the default ones are left out."""

HEARTBEAT = 0.5
SILENCE = 10.0
"""After this many seconds without a heartbeat, a node counts as dead."""


class PlatoonNode(Node):  # type: ignore[misc]
    """A node of one run. It ignores messages of other runs, and ends when the run does."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self.exit_status: int | None = None
        self.role = name
        self.running = False
        self.dropped = 0
        self.run_id = self.parameter(
            "run_id", 0, "Only messages with this id are heard; 0 takes the recorder's."
        )
        self.realtime = self.parameter(
            "realtime", False, "Keep wall-clock time, and wait for no one."
        )
        self.launched = self.parameter("launched", False, "End when the parent process does.")
        speed = self.parameter("speed", 1.0, "Simulated time per wall-clock time; 0 is no limit.")
        if not (0.0 <= speed < 1e6 and 0 <= self.run_id < 2**32) or (self.realtime and not speed):
            raise InputError(
                "parameters speed and run_id: must not be negative, nor speed 0 with realtime"
            )
        self.scenario = load_scenario(
            self.parameter("scenario", "paper", "A scenario file, or a shipped name."),
            parse_mapping(
                self.parameter("overrides", "", "YAML mapping of dotted keys to values.")
            ),
        )
        self.period = self.scenario.step / speed if speed else 0.0
        """Wall-clock seconds per step."""
        self.digest = scenario_digest(self.scenario) + "-realtime" * self.realtime
        self._sources: list[Any] = []
        self._sinks: list[Any] = []
        self._closing = threading.Event()
        self._heart: threading.Thread | None = None
        self._heard_recorder, self._doubts = time.monotonic(), 0

    def parameter(self, name: str, default: T, description: str) -> T:
        """Declare a read-only parameter and return its value; ``1`` may stand for ``1.0``."""
        descriptor = ParameterDescriptor(
            description=description, read_only=True, dynamic_typing=True
        )
        value = self.declare_parameter(name, default, descriptor).value
        if type(value) is not type(default) and (type(value), type(default)) != (int, float):
            raise InputError(
                f"parameter {name}: must be of type {type(default).__name__}; got {value!r}"
            )
        return type(default)(value)

    def sender(
        self, kind: Any, topic: str, qos: QoSProfile = LATCHED, awaited: bool = True
    ) -> Callable[[Any], None]:
        """Return a function that publishes a message as part of this run.

        The node is not ready until an ``awaited`` topic has a subscriber.
        """
        publisher = self.create_publisher(
            kind, topic, qos, event_callbacks=PublisherEventCallbacks(**_QUIET)
        )
        if awaited:
            self._sinks.append(publisher)

        def send(message: Any) -> None:
            message.run_id = self.run_id
            publisher.publish(message)

        return send

    def listen(
        self, kind: Any, topic: str, callback: Callable[[Any], None], hurried: QoSProfile = NEWEST
    ) -> None:
        """Call back with each message of this run; ``hurried`` applies against the wall clock."""

        def heard(message: Any) -> None:
            if message.run_id == self.run_id != 0:
                callback(message)
            elif kind is msg.Packet:
                self.drop("is from another run")

        qos, events = hurried if self.realtime else LATCHED, SubscriptionEventCallbacks(**_QUIET)
        self._sources.append(
            self.create_subscription(kind, topic, heard, qos, event_callbacks=events)
        )

    def drop(self, objection: str) -> None:
        """Count a packet that is refused."""
        self.dropped += 1
        self.get_logger().warning(f"dropped a packet that {objection}", throttle_duration_sec=5.0)

    def companions(self) -> list["PlatoonNode"]:
        """Return further nodes that share this one's process."""
        return []

    def announce(self) -> None:
        """Find the recorder, and keep telling it that this node lives."""
        self._send_status = self.sender(msg.NodeStatus, "status", LAST, awaited=False)
        self.create_subscription(msg.RunStatus, "run", self._on_run, LAST)
        self.create_timer(1.0, self._require_recorder)
        self._heart = threading.Thread(target=self._beat, daemon=True)
        self._heart.start()

    def start(self) -> None:
        """Act on the news that every node is ready."""

    def close(self) -> None:
        """End the node."""
        self._closing.set()
        if self._heart is not None:
            self._heart.join()
        # A slow listener may still lack our last messages, which vanish with the publishers.
        deadline = time.monotonic() + HEARTBEAT
        for sink in self._sinks:
            sink.wait_for_all_acked(Duration(seconds=max(deadline - time.monotonic(), 0.0)))
        self.destroy_node()

    def _beat(self) -> None:
        # A thread of its own, so that a long solve does not look like a death.
        while not self._closing.is_set():
            if self.run_id:
                self._pulse()
            self._closing.wait(HEARTBEAT)

    def _pulse(self) -> None:
        ready = self.running or (
            all(source.get_publisher_count() for source in self._sources)
            and all(sink.get_subscription_count() for sink in self._sinks)
        )
        self._send_status(
            msg.NodeStatus(
                node=self.role, ready=ready, scenario_digest=self.digest, dropped=self.dropped
            )
        )

    def _on_run(self, message: msg.RunStatus) -> None:
        if not self.run_id and message.phase != msg.RunStatus.ENDED:
            self.run_id = message.run_id
        if message.run_id != self.run_id:
            return
        self._heard_recorder = time.monotonic()
        if message.scenario_digest != self.digest:
            self._pulse()
            time.sleep(HEARTBEAT)  # For the recorder to hear it, and give up too.
            raise InputError(
                f"{self.role} was given a different scenario or realtime than the recorder"
            )
        if message.phase == msg.RunStatus.ENDED:
            self.exit_status = 0
        elif message.phase == msg.RunStatus.RUNNING and not self.running:
            self.running = True
            self.start()

    def _require_recorder(self) -> None:
        if self.running and time.monotonic() - self._heard_recorder > SILENCE:
            # This process may be the one that stood still, so its messages get a turn first.
            self._doubts += 1
            if self._doubts > 2:
                raise PlatoonError(f"the node recorder has been silent for {SILENCE:g} s")
        else:
            self._doubts = 0
