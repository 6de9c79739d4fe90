"""What all nodes share: the topics' quality of service and the handshake."""

import threading
import time
from collections.abc import Callable
from typing import Any

from rclpy.duration import Duration
from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.nodes.configured import ConfiguredNode
from aoi_dmpc_ros.scenario.digest import scenario_digest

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

_MOST_NAMED = 3
HEARTBEAT = 0.5
SILENCE = 10.0
"""After this many seconds without a heartbeat, a node counts as dead."""


def quiet_subscription(
    node: Any, kind: Any, topic: str, callback: Callable[[Any], None], qos: QoSProfile | int
) -> Any:
    """Return a new subscription of a node, with no event handlers."""
    events = SubscriptionEventCallbacks(**_QUIET)
    return node.create_subscription(kind, topic, callback, qos, event_callbacks=events)


class PlatoonNode(ConfiguredNode):
    """A node of one run. It ignores messages of other runs, and ends when the run does."""

    def __init__(self, executable: str, **options: Any) -> None:
        super().__init__(executable, **options)
        self.exit_status: int | None = None
        self.role = executable
        self.running = False
        self.dropped = 0
        self.run_id: int = self.settings["run_id"]
        if not 0 <= self.run_id < 2**32:
            raise InputError(f"parameter run_id: must be from 0 to {2**32 - 1}")
        self.digest = scenario_digest(self.scenario) + ("-realtime" if self.realtime else "")
        self._sources: list[Any] = []
        self._sinks: list[Any] = []
        self._closing = threading.Event()
        self._heart: threading.Thread | None = None
        self._heard_recorder: float | None = None
        self._doubts = 0

    def sender(
        self, kind: Any, topic: str, qos: QoSProfile = LATCHED, *, awaited: bool = True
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
            if self.run_id and message.run_id == self.run_id:
                self.attempt(callback, message)
            elif kind is msg.Packet:
                self.drop("is from another run")

        qos = hurried if self.realtime else LATCHED
        self._sources.append(quiet_subscription(self, kind, topic, heard, qos))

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
        self.create_subscription(
            msg.RunStatus, "run", lambda run: self.attempt(self._on_run, run), LAST
        )
        self.create_timer(1.0, self._require_recorder)
        self.create_timer(SILENCE, self.say_what_is_awaited)
        self._heart = threading.Thread(target=self._beat, daemon=True)
        self._heart.start()

    def awaited(self) -> list[str]:
        """Return what this node lacks to be ready."""
        return [
            *(
                f"a publisher of {s.topic_name}"
                for s in self._sources
                if not s.get_publisher_count()
            ),
            *(
                f"a subscriber to {s.topic_name}"
                for s in self._sinks
                if not s.get_subscription_count()
            ),
        ]

    def say_what_is_awaited(self) -> None:
        """Tell the user why the run has not started, if it has not."""
        if not self.running:
            awaited = self.awaited()
            if not self._heard_recorder:
                awaited.insert(0, f"the node recorder in {self.get_namespace()}")
            if len(awaited) > _MOST_NAMED:
                awaited[_MOST_NAMED:] = [f"and {len(awaited) - _MOST_NAMED} more"]
            self.get_logger().info(f"waiting for {', '.join(awaited) or 'the other nodes'}")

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
        ready = self.running or not self.awaited()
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
        if self.running and time.monotonic() - (self._heard_recorder or 0.0) > SILENCE:
            # This process may be the one that stood still, so its messages get a turn first.
            self._doubts += 1
            if self._doubts > 2:
                raise PlatoonError(f"the node recorder has been silent for {SILENCE:g} s")
        else:
            self._doubts = 0
