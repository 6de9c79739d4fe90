"""Builds a scenario's links, and the medium that decides their losses."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.links.model import Links
from aoi_dmpc_ros.links.reach import Reach
from aoi_dmpc_ros.radio.medium import Chains, Medium, Replay
from aoi_dmpc_ros.radio.ns3.background import Background, audible_range
from aoi_dmpc_ros.radio.ns3.engine import Engine, Transmitter
from aoi_dmpc_ros.radio.ns3.medium import Ns3Medium
from aoi_dmpc_ros.readers.distance_table import read_distance_table
from aoi_dmpc_ros.readers.link_log import read_link_log
from aoi_dmpc_ros.scenario.fields import first_step, spread
from aoi_dmpc_ros.scenario.network import MAX_NETWORK_HORIZON
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.scenario.stations import Ns3
from aoi_dmpc_ros.signals import BoolArray, Link
from aoi_dmpc_ros.simulation.assembly.logs import log_by_slot
from aoi_dmpc_ros.simulation.assembly.sidelink import build_sidelink

_REMEMBERED_PACKETS = 2000
_MOST_STATIONS = 5000


def _replayed(scenario: Scenario, path: str) -> tuple[BoolArray, int]:
    """Return the log that the links replay, as :func:`log_by_slot` does."""
    model = scenario.network.link
    try:
        log = read_link_log(Path(path), model.log_period, model.log_column, model.log_where)
    except InputError as error:
        raise InputError(f"network.link.log: {error}") from None
    return log_by_slot(log, scenario.step)


def _reach(scenario: Scenario) -> Reach | None:
    given = scenario.network.link.by_distance
    if given is None:
        return None
    try:
        curve = read_distance_table(Path(given)) if isinstance(given, str) else np.array(given)
    except InputError as error:
        raise InputError(f"network.link.by_distance: {error}") from None
    return Reach(curve, np.array(scenario.links) - 1, scenario.step)


def _limited(key: str, steps: int) -> int:
    if steps > MAX_NETWORK_HORIZON:
        raise InputError(f"network.{key}: is {steps} steps, and the limit is {MAX_NETWORK_HORIZON}")
    return steps


def build_links(scenario: Scenario) -> Links:
    """Return the links and their chains."""
    network, model, count = scenario.network, scenario.network.link, len(scenario.links)
    transition = spread(model.transition, count, 2)
    log, period = _replayed(scenario, model.log) if model.log else (None, 1)
    period = first_step(network.period, scenario.step) if network.period else period
    links = Links(
        scenario.links,
        spread(model.success, count, 1),
        transition / transition.sum(axis=2, keepdims=True),
        model.initial_state,
        model.shared,
        model.observable,
        _limited("delay", first_step(network.delay, scenario.step)),
        _limited("jitter", first_step(network.jitter, scenario.step)),
        _limited("period", period),
        _reach(scenario),
    )
    if not network.is_learned:
        return links
    memory = _REMEMBERED_PACKETS * period
    if log is not None:
        # A log is looped, so a longer memory would hold the very stretch that is being forecast.
        memory = min(memory, len(log) - (network.horizon or scenario.controller.horizon))
    return replace(links, observable=False, memory=max(memory, 1))


def _ns3(scenario: Scenario, given: Ns3) -> Medium:
    length = np.ptp(scenario.platoon.positions) + 2.0 * audible_range(given.power_dbm)
    traffic = given.background
    if traffic.per_km * length / 1000.0 > _MOST_STATIONS:
        raise InputError(
            f"network.ns3.background.per_km: makes over {_MOST_STATIONS:,} stations "
            f"along the {length:,.0f} m within earshot of the platoon"
        )
    background = Background(traffic.per_km, traffic.beacons_hz, length, scenario.seed)
    transmitter = Transmitter(given.power_dbm, given.bytes, given.rate_mbps)
    engine = Engine(scenario.count + background.count, scenario.count, scenario.seed, transmitter)
    return Ns3Medium(scenario.links, scenario.step, engine, background)


def build_medium(scenario: Scenario, links: Links) -> Medium:
    """Return what decides the losses."""
    network = scenario.network
    if network.ns3 is not None:
        return _ns3(scenario, network.ns3)
    if network.sidelink is not None:
        return build_sidelink(scenario, network.sidelink)
    if network.link.log is not None:
        return Replay(_replayed(scenario, network.link.log)[0], links.pairs, scenario.seed)
    return Chains(links, scenario.seed)


def occasional_links(scenario: Scenario) -> BoolArray:
    """Return the links that count only while their receiver follows their sender."""
    always = set(scenario.head_links)
    if scenario.subsystems:
        always.update(scenario.links)
    elif not scenario.manoeuvres:
        always.update(Link(number - 1, number) for number in range(2, scenario.count + 1))
    return np.array([link not in always for link in scenario.links], dtype=bool)
