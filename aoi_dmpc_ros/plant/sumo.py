"""Mirrors the platoon into SUMO, whose drivers are the strangers. Only this file starts libsumo."""

import math
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.motion import Body, State
from aoi_dmpc_ros.plant.sumo_drivers import OURS, Drivers
from aoi_dmpc_ros.plant.sumo_options import diverted_to, sumo_options
from aoi_dmpc_ros.road.route import NextLane, Route

_NO_SPEED_CHECKS = 0b1100000
_NO_LANE_CHANGES = 0
"""SUMO's speed mode and lane change mode for a vehicle that does only what it is told."""
_SIGHT = 1000.0
"""Metres within which the stranger ahead is sought: several times any stopping distance."""
_NEAR = 250.0
"""Metres around the platoon within which other drivers are reported, for the pictures."""
_FREE_AT_START = 150.0
"""Metres ahead of the leader that are emptied, so that it starts with room to stop."""


@dataclass(frozen=True)
class Demand:
    """The other traffic; as in the section ``traffic``."""

    vehicles_per_hour: float
    route_files: Sequence[str]
    additional_files: Sequence[str]
    options: Mapping[str, str]
    """Those of the user's configuration."""
    warm_up: float


@contextmanager
def _sumo_errors(sumo: Any) -> Iterator[None]:
    try:
        yield
    except (sumo.TraCIException, sumo.FatalTraCIError) as error:
        raise InputError(f"traffic: SUMO refuses one of its files: {error}") from None


