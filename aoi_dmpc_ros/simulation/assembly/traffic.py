"""Builds a scenario's road and the strangers on it."""

import importlib.util
import math
import os
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.motion import Body, State
from aoi_dmpc_ros.plant.strangers import Script, ScriptedStrangers, Strangers
from aoi_dmpc_ros.plant.sumo import Demand, SumoStrangers
from aoi_dmpc_ros.private import how_to_install
from aoi_dmpc_ros.process import doing
from aoi_dmpc_ros.readers.formats.sumo_config import is_on, read_config, read_signals, root_of
from aoi_dmpc_ros.road.route import Route, read_route
from aoi_dmpc_ros.scenario.fields import first_step
from aoi_dmpc_ros.scenario.memo import once_per_scenario
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.scenario.traffic import Traffic
from aoi_dmpc_ros.signals import Array, Measurement
from aoi_dmpc_ros.simulation.assembly.duration import step_count
from aoi_dmpc_ros.timeline import Timeline
from aoi_dmpc_ros.vehicle.goals import Profile

_BEHIND_THE_TAIL = 100.0
"""Metres of the route that lie behind the platoon at the start, in which other drivers enter."""
_SHORT_OF_THE_END = 1.0
"""Metres before the route's end at which it counts as finished."""
_SPEEDING = 2.0
"""SUMO's drivers keep below this many times the speed limit."""
_MOST_LAPS = 10_000
_LORRY_FROM = 7.0
"""A platoon with a vehicle this long, in m, may use only the lanes that are open to lorries."""


def _vehicle_class(scenario: Scenario) -> str:
    return "truck" if scenario.platoon.each("length").max() >= _LORRY_FROM else "passenger"


def users_options(traffic: Traffic) -> dict[str, str]:
    """Return the options of ``traffic.config``, if there is one."""
    return read_config(Path(traffic.config)) if traffic.config else {}


def _demand(traffic: Traffic) -> Demand:
    """Return the other traffic. An additional file counts as one, wherever it is listed."""
    additional = list(traffic.additional_files)
    routes: list[str] = []
    for path in traffic.route_files:
        is_additional = False
        with suppress(InputError):  # Whether the file is sound is for SUMO to say.
            is_additional = root_of(Path(path)).startswith("additional")
        (additional if is_additional else routes).append(path)
    return Demand(
        vehicles_per_hour=traffic.vehicles_per_hour or 0.0,
        route_files=routes,
        additional_files=additional,
        options=users_options(traffic),
        warm_up=traffic.warm_up,
    )


@lru_cache(maxsize=4)
def _route(
    files: tuple[str, ...],
    modified: tuple[float, ...],
    *,
    stops: tuple[str, ...],
    lane: int | None,
    kind: str,
    start: float,
    signals_are_off: bool,
) -> Route:
    """Read a route from a network and its additional files, and again only if one was ``modified``."""
    signals = read_signals(map(Path, files[1:]))
    return read_route(
        files[0], stops, lane, kind, start, signals=signals, signals_are_off=signals_are_off
    )


def _with_laps(scenario: Scenario, route: Route, warm_up: float) -> Route:
    """Return enough laps of a ring for the whole run. Any other route stays as it is.

    SUMO tells places by their lanes, so no lane may come twice, except lap after lap.
    """
    is_closed = len(route.lanes) > 1 and route.lanes[-1] == route.lanes[0]
    lane, passes = Counter(route.lanes[:-1] if is_closed else route.lanes).most_common(1)[0]
    if passes > 1:
        raise InputError(
            f"traffic.route: passes lane {lane!r} more than once; of a ring, name one lap alone"
        )
    duration = step_count(scenario) * scenario.step
    fastest = max(route.limits.max(), scenario.platoon.each("speed").max())
    is_long_enough = fastest * duration + _SHORT_OF_THE_END < route.starts[-1]
    if (is_long_enough and not is_closed) or not (ring := route.lapped(1)):
        return route
    if (length := -route.starts[0] - _BEHIND_THE_TAIL) >= ring.lap_length:
        raise InputError(
            f"traffic.route: is a ring of {ring.lap_length:,.0f} m, and the platoon is "
            f"{length:,.0f} m long"
        )
    metres = _SPEEDING * fastest * (warm_up + duration) - route.starts[0]
    return route.lapped(min(math.ceil(metres / ring.lap_length) + 1, _MOST_LAPS)) or route


