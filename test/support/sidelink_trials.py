"""The sidelink on its own, with no vehicles, for tests and benchmarks."""

import csv
from collections import defaultdict
from dataclasses import replace

import numpy as np
from helpers import SCENARIOS

from aoi_dmpc_ros.radio.sidelink.grid import NO_LEAKAGE, STANDARDS
from aoi_dmpc_ros.radio.sidelink.highway import Highway, path_gain
from aoi_dmpc_ros.radio.sidelink.stations import Stations
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.signals import Packet
from aoi_dmpc_ros.simulation.assembly.radio import build_channel
from aoi_dmpc_ros.simulation.assembly.world import build_plant

QPSK_05 = (
    (-2, 1.0), (0, 0.9), (2, 0.7), (4, 0.3), (6, 0.09), (8, 0.02), (10, 0.002), (12, 1e-3),
    (20, 1e-3), (20.001, 1e-4),
)  # fmt: skip
"""The error curve of the published setting with two subchannels, from 3GPP R1-160284."""
RING = 3000.0
LISTENERS = 60


def published_curves(path):
    """Return the simulated delivery at 0, 25 ... 500 m, by (per km, Hz, dBm, subchannels)."""
    curves = defaultdict(list)
    with open(path) as file:
        for row in list(csv.reader(file))[1:]:
            curves[tuple(map(int, row[:4]))].append(float(row[5]))
    return curves


def delivery_by_distance(per_km, hertz, power_dbm, subchannels, *, seconds, leaks):
    """Return LTE's share of deliveries at 0, 25 ... 500 m, over ``seconds`` after three to settle."""
    grid = replace(STANDARDS["lte"], interval=1.0 / hertz)
    if subchannels == 2:
        grid = replace(grid, subchannels=2, subchannel_mhz=12 * 0.18, errors=QPSK_05)
    if not leaks:
        grid = replace(grid, leakage_db=NO_LEAKAGE)
    rng = np.random.default_rng(0)
    highway = Highway(vehicles=0, others=round(per_km * RING / 1000), length=RING, rng=rng)
    stations = Stations(grid, highway, keep=0.0, power_dbm=power_dbm, rng=rng)
    everyone = np.arange(highway.count)
    sent, heard = np.zeros((2, 21))
    for interval in range(round((3 + seconds) * hertz)):
        highway.move(grid.interval, np.zeros(0))
        stations.prepare(np.ones(highway.count, np.int64))
        air = stations.air()
        if interval >= 3 * hertz:
            listeners = rng.choice(everyone, LISTENERS, replace=False)
            chances = air.chances(stations.power_at(listeners), everyone, listeners)
            bins = np.rint(highway.distances(listeners) / 25.0).astype(int)
            counted = (bins <= 20) & (everyone[:, None] != listeners)
            sent += np.bincount(bins[counted], minlength=21)
            heard += np.bincount(bins[counted], chances[counted], minlength=21)
        stations.finish(air)
    return heard / sent


def highway(**keys):
    """Return the scenario of eight cars on a sidelink. Keys with a dot are the scenario's own."""
    keys = {key if "." in key else f"network.sidelink.{key}": value for key, value in keys.items()}
    return load_scenario(SCENARIOS / "sidelink_highway.yaml", keys)


def packet_of(plan_steps):
    """Return a packet like a baseline's, whose plan has one step, or like safe_mpc's, with 30."""
    return Packet(1, 0, np.zeros(3), np.zeros((plan_steps, 1)), np.zeros((0, 0)))


def cruise(scenario, steps, plan_steps=1, channel=None):
    """Return the ages, by step and link, in a platoon that keeps its speed and its gaps."""
    channel = channel or build_channel(scenario)
    start = build_plant(scenario).truth
    packets = dict.fromkeys(range(1, scenario.count + 1), packet_of(plan_steps))
    ages = []
    for _ in range(steps):
        step = channel.report.step
        states = np.array(start.states)
        states[:, 0] += states[:, 1] * step * scenario.step
        channel.transmit(packets, replace(start, step=step, states=states))
        ages.append(channel.report.ages)
    return np.array(ages)


class Watched(Stations):
    """Keeps the packets of each step, and can start a clash."""

    def clash_with(self, vehicle):
        """Let another station pick a vehicle's resource. While it stays, it is heard as from 4 m."""
        self.rival = self.highway.vehicles
        self._subframes[self.rival] = self._subframes[vehicle - 1]
        self._subchannels[self.rival] = self.sent[-1].subchannels[vehicle - 1]
        self._room[self.rival] = self._widths[self.rival]
        self._packets_left[self.rival] = self._stays(1)[0]

    def power_at(self, listeners):
        power = super().power_at(listeners)
        if self.rival is not None:
            power[self.rival] = self._power * path_gain(np.array(4.0))
        return power

    def finish(self, air):
        self.sent.append(air)
        super().finish(air)
        if self.rival is not None and not self._room[self.rival]:
            self.rival = None


def watch(channel):
    """Return a sidelink's stations, which are :class:`Watched` from now on."""
    stations = channel.medium._stations
    stations.__class__ = Watched
    stations.sent, stations.rival = [], None
    return stations
