"""The TF frames of a platoon, which the display publishes and the bag holds."""

import math
import struct
from collections.abc import Sequence

from geometry_msgs.msg import Point, Pose, Quaternion, TransformStamped, Vector3
from std_msgs.msg import Header

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.launching.graph import vehicle_name
from aoi_dmpc_ros.nodes.display.messages import stamp
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.traffic import build_route
from aoi_dmpc_ros.views.cars import LANE_WIDTH, first_in_lane
from aoi_dmpc_ros.views.viewers import frame

_LITTLE_ENDIAN_CDR = b"\x00\x01\x00\x00"


def poses(truth: msg.PlantState, scenario: Scenario) -> list[Pose]:
    """Return each front bumper's pose in the frame ``road``, which with SUMO is the network's."""
    route = build_route(scenario)
    leader = first_in_lane([one.ahead for one in truth.vehicles])
    result = []
    lengths = scenario.platoon.each("length").tolist()
    for number, (vehicle, length) in enumerate(zip(truth.vehicles, lengths, strict=True), 1):
        position = float(vehicle.state[0])
        side = 0.0 if vehicle.ahead or number == leader else LANE_WIDTH
        x, y, z, heading = (
            route.pose(position, length, truth.sideways) if route else (position, side, 0.0, 0.0)
        )
        turn = Quaternion(z=math.sin(heading / 2.0), w=math.cos(heading / 2.0))
        result.append(Pose(position=Point(x=x, y=y, z=z), orientation=turn))
    return result


def transforms(truth: msg.PlantState, scenario: Scenario, namespace: str) -> list[TransformStamped]:
    """Return where each front bumper is on the road. The frame ``platoon`` is the leader's too."""
    header = Header(stamp=stamp(truth.time), frame_id=frame(namespace, "road"))
    numbers = {vehicle_name(number): number for number in range(1, len(truth.vehicles) + 1)}
    result = []
    places = poses(truth, scenario)
    for name, number in (numbers | {"platoon": 1}).items():
        at, turn = places[number - 1].position, places[number - 1].orientation
        one = TransformStamped(header=header, child_frame_id=frame(namespace, name))
        one.transform.translation = Vector3(x=at.x, y=at.y, z=at.z)
        one.transform.rotation = turn
        result.append(one)
    return result


def serialised_tf(frames: Sequence[TransformStamped]) -> bytes:
    """Return the bytes of a ``tf2_msgs/TFMessage``, which needs no ``tf2_msgs`` this way.

    In the CDR encoding, a list or a string starts with its length, a string ends in a zero, and
    each number starts at a multiple of its own size.
    """
    data = bytearray()

    def put(code: str, *values: float) -> None:
        data.extend(bytes(-len(data) % struct.calcsize(f"<{code}")))
        data.extend(struct.pack(f"<{len(values)}{code}", *values))

    put("I", len(frames))
    for one in frames:
        put("i", one.header.stamp.sec)
        put("I", one.header.stamp.nanosec)
        for name in (one.header.frame_id.encode(), one.child_frame_id.encode()):
            put("I", len(name) + 1)
            data.extend(name + b"\0")
        shift, turn = one.transform.translation, one.transform.rotation
        put("d", shift.x, shift.y, shift.z, turn.x, turn.y, turn.z, turn.w)
    return _LITTLE_ENDIAN_CDR + data
