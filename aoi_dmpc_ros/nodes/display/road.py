"""The display's topics that need a road: odometry, TF and markers."""

import time
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from functools import partial

import numpy as np
from geometry_msgs.msg import Pose
from nav_msgs.msg import Odometry
from rclpy.duration import Duration
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.launching.graph import ADAPTER, vehicle_name
from aoi_dmpc_ros.nodes import convert
from aoi_dmpc_ros.nodes.base import DEPTH, HEARTBEAT, LAST, LOSSY, PlatoonNode
from aoi_dmpc_ros.nodes.display import messages
from aoi_dmpc_ros.nodes.display.frames import poses, transforms
from aoi_dmpc_ros.signals import Packet
from aoi_dmpc_ros.simulation.assembly.traffic import build_route
from aoi_dmpc_ros.views.cars import Car, Collision, first_in_lane
from aoi_dmpc_ros.views.header import header_shapes
from aoi_dmpc_ros.views.layout import Layout, in_metres, refitted
from aoi_dmpc_ros.views.map_scene import MapScene
from aoi_dmpc_ros.views.plans import Plans
from aoi_dmpc_ros.views.scene import road_scene
from aoi_dmpc_ros.views.shapes import Shape
from aoi_dmpc_ros.views.viewers import frame

_PICTURE_PERIOD, _SECONDS_PER_VEHICLE = 0.05, 0.005
"""At most 20 pictures a second, and fewer of a long platoon."""


def _usable(kept: Iterable[msg.Packet], sender: int, first: int, last: int) -> Packet | None:
    """Return a sender's newest well-formed packet that was made from step ``first`` to ``last``."""
    for message in sorted(kept, key=lambda message: -message.step):
        if message.sender == sender and first <= message.step <= last:
            with suppress(ValueError):
                packet = convert.packet(message)
                parts = (packet.state, packet.plan, packet.promise, packet.queued)
                is_of_a_vehicle = (
                    packet.state.shape == (3,)
                    and packet.plan.shape[1] == 1
                    and packet.promise.shape[1] in (0, 2)
                )
                if is_of_a_vehicle and all((np.abs(part) < 1e12).all() for part in parts):
                    return packet
    return None


class _Picture:
    """A topic of markers."""

    def __init__(self, node: PlatoonNode, topic: str, frame_id: str) -> None:
        self._publisher = node.create_publisher(MarkerArray, topic, LAST)
        self._markers = messages.Markers(frame_id)

    @property
    def watched(self) -> bool:
        return bool(self._publisher.get_subscription_count())

    def publish(self, *shapes: Shape) -> None:
        self._publisher.publish(self._markers.message(shapes))

    def flush(self) -> None:
        self._publisher.wait_for_all_acked(Duration(seconds=HEARTBEAT))


