"""The platoon's way through a SUMO network: its lanes, limits and shape, by position along it."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.signals import Array

_RIGHT_OF_WAY = ("M", "O")
"""SUMO's states of a connection at which no one has to stop or yield."""
_SIGNALLED_RIGHT_OF_WAY = ("G", "O")
"""The same among a signal's aspects: green with priority, and switched off with priority."""
_SLOWING = 0.5
"""m/s^2 at which a lower speed limit is approached: about what a lorry loses by coasting."""
_EARLY = 6.0
"""Seconds before its sign at which a lower limit is aimed for, since the leader lags its goal."""


class NextLane(NamedTuple):
    """The lane beside the platoon's."""

    route: "Route"
    """From there on to the end."""
    sideways: float
    """How far to the left it lies, m."""
    has_higher_index: bool
    """SUMO counts lanes from the kerb, and calls this side "left" in left-hand traffic too."""


@dataclass(frozen=True)
class Route:
    """Lanes that lead into one another, with no change of lane. Positions are the plant's, in m."""

    edges: tuple[str, ...]
    lanes: tuple[str, ...]
    """With those inside junctions."""
    starts: Array
    """Where each lane begins, and last where the route ends."""
    limits: Array
    """Each lane's speed limit, m/s."""
    points: Array
    """Rows of a position and the network's x, y and z there."""
    surroundings: tuple[tuple[Array, float], ...]
    """Every lane of the network: the x and y of its middle, and its width."""
    net: Any = field(repr=False, compare=False)
    vehicle_class: str

    def lane_at(self, position: float) -> int:
        """Return the index of the lane that holds a position."""
        return min(max(int(self.starts.searchsorted(position)) - 1, 0), len(self.lanes) - 1)

    def pose(
        self, position: float, length: float, sideways: float = 0.0
    ) -> tuple[float, float, float, float]:
        """Return x, y and z of a front bumper ``sideways`` m to the left, and its heading from x."""
        ends = position - max(length, 1.0), position
        x, y, z = (np.interp(ends, self.points[:, 0], column) for column in self.points.T[1:])
        heading = math.atan2(y[1] - y[0], x[1] - x[0])
        across = -sideways * math.sin(heading), sideways * math.cos(heading)
        return float(x[1] + across[0]), float(y[1] + across[1]), float(z[1]), heading

    def beside(self, index: int, side: int) -> NextLane | None:
        """Return the lane to the left (1) or right (-1) of the one with this index.

        There is none inside a junction, or if that lane does not lead to the route's end.
        """
        lane = self.net.getLane(self.lanes[index])
        edge = lane.getEdge()
        if edge.getID() not in self.edges or edge.getLaneNumber() == 1:
            return None
        edges = [*map(self.net.getEdge, self.edges[self.edges.index(edge.getID()) :])]
        outward = -side if _kerb_is_on_the_left(edge) else side
        try:
            lanes = _lanes_along(self.net, edges, lane.getIndex() + outward, self.vehicle_class)
        except InputError:
            return None
        return NextLane(
            _route(self.net, lanes, self.vehicle_class, self.starts[index], self.surroundings),
            sideways=side * (lane.getWidth() + lanes[0].getWidth()) / 2.0,
            has_higher_index=outward > 0,
        )

    def allowed_speed(self, position: float, length: float) -> float:
        """Return the speed that obeys the limits under a vehicle, and meets those ahead gently."""
        first = self.lane_at(position - length)
        limits = self.limits[first:]
        distances = np.maximum(self.starts[first:-1] - position - _EARLY * limits, 0.0)
        return float(np.sqrt(limits**2 + 2.0 * _SLOWING * distances).min())

    def grades(self) -> Array:
        """Return rows of a position and the grade there, without those that add nothing."""
        along, east, north, up = np.diff(self.points, axis=0).T
        grade = up / np.maximum(np.hypot(east, north), 1e-3)
        rows = np.column_stack([self.points[:-1, 0] + along / 2.0, grade])
        changes = np.diff(grade) != 0.0
        return rows[np.append(True, changes) | np.append(changes, True)]


def _edges(net: Any, first: str, last: str, vehicle_class: str) -> list[Any]:
    for key, name in (("from", first), ("to", last)):
        if not net.hasEdge(name) or net.getEdge(name).getFunction():
            raise InputError(f"traffic.route.{key}: the network has no edge {name!r}")
    edges, _ = net.getShortestPath(net.getEdge(first), net.getEdge(last), vClass=vehicle_class)
    if not edges:
        raise InputError(
            f"traffic.route: no way leads a {vehicle_class} from {first!r} to {last!r}"
        )
    return list(edges)


def _through(net: Any, connection: Any) -> list[Any]:
    """Return the lanes inside a junction that a connection passes, and the lane after it."""
    lanes = []
    while connection.getViaLaneID():
        lanes.append(net.getLane(connection.getViaLaneID()))
        connection = lanes[-1].getOutgoing()[0]
    return [*lanes, connection.getToLane()]