@once_per_scenario
def build_route(scenario: Scenario) -> Route | None:
    """Return the platoon's way through the SUMO network, if there is one."""
    if (traffic := scenario.traffic) is None:
        return None
    if not all(map(importlib.util.find_spec, ("libsumo", "sumolib"))):
        advice = how_to_install("libsumo", "sumolib", "traci", "sumo-data")
        raise InputError(f"traffic: needs SUMO; {advice}")
    doing("reading SUMO's network")
    vehicles = scenario.platoon
    demand = _demand(traffic)
    files = (str(traffic.net), *demand.additional_files)
    route = _route(
        files,
        tuple(os.path.getmtime(path) if os.path.exists(path) else 0.0 for path in files),
        stops=traffic.stops,
        lane=traffic.lane,
        kind=_vehicle_class(scenario),
        start=float(vehicles.positions[-1] - vehicles.each("length")[-1]) - _BEHIND_THE_TAIL,
        signals_are_off=is_on(demand.options.get("tls.all-off", "")),
    )
    return _with_laps(scenario, route, traffic.warm_up)


def grades(scenario: Scenario) -> Array:
    """Return rows of a position and the road's grade there."""
    if route := build_route(scenario):
        return route.grades()
    slopes = scenario.dynamics.slopes if scenario.dynamics else []
    return np.array([(slope.position, slope.grade) for slope in slopes] or [(0.0, 0.0)])


def require_long_route(
    scenario: Scenario, profile: Profile, leader: Body, speed: float, steps: int
) -> None:
    """Refuse a route whose end the leader would reach on an empty road."""
    if (route := build_route(scenario)) is None:
        return
    period = scenario.step
    position = 0.0
    for step in range(steps):
        goal = profile(Measurement(step, np.array([position, speed, 0.0])), 1)
        wanted = speed + period * goal.inputs[0, 0] if goal.states is None else goal.states[1, 1]
        wanted = min(max(wanted, 0.0), route.limits[route.lane_at(position)])
        speed += period * leader.limit(float(wanted - speed) / period, speed, 0.0, period)
        position += period * speed
        if position >= route.starts[-1] - _SHORT_OF_THE_END:
            raise _too_short(scenario, route, step * period)


def _too_short(scenario: Scenario, route: Route, seconds: float) -> InputError:
    assert scenario.traffic is not None
    ways = route.ways
    furthest = ways.furthest_from(ways.net.getEdge(route.edges[0]), scenario.traffic.lane)
    problem = (
        f"the leader has {route.starts[-1]:,.0f} m ahead of it, and can cover them in "
        f"{seconds:.0f} s; shorten the duration, or choose a longer route or a ring"
    )
    if route.starts[-1] <= _SHORT_OF_THE_END:
        problem = (
            f"it has {route.lap_length:,.0f} m, and the leader starts {-route.starts[0]:,.0f} m "
            "along it"
        )
    return InputError(f"traffic.route: is too short: {problem}. {furthest}")


def build_strangers(
    scenario: Scenario,
    bodies: Sequence[Body],
    states: Sequence[State],
    room: Callable[[float, float], float],
) -> Strangers | None:
    """Return SUMO's drivers or the scripted ones, if any; ``room`` is as for ``SumoStrangers``."""
    period, traffic = scenario.step, scenario.traffic
    if traffic is not None and (route := build_route(scenario)):
        doing("starting SUMO, and running it through traffic.warm_up")
        return SumoStrangers(
            str(traffic.net),
            route,
            _demand(traffic),
            bodies=bodies,
            states=states,
            period=period,
            seed=scenario.seed,
            room=room,
        )
    scripts = [
        Script(
            start=max(first_step(one.at, period), 1),
            end=math.inf if one.until is None else first_step(one.until, period),
            ahead_of=one.ahead_of,
            gap=one.gap,
            length=one.length,
            speed=one.speed,
            accelerations=Timeline(
                tuple(first_step(event.at, period) for event in one.events),
                tuple(event.accel for event in one.events),
            ),
        )
        for one in scenario.cut_ins
    ]
    lengths = scenario.platoon.each("length")
    return ScriptedStrangers(scripts, lengths, period, states) if scripts else None