class RoadDisplay:
    """Publishes on a node's behalf, and does no work for a topic to which no one subscribes."""

    def __init__(self, node: PlatoonNode) -> None:
        self._node = node
        scenario = node.scenario
        self._frame = partial(frame, node.get_namespace())
        self._lengths = scenario.platoon.each("length").tolist()
        self._plans = Plans(scenario, realtime=node.realtime)
        self._lanes = 2 if scenario.manoeuvres else 1
        self._map = MapScene(route) if (route := build_route(scenario)) else None
        self._layout: Layout | None = None
        self._collisions: dict[int, Collision] = {}
        self._outside_bounds: set[int] = set()
        self._rest_until = 0.0
        self._undrawn: msg.PlantState | None = None
        self._packets: dict[tuple[str, int], deque[msg.Packet]] = {}
        self._page = _Picture(node, "picture", self._frame("platoon"))
        self._to_scale = _Picture(node, "markers", self._frame("platoon"))
        self._odometry = [
            node.create_publisher(Odometry, f"{vehicle_name(number)}/odom", DEPTH)
            for number in range(1, scenario.count + 1)
        ]
        self._tf = None
        with suppress(ImportError):  # PyPI has no tf2_msgs.
            from tf2_msgs.msg import TFMessage

            self._tf = node.create_publisher(TFMessage, "/tf", DEPTH)
        node.create_timer(max(_PICTURE_PERIOD, _SECONDS_PER_VEHICLE * scenario.count), self._tick)

    def _cars(self, truth: msg.PlantState) -> list[Car]:
        leader = first_in_lane([one.ahead for one in truth.vehicles])
        return [
            Car(
                number,
                length,
                position=one.state[0],
                speed=one.state[1],
                accel=one.state[2],
                ahead=one.ahead,
                gap=one.gap,
                age=one.applied.age or None,
                forecast=one.applied.age_forecast or None,
                collision=self._collisions.get(number),
                promise=one.applied.promise,
                leader=leader,
                sideways=truth.sideways,
                is_outside_bounds=number in self._outside_bounds,
            )
            for number, (length, one) in enumerate(
                zip(self._lengths, truth.vehicles, strict=True), 1
            )
        ]

    def show(self, truth: msg.PlantState) -> None:
        """Publish a step's poses, and keep it for the next picture."""
        self._undrawn = truth
        for number, vehicle in enumerate(truth.vehicles, 1):
            if vehicle.applied.status == "outside_bounds":
                self._outside_bounds.add(number)
            if vehicle.least_gap < 0.0 and (vehicle.ahead or vehicle.stranger):
                into = 0 if vehicle.stranger else vehicle.ahead
                self._collisions.setdefault(number, Collision(truth.time, into))
        header = Header(stamp=messages.stamp(truth.time), frame_id=self._frame("road"))
        places: list[Pose] = []
        for index, publisher in enumerate(self._odometry):
            if publisher.get_subscription_count() and self._is_ours(publisher.topic_name):
                places = places or poses(truth, self._node.scenario)
                child = self._frame(vehicle_name(index + 1))
                speed = truth.vehicles[index].state[1]
                publisher.publish(messages.odometry(places[index], speed, header, child))
        if self._tf is not None and self._tf.get_subscription_count():
            frames = transforms(truth, self._node.scenario, self._node.get_namespace())
            self._tf.publish(self._tf.msg_type(transforms=frames))

    def _is_ours(self, topic: str) -> bool:
        """Return whether no robot reports on an odometry topic, or is expected to.

        If one falls silent, the plant adapter must not take our predictions for its word.
        """
        if self._node.count_publishers(topic) > 1:
            return False
        listeners = self._node.get_subscriptions_info_by_topic(topic)
        return all(listener.node_name != ADAPTER for listener in listeners)

    def finish(self) -> None:
        """Draw the newest step, which stays on the screen of a viewer that is left open."""
        self._draw()
        self._page.flush()
        self._to_scale.flush()

    def _overhear(self) -> None:
        """Subscribe to the packets that the vehicles send and receive, which hold their plans."""
        for number in range(1, self._node.scenario.count + 1):
            for topic in ("broadcast", "received"):
                kept = self._packets[topic, number] = deque(maxlen=DEPTH)
                self._node.listen(msg.Packet, f"{vehicle_name(number)}/{topic}", kept.append, LOSSY)

    def _tick(self) -> None:
        """Draw, and then rest for as long as that took, so that new steps do not queue up."""
        if (begun := time.monotonic()) >= self._rest_until:
            self._draw()
            self._rest_until = 2.0 * time.monotonic() - begun

    def _draw(self) -> None:
        if not (self._page.watched or self._to_scale.watched):
            return
        if not self._packets:
            return self._overhear()
        truth = self._undrawn
        self._undrawn = None
        if truth is None:
            return
        cars = self._cars(truth)
        sent = {}
        held = {}
        others = convert.truth(truth).others
        if self._map is not None:
            layout = self._map.page_layout(cars)
            if self._page.watched:
                header = header_shapes(
                    truth.time, cars, layout, with_plans=False, with_promises=False
                )
                self._page.publish(*self._map.page(cars, others, layout), *header)
            if self._to_scale.watched:
                self._to_scale.publish(*self._map.to_scale(cars, others))
            return
        for car in cars:
            number = car.number
            if packet := _usable(
                self._packets["broadcast", number], number, truth.step - 2, truth.step
            ):
                sent[number] = packet
            made = truth.step - 1 - (car.age or 0)  # The age is that of the step just taken.
            if car.age and (
                packet := _usable(self._packets["received", number], car.ahead, made, made)
            ):
                held[number] = packet

        def road(layout: Layout) -> list[Shape]:
            plans = self._plans.shapes(cars, layout, truth.step, sent, held)
            return [*road_scene(cars, layout, others), *plans]

        if self._page.watched:
            layout = self._layout = refitted(self._layout, cars, self._lanes)
            header = header_shapes(truth.time, cars, layout, with_plans=True)
            self._page.publish(*road(layout), *header)
        if self._to_scale.watched:
            self._to_scale.publish(*road(in_metres(cars)))
