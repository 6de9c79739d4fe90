"""Finds the lanes of a SUMO network that a platoon can drive: with no stop, and no change of lane.

Networks, edges, lanes and connections are sumolib's.
"""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Any, NamedTuple

from aoi_dmpc_ros.errors import InputError

_RIGHT_OF_WAY = ("M", "O")
"""SUMO's states of a connection at which no one has to stop or yield."""
_SIGNALLED_RIGHT_OF_WAY = {"G", "O"}
"""The same among a signal's aspects: green with priority, and switched off with priority."""
_CRAWL = 0.1
"""m/s at which a lane with a limit of 0 is taken to be driven."""

Phases = tuple[str, ...] | None
"""A signal's states, each with a letter for each connection. Empty if unknown, None if it is off."""


class _Reached(NamedTuple):
    """The end of a lane, on the quickest way there."""

    lane: Any
    passed: int
    """How many of the edges that the way must pass lie behind."""
    metres: float
    before: "_Reached | None"


@dataclass(frozen=True)
class Ways:
    """A network, as one class of vehicle may use it."""

    net: Any
    vehicle_class: str
    signals: Mapping[str, Phases]
    """By name, the programme that each runs."""

    def quickest(self, stops: Sequence[Any], start: int | None) -> list[Any]:
        """Return the edges of the quickest way past these edges, at the speed limits.

        It begins on the lane with the index ``start``, or on any.
        """
        for end in self._search(self._first_lanes(stops[0], start), stops):
            if end.passed == len(stops):
                return _edges_to(end)
        edges = self._for_other_drivers(stops)
        parts = [self._as_far_as_possible(edges[index:], None)[0] for index in range(1, len(edges))]
        candidates = self._as_far_as_possible(edges, start)
        refusal = self._refusal(candidates, edges)
        if _length(longest := max(parts, key=_length)) > _length(candidates[0]):
            first, last = (longest[index].getEdge().getID() for index in (0, -1))
            refusal += f", or the {_length(longest):,.0f} m from edge {first!r} to edge {last!r}"
        raise InputError(refusal)

    def lanes_along(self, edges: Sequence[Any], start: int | None) -> list[Any]:
        """Return the lanes that lead along all edges from the lane ``start``, or else the lowest."""
        candidates = self._as_far_as_possible(edges, start)
        if _edge_count(candidates[0]) < len(edges):
            raise InputError(self._refusal(candidates, edges))
        return candidates[0]

    def _as_far_as_possible(self, edges: Sequence[Any], start: int | None) -> list[list[Any]]:
        """Return the ways that get furthest along these edges, the one from the lowest lane first."""
        candidates = [[lane] for lane in self._first_lanes(edges[0], start)]
        for edge in edges[1:]:
            reached: dict[str, list[Any]] = {}
            for lanes in candidates:
                for onward in self.onward(lanes[-1]):
                    if onward[-1].getEdge() is edge:
                        reached.setdefault(onward[-1].getID(), lanes + onward)
            if not reached:
                break
            candidates = list(reached.values())
        return candidates

    def onward(self, lane: Any) -> Iterator[list[Any]]:
        """Yield each way to a next edge: the lanes inside the junction, and the lane after it."""
        for connection in self._open_connections(lane):
            if self._has_right_of_way(connection):
                inside = []
                while connection.getViaLaneID():
                    inside.append(self.net.getLane(connection.getViaLaneID()))
                    connection = inside[-1].getOutgoing()[0]
                yield [*inside, connection.getToLane()]

    def furthest_from(self, edge: Any, start: int | None) -> str:
        """Return words on the edge to which the longest of the quickest ways leads."""
        quickest: dict[str, float] = {}
        for end in self._search(self._first_lanes(edge, start), []):
            quickest.setdefault(end.lane.getEdge().getID(), end.metres)
        name = max(quickest, key=quickest.__getitem__)
        return (
            f"From {edge.getID()!r}, the furthest that it can get is the end of edge {name!r}, "
            f"{quickest[name]:,.0f} m on"
        )

    def _search(self, lanes: list[Any], stops: Sequence[Any]) -> Iterator[_Reached]:
        """Yield all that can be reached from these lanes, the quickest first (Dijkstra's method)."""
        queue: list[tuple[float, int, _Reached]] = []
        turn = count()
        seen = set()

        def add(seconds: float, onward: list[Any], before: _Reached | None) -> None:
            passed, metres = (before.passed, before.metres) if before else (0, 0.0)
            while passed < len(stops) and stops[passed] is onward[-1].getEdge():
                passed += 1
            seconds += sum(one.getLength() / max(one.getSpeed(), _CRAWL) for one in onward)
            metres += _length(onward)
            end = _Reached(onward[-1], passed, metres, before)
            heapq.heappush(queue, (seconds, next(turn), end))

        for lane in lanes:
            add(0.0, [lane], None)
        while queue:
            seconds, _, end = heapq.heappop(queue)
            if (key := (end.lane.getID(), end.passed)) not in seen:
                seen.add(key)
                yield end
                for onward in self.onward(end.lane):
                    add(seconds, onward, end)

    def _for_other_drivers(self, stops: Sequence[Any]) -> list[Any]:
        """Return the edges of the quickest way for one who can stop and change lanes."""
        edges = [stops[0]]
        for first, last in pairwise(stops):
            leg, _ = self.net.getFastestPath(first, last, vClass=self.vehicle_class)
            if not leg:
                raise InputError(
                    f"traffic.route: no way leads a {self.vehicle_class} from {first.getID()!r} "
                    f"to {last.getID()!r}. {self.furthest_from(stops[0], None)}"
                )
            edges += leg[1:]
        return edges

    def _first_lanes(self, edge: Any, start: int | None) -> list[Any]:
        lanes = [lane for lane in edge.getLanes() if lane.allows(self.vehicle_class)]
        if not lanes:
            raise InputError(
                f"traffic.route.from: edge {edge.getID()!r} is closed to a {self.vehicle_class}"
            )
        if not (lanes := [lane for lane in lanes if start in (None, lane.getIndex())]):
            raise InputError(
                f"traffic.lane: edge {edge.getID()!r} has no such lane open to a {self.vehicle_class}"
            )
        return lanes

    def _open_connections(self, lane: Any) -> list[Any]:
        kind = self.vehicle_class
        return [
            one for one in lane.getOutgoing() if one.allows(kind) and one.getToLane().allows(kind)
        ]

    def _has_right_of_way(self, connection: Any) -> bool:
        """Return whether no one ever has to stop or yield at a connection.

        At a signal, the connection's own state counts only while the signal is off.
        """
        signal = connection.getTLSID()
        phases = self.signals.get(signal, ()) if signal else None
        if phases is None:
            return connection.getState() in _RIGHT_OF_WAY
        index = connection.getTLLinkIndex()
        aspects = {phase[index : index + 1] for phase in phases}
        return bool(aspects) and aspects <= _SIGNALLED_RIGHT_OF_WAY

    def _refusal(self, candidates: list[list[Any]], edges: Sequence[Any]) -> str:
        """Say why none of these ways leads further along the edges."""
        lanes = candidates[0]
        edge = edges[_edge_count(lanes)]
        need = "change lanes"
        for way in reversed(candidates):
            for connection in self._open_connections(way[-1]):
                if connection.getTo() is edge:
                    lanes = way
                    signal = connection.getTLSID()
                    need = f"obey the signal {signal!r}" if signal else "stop or give way"
        last = lanes[-1]
        return (
            f"traffic.route: to get from lane {last.getID()!r} onto edge {edge.getID()!r} the "
            f"platoon would have to {need}, which it cannot. It could drive the "
            f"{_length(lanes):,.0f} m to the end of edge {last.getEdge().getID()!r}"
        )


def _length(lanes: list[Any]) -> float:
    return sum(lane.getLength() for lane in lanes)


def _edge_count(lanes: list[Any]) -> int:
    return sum(not lane.getEdge().getFunction() for lane in lanes)


def _edges_to(end: _Reached | None) -> list[Any]:
    edges = []
    while end is not None:
        edges.append(end.lane.getEdge())
        end = end.before
    return edges[::-1]


def signals_of(net: Any) -> dict[str, Phases]:
    """Return the programme that the network itself has for each signal. A level crossing has none."""
    signals: dict[str, Phases] = {}
    for signal in net.getTrafficLights():
        for programme in signal.getPrograms().values():
            phases = tuple(phase.state for phase in programme.getPhases())
            signals[signal.getID()] = None if programme.getType() == "off" else phases
    return signals
