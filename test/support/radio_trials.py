"""The radio on its own, with no vehicles, for tests and benchmarks."""

import json
from dataclasses import replace

import numpy as np
from helpers import command, summary, trace

from aoi_dmpc_ros.radio.ns3.background import Background, audible_range
from aoi_dmpc_ros.radio.ns3.engine import Engine, Transmitter
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.simulation.assembly.radio import build_channel, build_network_controller
from aoi_dmpc_ros.simulation.assembly.world import build_plant
from aoi_dmpc_ros.simulation.reports import fleet_report

BURSTY = {"success": [0.95, 0.3], "transition": [[0.98, 0.02], [0.1, 0.9]]}
LOSSY = {"success": [0.8, 0.05], "transition": [[0.95, 0.05], [0.1, 0.9]]}
TUTORIAL_RADIO = {"success": [0.952, 0.202], "transition": [[0.969, 0.031], [0.093, 0.907]]}
"""What ``fit-link`` finds in the tutorial's log."""


def network_of(links, link, **network):
    """Return a scenario with this many links in a row."""
    keys = {"senders_per_slot": 1, "horizon": 8, "link": link, **network}
    return load_scenario("speed_wave", {"vehicles.count": links + 1, "network": keys})


def row_of(links, link, kind="ploeg", **network):
    """Return a scenario with links in a row, whose network keeps its defaults for the road."""
    keys = {"controller": {"kind": kind}, "network": {"link": link, **network}}
    return load_scenario("speed_wave", {"vehicles.count": links + 1, **keys})


def radio(scenario, steps, then=None):
    """Return the ages (step, link), the forecasts (step, link, lead) and each step's senders.

    Halfway, the losses become those of the scenario ``then``.
    """
    channel, controller = build_channel(scenario), build_network_controller(scenario)
    truth, ages, forecasts, senders = build_plant(scenario).truth, [], [], []
    stamps = dict.fromkeys(scenario.links, -1)
    for step in range(steps):
        if then and step == steps // 2:
            channel.medium = build_channel(then).medium
        now = replace(truth, step=step)
        schedule = controller.step(channel.report, fleet_report(now))
        ages.append([step - stamp for stamp in stamps.values()])
        forecasts.append([schedule.forecasts[r][s].ahead for s, r in scenario.links])
        senders.append(schedule.senders)
        for receiver, (sender, stamp) in channel.transmit(
            {s: (s, step) for s in schedule.senders}, now
        ):
            stamps[sender, receiver] = stamp
    return np.array(ages), np.array(forecasts), senders


def lasting_ages(scenario, steps):
    """Return the ages that gaps are to be sized for, by step and link."""
    channel, controller = build_channel(scenario), build_network_controller(scenario)
    truth, ages = build_plant(scenario).truth, []
    for step in range(steps):
        now = replace(truth, step=step)
        schedule = controller.step(channel.report, fleet_report(now))
        ages.append([schedule.forecasts[r][s].lasting[0].link for s, r in scenario.links])
        channel.transmit(dict.fromkeys(schedule.senders), now)
    return np.array(ages)


def log_of(chain, packets, seed, path):
    """Write the log of a drive on a chain, and return its path."""
    rng, state, rows = np.random.default_rng(seed), 0, ["received"]
    for luck, move in rng.random((packets, 2)):
        rows.append(str(int(luck < chain["success"][state])))
        state = np.searchsorted(np.cumsum(chain["transition"][state]), move)
    path.write_text("\n".join(rows))
    return str(path)


def run_sweep_and_live(folder, scenario, keys):
    """Return the metrics under each command, having checked that the nodes write the same files."""
    given = [scenario, *(word for key in keys for word in ("--set", key))]
    for name, *options in (
        ("run",),
        ("sweep", "--seeds", 1, "--jobs", 1),
        ("live", "--speed", "max", "--vehicles-per-process", 3),
    ):
        result = command(folder, name, *given, *options, "--out", name)
        assert result.returncode == 0, result.stderr
    run, live = folder / "run", folder / "live"
    assert trace(run) == trace(live)
    assert (run / "deliveries.csv").read_text() == (live / "deliveries.csv").read_text()
    swept = json.loads((folder / "sweep/variants/1/seed-0.json").read_text())["metrics"]
    return summary(run), summary(live), swept


def exceedance(ages, forecasts):
    """Return, per lead, how often a forecast was exceeded, and the standard error over links."""
    leads = forecasts.shape[2]
    rates = np.array(
        [(ages[n + 1 :] > forecasts[: -n - 1, :, n]).mean(axis=0) for n in range(leads)]
    )
    return rates.mean(axis=1), rates.std(axis=1, ddof=1) / np.sqrt(rates.shape[1])


def delivery_by_distance(per_km, beacons_hz, power_dbm, size, rate_mbps, beacons):
    """Return ns-3's share of deliveries at 0, 25 ... 500 m along a highway.

    Only receivers in the middle 300 m count, so that each has traffic on both sides.
    """
    length, seconds = 300.0 + 2.0 * max(audible_range(power_dbm), 520.0), 1.0 / beacons_hz
    stations = Background(per_km, beacons_hz, length, seed=0)
    places, count = stations.places(0.0), stations.count
    engine = Engine(count, count, 0, Transmitter(power_dbm, size, rate_mbps))
    sent, heard = np.zeros(count), np.zeros((count, count))
    counted = range(2, beacons + 2)
    for slot in range(beacons + 3):
        broadcasts = stations.beacons(seconds)
        receptions, _ = engine.run(seconds, places, broadcasts)
        np.add.at(sent, broadcasts[:, 0].astype(int), slot in counted)
        np.add.at(heard, tuple(receptions[:, :2].T), np.isin(receptions[:, 2], counted))
    bins = np.round(np.linalg.norm(places[:, None] - places, axis=2) / 25.0)
    pairs = (np.abs(places[:, 0]) <= 150.0) & ~np.eye(count, dtype=bool)
    # The distance 0 stands for the nearest neighbours, which may be further apart than its bin.
    chosen = [pairs & (bins == max(n, bins[pairs].min())) for n in range(21)]
    shares = [heard[some].sum() / (sent[:, None] * some).sum() for some in chosen]
    return np.array(shares)