def _kerb_is_on_the_left(edge: Any) -> bool:
    """Return whether lane 1 lies to the right of lane 0, as it does in left-hand traffic."""
    kerbside, outer = (np.array(edge.getLane(index).getShape()) for index in (0, 1))
    forward = kerbside[1] - kerbside[0]
    leftward = np.array([-forward[1], forward[0]])
    return bool((outer[0] - kerbside[0]) @ leftward < 0.0)


def _has_right_of_way(net: Any, connection: Any) -> bool:
    """Return whether no one ever has to stop or yield at a connection.

    At a signal, the connection's own state counts only while the signal is off.
    """
    if not connection.getTLSID():
        return connection.getState() in _RIGHT_OF_WAY
    programs = list(net.getTLS(connection.getTLSID()).getPrograms().values())
    if not programs:  # A level crossing, which trains switch.
        return False
    if programs[-1].getType() == "off":
        return connection.getState() in _RIGHT_OF_WAY
    index = connection.getTLLinkIndex()
    aspects = {phase.state[index : index + 1] for phase in programs[-1].getPhases()}
    return aspects <= {*_SIGNALLED_RIGHT_OF_WAY}


def _lanes_along(net: Any, edges: list[Any], start: int | None, vehicle_class: str) -> list[Any]:
    """Return the lanes that lead along all edges from the lane ``start``, or else the lowest."""
    candidates = [
        [lane]
        for lane in edges[0].getLanes()
        if start in (None, lane.getIndex()) and lane.allows(vehicle_class)
    ]
    if not candidates:
        raise InputError(
            f"traffic.lane: edge {edges[0].getID()!r} has no such lane open to a {vehicle_class}"
        )
    for edge in edges[1:]:
        onward = [
            (lanes, connection)
            for lanes in candidates
            for connection in lanes[-1].getOutgoing()
            if connection.getTo() is edge and connection.getToLane().allows(vehicle_class)
        ]
        reached: dict[str, list[Any]] = {}
        for lanes, connection in onward:
            if _has_right_of_way(net, connection):
                reached.setdefault(
                    connection.getToLane().getID(), lanes + _through(net, connection)
                )
        if not reached:
            need = "change lanes"
            if onward:
                signal = onward[0][1].getTLSID()
                need = f"obey the signal {signal!r}" if signal else "stop or give way"
            raise InputError(
                f"traffic.route: to get from lane {candidates[0][-1].getID()!r} onto edge "
                f"{edge.getID()!r} the platoon would have to {need}, which it cannot; "
                "choose another route or traffic.lane"
            )
        candidates = list(reached.values())
    return candidates[0]


def _points(lane: Any, start: float) -> Array:
    """SUMO spreads a lane's stated length evenly over its shape."""
    shape = np.array(lane.getShape3D())
    along = np.append(0.0, np.linalg.norm(np.diff(shape, axis=0), axis=1).cumsum())
    return np.column_stack([start + along * lane.getLength() / max(along[-1], 1e-9), shape])


def _route(
    net: Any,
    lanes: list[Any],
    vehicle_class: str,
    begins_at: float,
    surroundings: tuple[tuple[Array, float], ...],
) -> Route:
    starts = begins_at + np.cumsum([0.0, *(one.getLength() for one in lanes)])
    points = np.vstack([_points(one, start) for one, start in zip(lanes, starts, strict=False)])
    return Route(
        edges=tuple(one.getEdge().getID() for one in lanes if not one.getEdge().getFunction()),
        lanes=tuple(one.getID() for one in lanes),
        starts=starts,
        limits=np.array([one.getSpeed() for one in lanes]),
        points=points[np.append(True, np.diff(points[:, 0]) > 1e-6)],
        surroundings=surroundings,
        net=net,
        vehicle_class=vehicle_class,
    )


def read_route(
    path: str, ends: tuple[str, str], lane: int | None, vehicle_class: str, begins_at: float
) -> Route:
    """Return the shortest route between two edges; its first lane begins at the position given."""
    import sumolib

    try:
        with open(path, "rb"):  # sumolib would take a missing file's name for a URL.
            net = sumolib.net.readNet(path, withInternal=True, withLatestPrograms=True, lxml=False)
    except OSError as error:
        raise InputError(f"traffic.net: {path}: cannot be read: {error.strerror}") from None
    except Exception as error:
        raise InputError(f"traffic.net: {path}: is not a SUMO network: {error}") from None
    if not net.getEdges():
        raise InputError(f"traffic.net: {path}: is not a SUMO network: it has no edges")
    lanes = _lanes_along(net, _edges(net, *ends, vehicle_class), lane, vehicle_class)
    surroundings = tuple(
        (np.array(one.getShape()), one.getWidth())
        for edge in net.getEdges()
        for one in edge.getLanes()
    )
    return _route(net, lanes, vehicle_class, begins_at, surroundings)