def _starts(route: Route) -> dict[str, float]:
    """Return where each lane begins, on a ring in the first lap."""
    lap = route.lanes[: len(route.lanes) // route.laps]
    return dict(zip(lap, route.starts.tolist(), strict=False))


class SumoStrangers:
    """The plant moves the platoon, and SUMO everyone else. A process holds one SUMO at a time."""

    _newest: "SumoStrangers | None" = None

    def __init__(
        self,
        net: str,
        route: Route,
        demand: Demand,
        *,
        bodies: Sequence[Body],
        states: Sequence[State],
        period: float,
        seed: int,
        room: Callable[[float, float], float],
    ) -> None:
        """Start SUMO, and put the platoon on its route with these ``states``.

        ``period`` is a step's length in s. ``room`` gives the gap that the leader needs, by its own
        speed and that of a stranger.
        """
        import libsumo

        self._sumo = libsumo
        self._route = route
        self._starts = _starts(route)
        self._period = period
        self._room = room
        self._last_body = bodies[-1]
        self._next_lanes: dict[tuple[str, int], NextLane | None] = {}
        self.sideways = 0.0
        self._names = [f"{OURS}{number + 1}" for number in range(len(bodies))]
        self._positions = [state[0] for state in states]
        self._route_names: dict[str, str] = {}
        self._numbers: dict[str, int] = {}
        self._collisions: set[frozenset[str]] = set()
        scratch = tempfile.mkdtemp(prefix="aoi_dmpc_ros-sumo-")
        self._remove_outputs = weakref.finalize(self, shutil.rmtree, scratch, ignore_errors=True)
        options = sumo_options(demand.options, period=period, seed=seed).passed | diverted_to(
            scratch
        )
        options["net-file"] = net
        if demand.route_files:
            options["route-files"] = ",".join(demand.route_files)
        if demand.additional_files:
            options["additional-files"] = ",".join(demand.additional_files)
        SumoStrangers._newest = self
        if libsumo.simulation.isLoaded():
            libsumo.close()
        with _sumo_errors(libsumo):
            libsumo.start(["sumo", *(f"--{key}={value}" for key, value in options.items())])
            self._drivers = Drivers(libsumo, route, demand.vehicles_per_hour, seed)
            for _ in range(1 + round(demand.warm_up / period)):
                self._simulate()
            self._enter(bodies, states)
        self._look(states)

    @property
    def sumo_collisions(self) -> int:
        """How many pairs, of which one is ours, SUMO has seen collide."""
        return len(self._collisions)

    def positions(self) -> list[float]:
        """Return where SUMO has our front bumpers; NaN for one that is on another lane."""
        pairs = zip(self._names, self._positions, strict=True)
        return [self._position(name, self._starts, near=ours) for name, ours in pairs]

    def _position(self, name: str, starts: Mapping[str, float], *, near: float) -> float:
        """Return a vehicle's place along some lanes; on a ring, in the lap nearest to a position."""
        vehicle = self._sumo.vehicle
        position = starts.get(vehicle.getLaneID(name), math.nan) + vehicle.getLanePosition(name)
        if self._route.laps == 1:
            return position
        return near + math.remainder(position - near, self._route.lap_length)

    def advance(self, step: int, states: Sequence[State]) -> None:
        """Move on to ``step``, at which the platoon has these states."""
        if SumoStrangers._newest is not self:
            raise PlatoonError("traffic: another run has taken over this process's one SUMO")
        if max(state[0] for state in states) >= self._route.starts[-1] - 1.0:
            raise InputError(
                f"traffic.route: is too short; it ends after {step * self._period:.1f} s"
            )
        vehicle = self._sumo.vehicle
        for name, there, (position, speed, _) in zip(
            self._names, self.positions(), states, strict=True
        ):
            # SUMO moves by the mean of the old and the new speed, so the old one sets the way.
            vehicle.setPreviousSpeed(
                name, max(2.0 * (position - there) / self._period - speed, 0.0)
            )
            vehicle.setSpeed(name, speed)
        self._positions = [state[0] for state in states]
        with _sumo_errors(self._sumo):
            self._simulate()
            self._keep_routes()
        for name, there, state in zip(self._names, self.positions(), states, strict=True):
            if math.isnan(there):  # Where a lane forks, SUMO may choose the other branch.
                self._place(name, state)
        for collision in self._sumo.simulation.getCollisions():
            if (pair := frozenset([collision.collider, collision.victim])) & {*self._names}:
                self._collisions.add(pair)
        self._look(states)

    def close(self) -> None:
        """End SUMO, unless another run has taken it over."""
        if SumoStrangers._newest is self:
            SumoStrangers._newest = None
            self._sumo.close()
        self._remove_outputs()

    def sidestep(self, side: int, states: Sequence[State]) -> bool:
        """Move the platoon a lane to the left (1) or right (-1) if there is room; return whether."""
        old = self._route
        index = old.lane_at(states[-1][0] - self._last_body.length)
        if (key := (old.lanes[index], side)) not in self._next_lanes:
            self._next_lanes[key] = old.beside(index, side)
        if (next_lane := self._next_lanes[key]) is None:
            return False
        new = next_lane.route
        head = states[0][0]
        runs_into_ours = new.lanes[new.lane_at(head)] == old.lanes[old.lane_at(head)]
        if runs_into_ours or not self._has_room(next_lane, states):
            return False
        self._route = new
        self._starts = _starts(new)
        self._next_lanes.clear()
        self.sideways += next_lane.sideways
        for name, state in zip(self._names, states, strict=True):
            self._place(name, state)
        self._look(states)
        return True

    def _has_room(self, next_lane: NextLane, states: Sequence[State]) -> bool:
        """No one may be alongside or too close ahead, and the driver behind must keep its own gap."""
        vehicle = self._sumo.vehicle
        tail = states[-1][0] - self._last_body.length
        starts = _starts(next_lane.route)
        beyond_the_tail = tail + self._route.lap_length / 2.0
        for lane in starts:
            for other in self._sumo.lane.getLastStepVehicleIDs(lane):
                front = self._position(other, starts, near=beyond_the_tail)
                gap = front - vehicle.getLength(other) - states[0][0]
                if front > tail and gap < self._room(states[0][1], vehicle.getSpeed(other)):
                    return False
        behind = (
            vehicle.getLeftFollowers if next_lane.has_higher_index else vehicle.getRightFollowers
        )
        return all(
            gap >= self._secure_gap(other, states[-1][1])
            for other, gap in behind(self._names[-1])
            if other
        )

    def _secure_gap(self, driver: str, our_speed: float) -> float:
        """Return the gap that a driver's own model wants behind our last vehicle, m."""
        vehicle = self._sumo.vehicle
        return vehicle.getSecureGap(
            driver,
            speed=vehicle.getSpeed(driver),
            leaderSpeed=our_speed,
            leaderMaxDecel=self._last_body.max_brake,
            leaderID=self._names[-1],  # Optional by SUMO's manual, but CACC crashes without it.
        )

    def _simulate(self) -> None:
        self._drivers.arrive(self._period)
        self._sumo.simulationStep()

    def _keep_routes(self) -> None:
        """Undo what a rerouter of the user's has done to the platoon."""
        vehicle = self._sumo.vehicle
        for name, position in zip(self._names, self._positions, strict=True):
            if vehicle.getRouteID(name) != self._route_names[name]:
                vehicle.setRoute(name, self._route.edges_from(self._route.lane_at(position)))
                self._route_names[name] = vehicle.getRouteID(name)

    def _enter(self, bodies: Sequence[Body], states: Sequence[State]) -> None:
        vehicle, kinds = self._sumo.vehicle, self._sumo.vehicletype
        for name in self._sumo.simulation.getPendingVehicles():
            # It found no room, and must not appear out of nowhere later.
            if name.startswith(OURS):
                vehicle.remove(name)
        for name in vehicle.getIDList():
            start = self._starts.get(vehicle.getLaneID(name), math.inf)
            if start + vehicle.getLanePosition(name) < _FREE_AT_START:
                vehicle.remove(name)
        self._sumo.route.add(f"{OURS}platoon", self._route.edges)
        for name, body, state in zip(self._names, bodies, states, strict=True):
            kinds.copy("DEFAULT_VEHTYPE", name)
            kinds.setVehicleClass(name, self._route.ways.vehicle_class)
            kinds.setLength(name, body.length)
            kinds.setApparentDecel(name, body.max_brake)  # What the driver behind allows for.
            kinds.setActionStepLength(name, self._period)
            kinds.setParameter(name, "has.rerouting.device", "false")
            self._route_names[name] = f"{OURS}platoon"
            vehicle.add(name, self._route_names[name], name)
            vehicle.setSpeedMode(name, _NO_SPEED_CHECKS)
            vehicle.setLaneChangeMode(name, _NO_LANE_CHANGES)
            self._place(name, state)

    def _place(self, name: str, state: State) -> None:
        index = self._route.lane_at(state[0])
        along = float(state[0] - self._route.starts[index])
        self._sumo.vehicle.moveTo(name, self._route.lanes[index], along)
        self._sumo.vehicle.setPreviousSpeed(name, state[1])

    def _look(self, states: Sequence[State]) -> None:
        vehicle = self._sumo.vehicle
        ours = set(self._names)
        self.ahead = np.zeros((len(states), 3))
        for index, (name, state) in enumerate(zip(self._names, states, strict=True)):
            other, gap = vehicle.getLeader(name, _SIGHT) or ("", 0.0)
            is_own_tail = index == 0 and other == self._names[-1]  # It is ahead on a ring.
            if other and (other not in ours or is_own_tail):
                number = self._numbers.setdefault(other, len(self._numbers) + 1)
                rear = state[0] + gap + vehicle.getMinGap(name)  # SUMO's gap leaves that out.
                self.ahead[index] = number, rear, vehicle.getSpeed(other)
        head, tail = (vehicle.getPosition(self._names[index]) for index in (0, -1))
        middle = (head[0] + tail[0]) / 2.0, (head[1] + tail[1]) / 2.0
        reach = _NEAR + math.dist(head, middle)
        rows = [
            (*at, math.radians(90.0 - vehicle.getAngle(name)), vehicle.getLength(name))
            for name in vehicle.getIDList()
            if math.dist(at := vehicle.getPosition(name), middle) < reach and name not in ours
        ]
        self.others = np.reshape(rows, (-1, 4))
