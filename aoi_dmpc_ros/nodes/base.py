"""What all nodes share: the scenario, the topics' quality of service, and the handshake."""

import hashlib
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.scenario.load import load_scenario, parse_mapping, scenario_text

T = TypeVar("T", str, int, float, bool)

DEPTH = 64
LATCHED = QoSProfile(depth=DEPTH, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""Reliable, and kept for subscribers that discovery finds late, so that no step is lost."""

HEARTBEAT = 0.5
SILENCE = 10.0
"""After this many seconds without a heartbeat, a node counts as dead."""


class PlatoonNode(Node):  # type: ignore[misc]
    """A node of one run. It ignores messages of other runs, and ends when the run does."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.exit_status: int | None = None
        self.role = name
        self.running = False
        self.run_id = self.parameter("run_id", 0, "Only messages with this id are heard.")
        self.scenario = load_scenario(
            self.parameter("scenario", "paper", "A scenario file, or a shipped name."),
            parse_mapping(
                self.parameter("overrides", "", "YAML mapping of dotted keys to values.")
            ),
        )
        self.digest = hashlib.sha256(scenario_text(self.scenario).encode()).hexdigest()[:16]
        self._closing = threading.Event()
        self._heart: threading.Thread | None = None
        self._heard_recorder = time.monotonic()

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

    def sender(self, kind: Any, topic: str) -> Callable[[Any], None]:
        """Return a function that publishes a message as part of this run."""
        publisher = self.create_publisher(kind, topic, LATCHED)

        def send(message: Any) -> None:
            message.run_id = self.run_id
            publisher.publish(message)

        return send

    def listen(self, kind: Any, topic: str, callback: Callable[[Any], None]) -> None:
        """Call back with each message of this run on a topic."""

        def heard(message: Any) -> None:
            if message.run_id == self.run_id:
                callback(message)

        self.create_subscription(kind, topic, heard, LATCHED)

    def announce(self) -> None:
        """Tell the recorder that this node is ready, and keep telling it that it lives."""
        send = self.sender(msg.NodeStatus, "status")
        self.listen(msg.RunStatus, "run", self._on_run)
        self.create_timer(1.0, self._require_recorder)
        self._heart = threading.Thread(target=self._beat, args=(send,), daemon=True)
        self._heart.start()

    def start(self) -> None:
        """Act on the news that every node is ready."""

    def close(self) -> None:
        """End the node."""
        self._closing.set()
        if self._heart is not None:
            self._heart.join()
        self.destroy_node()

    def _beat(self, send: Callable[[Any], None]) -> None:
        # A thread of its own, so that a long solve does not look like a death.
        while not self._closing.is_set():
            send(msg.NodeStatus(node=self.role, scenario_digest=self.digest))
            self._closing.wait(HEARTBEAT)

    def _on_run(self, message: msg.RunStatus) -> None:
        self._heard_recorder = time.monotonic()
        if message.phase == msg.RunStatus.ENDED:
            self.exit_status = 0
        elif message.phase == msg.RunStatus.RUNNING and not self.running:
            self.running = True
            self.start()

    def _require_recorder(self) -> None:
        if self.running and time.monotonic() - self._heard_recorder > SILENCE:
            raise PlatoonError(f"the node recorder has been silent for {SILENCE:g} s")
