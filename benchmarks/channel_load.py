"""``safe_mpc``, PATH and Ploeg in an emergency stop on ns-3, at three channel loads.

All have the range sensor, and the baselines start at, and are set to, the gap that ``safe_mpc`` kept.
"""

import numpy as np
from common import SCENARIOS, table

from aoi_dmpc_ros import api
from aoi_dmpc_ros.radio.ns3.program import find_ns3

SEEDS, SPEED, STANDSTILL = 3, 25.0, 2.0
CRUISE = slice(150, 330)
LEADS = [0, 9, 29]
LOADS = ((300, 6), (2000, 6), (2000, 3))
"""Bytes and Mbit/s. Long frames load the channel at less cost to ns-3 than many stations do."""


def runs_of(ns3, controller, gap=None):
    """Return a controller's runs, each with its number of links."""
    keys = {"network.ns3": ns3, "controller": controller | {"range_sensor": True}}
    keys |= {"vehicles.gap": gap} if gap else {}
    path = SCENARIOS / "ns3_highway.yaml"
    scenarios = [api.load_scenario(path, keys | {"seed": seed}) for seed in range(SEEDS)]
    return [(api.run(scenario), len(scenario.links)) for scenario in scenarios]


def each(runs, metric):
    """Return a metric of every run."""
    return np.array([run.metrics[metric] for run, _ in runs])


def cruising_gap(runs):
    """Return the mean gap before the leader brakes."""
    return float(np.mean([run.gaps[CRUISE, 1:] for run, _ in runs]))


def figures(runs):
    """Return a controller's cells of the table."""
    accel = np.array([run.states[CRUISE, 1:, 2] for run, _ in runs])
    return (
        f"{cruising_gap(runs):.1f} m",
        f"{np.sqrt(np.mean(accel**2)):.2f} m/s²",
        f"{each(runs, 'min_gap').min():.1f} m",
        np.count_nonzero(each(runs, "collided")),
        f"{each(runs, 'mean_age').mean():.2f}, {each(runs, 'peak_age').max():.0f}",
    )


def main():
    """Print a row per load and controller, and how well each load's forecasts held."""
    if not (found := find_ns3()):
        return print("skipped: needs ns-3")
    print(f"ns-{found.version}, {SEEDS} seeds, 30 other stations per km at 10 Hz")
    controllers, forecasts = [], []
    for size, rate in LOADS:
        ns3 = {"bytes": size, "rate_mbps": rate, "background": {"per_km": 30}}
        ours = runs_of(ns3, {"kind": "safe_mpc", "promised_brake": 3.0})
        gap = cruising_gap(ours)
        path = runs_of(ns3, {"kind": "path", "spacing": gap}, gap)
        ploeg = runs_of(ns3, {"kind": "ploeg", "time_gap": (gap - STANDSTILL) / SPEED}, gap)
        load = f"{100 * each(ours, 'channel_load').mean():.0f} %"
        controllers.append((load, "`safe_mpc`", *figures(ours)))
        controllers.append(("", "`path`", *figures(path)))
        controllers.append(("", "`ploeg`", *figures(ploeg)))
        runs = ours + path + ploeg
        link_steps = [len(run.time) * links for run, links in runs]
        shares, means = (
            np.average(each(runs, metric), axis=0, weights=link_steps)[LEADS]
            for metric in ("exceeded_by_lead", "forecast_by_lead")
        )
        exceeded = ", ".join(f"{100 * share:.2f}" for share in shares)
        forecast = ", ".join(f"{mean:.1f}" for mean in means)
        forecasts.append((load, f"{sum(link_steps):,}", exceeded, forecast))
    header = (
        "Load", "Controller", "Cruising gap", "RMS acceleration, cruising", "Least gap",
        "Runs that collide", "Mean and peak age",
    )  # fmt: skip
    table("channel_load.controllers", header, controllers)
    header = (
        "Load", "Link-steps", "Learned forecasts exceeded at the leads 1, 10 and 30, %",
        "Their mean, steps",
    )  # fmt: skip
    return table("channel_load.forecasts", header, forecasts)
