"""Builds a scenario's road and the strangers on it."""

import importlib.util
import math
import os
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.motion import Body, State
from aoi_dmpc_ros.plant.strangers import Script, ScriptedStrangers, Strangers
from aoi_dmpc_ros.plant.sumo import Demand, SumoStrangers
from aoi_dmpc_ros.private import how_to_install
from aoi_dmpc_ros.road.route import Route, read_route
from aoi_dmpc_ros.scenario.fields import first_step
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array, Measurement
from aoi_dmpc_ros.timeline import Timeline
from aoi_dmpc_ros.vehicle.goals import Profile

_BEHIND_THE_TAIL = 100.0
"""Metres of the route that lie behind the platoon at the start, in which other drivers enter."""
_LORRY_FROM = 7.0
"""A platoon with a vehicle this long, in m, may use only the lanes that are open to lorries."""


def _vehicle_class(scenario: Scenario) -> str:
    return "truck" if scenario.platoon.each("length").max() >= _LORRY_FROM else "passenger"


@lru_cache(maxsize=4)
def _route(
    modified: float, net: str, ends: tuple[str, str], lane: int | None, kind: str, start: float
) -> Route:
    """Read a route, and again only if the network file was ``modified`` since."""
    return read_route(net, ends, lane, kind, start)


def build_route(scenario: Scenario) -> Route | None:
    """Return the platoon's way through the SUMO network, if there is one."""
    if (traffic := scenario.traffic) is None:
        return None
    if not all(map(importlib.util.find_spec, ("libsumo", "sumolib"))):
        advice = how_to_install("libsumo", "sumolib", "traci", "sumo-data")
        raise InputError(f"traffic: needs SUMO; {advice}")
    vehicles = scenario.platoon
    ends = traffic.route["from"], traffic.route["to"]
    start = float(vehicles.positions[-1] - vehicles.each("length")[-1]) - _BEHIND_THE_TAIL
    modified = os.path.getmtime(traffic.net) if os.path.exists(traffic.net) else 0.0
    return _route(modified, traffic.net, ends, traffic.lane, _vehicle_class(scenario), start)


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
        if position >= route.starts[-1] - 1.0:
            raise InputError(
                f"traffic.route: is too short: the leader has {max(route.starts[-1], 0.0):,.0f} m "
                f"ahead of it, and can cover them in {step * period:.0f} s; shorten the duration"
            )


def build_strangers(
    scenario: Scenario,
    bodies: Sequence[Body],
    states: Sequence[State],
    room: Callable[[float, float], float],
) -> Strangers | None:
    """Return SUMO's drivers or the scripted ones, if any; ``room`` is as for ``SumoStrangers``."""
    period, traffic = scenario.step, scenario.traffic
    if traffic is not None and (route := build_route(scenario)):
        demand = Demand(traffic.vehicles_per_hour or 0.0, traffic.route_files, traffic.warm_up)
        return SumoStrangers(
            traffic.net,
            route,
            demand,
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
