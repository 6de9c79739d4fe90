"""The platoon's way through a SUMO network: its lanes, limits and shape, by position along it."""

import difflib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.road.ways import Phases, Ways, signals_of
from aoi_dmpc_ros.signals import Array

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
    """Lanes that lead into one another, with no change of lane. Positions are the plant's, in m.

    A ring is listed lap after lap.
    """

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
    ways: Ways = field(repr=False, compare=False)
    laps: int = 1

    @property
    def lap_length(self) -> float:
        """In m."""
        return float(self.starts[-1] - self.starts[0]) / self.laps

    def edges_from(self, index: int) -> tuple[str, ...]:
        """Return the edges from the lane with this index on; in a junction, from the edge before it."""
        passed = sum(not lane.startswith(":") for lane in self.lanes[: index + 1])
        return self.edges[passed - 1 :]

    def lapped(self, laps: int) -> "Route | None":
        """Return this many laps of the route, if its last lane leads into its first."""
        lanes = [*map(self.ways.net.getLane, self.lanes)]
        if len(lanes) > 1 and lanes[-1] is lanes[0]:
            lap = lanes[:-1]
        elif closing := [way for way in self.ways.onward(lanes[-1]) if way[-1] is lanes[0]]:
            lap = lanes + closing[0][:-1]
        else:
            return None
        return _route(self.ways, lap, self.starts[0], self.surroundings, laps)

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
        ways = self.ways
        lane = ways.net.getLane(self.lanes[index])
        edge = lane.getEdge()
        if edge.getFunction() or edge.getLaneNumber() == 1:
            return None
        edges = self.edges_from(index)
        if self.laps > 1:
            edges = edges[: len(self.edges) // self.laps]
        outward = -side if _kerb_is_on_the_left(edge) else side
        try:
            lanes = ways.lanes_along([*map(ways.net.getEdge, edges)], lane.getIndex() + outward)
        except InputError:
            return None
        route: Route | None = _route(ways, lanes, self.starts[index], self.surroundings)
        if route and self.laps > 1:
            route = route.lapped(self.laps)
        if route is None:
            return None
        return NextLane(
            route,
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


def _kerb_is_on_the_left(edge: Any) -> bool:
    """Return whether lane 1 lies to the right of lane 0, as it does in left-hand traffic."""
    kerbside, outer = (np.array(edge.getLane(index).getShape()) for index in (0, 1))
    forward = kerbside[1] - kerbside[0]
    leftward = np.array([-forward[1], forward[0]])
    return bool((outer[0] - kerbside[0]) @ leftward < 0.0)


def _points(lane: Any, start: float) -> Array:
    """SUMO spreads a lane's stated length evenly over its shape."""
    shape = np.array(lane.getShape3D())
    along = np.append(0.0, np.linalg.norm(np.diff(shape, axis=0), axis=1).cumsum())
    return np.column_stack([start + along * lane.getLength() / max(along[-1], 1e-9), shape])


def _route(
    ways: Ways,
    lap: list[Any],
    begins_at: float,
    surroundings: tuple[tuple[Array, float], ...],
    laps: int = 1,
) -> Route:
    starts = begins_at + np.cumsum([0.0, *[one.getLength() for one in lap] * laps])
    first = np.vstack([_points(one, start) for one, start in zip(lap, starts, strict=False)])
    points = np.tile(first, (laps, 1))
    points[:, 0] += np.repeat(starts[: -1 : len(lap)] - begins_at, len(first))
    edges = tuple(one.getEdge().getID() for one in lap if not one.getEdge().getFunction())
    return Route(
        edges=edges * laps,
        lanes=tuple(one.getID() for one in lap) * laps,
        starts=starts,
        limits=np.tile([one.getSpeed() for one in lap], laps),
        points=points[np.append(True, np.diff(points[:, 0]) > 1e-6)],
        surroundings=surroundings,
        ways=ways,
        laps=laps,
    )


def _read_net(path: str) -> Any:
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
    return net


def _edge(net: Any, key: str, name: str) -> Any:
    if net.hasEdge(name) and not net.getEdge(name).getFunction():
        return net.getEdge(name)
    names = [edge.getID() for edge in net.getEdges(withInternal=False)]
    nearest = difflib.get_close_matches(name, names, n=3, cutoff=0.0)
    raise InputError(
        f"traffic.route.{key}: the network has no edge {name!r}; "
        f"the nearest names are {', '.join(map(repr, nearest))}"
    )


def read_route(
    path: str,
    stops: Sequence[str],
    lane: int | None,
    vehicle_class: str,
    begins_at: float,
    *,
    signals: Mapping[str, Phases] | None = None,
    signals_are_off: bool = False,
) -> Route:
    """Return the quickest route past these edges; its first lane begins at the position given.

    ``signals`` replace the programmes of the network file.
    """
    net = _read_net(path)
    running = signals_of(net) | dict(signals or {})
    ways = Ways(net, vehicle_class, dict.fromkeys(running) if signals_are_off else running)
    keys = ["from", *["via"] * (len(stops) - 2), "to"]
    edges = [_edge(net, key, name) for key, name in zip(keys, stops, strict=True)]
    lanes = ways.lanes_along(ways.quickest(edges, lane), lane)
    surroundings = tuple(
        (np.array(one.getShape()), one.getWidth())
        for edge in net.getEdges()
        for one in edge.getLanes()
    )
    return _route(ways, lanes, begins_at, surroundings)
