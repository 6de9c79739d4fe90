"""``safe_mpc``, PATH and Ploeg in an emergency stop on ns-3, at three channel loads.

All have the range sensor, and the baselines start at, and are set to, the gap that ``safe_mpc`` kept.
"""

import numpy as np
from helpers import SCENARIOS

from aoi_dmpc_ros import api
from aoi_dmpc_ros.radio.ns3.program import find_ns3

SEEDS, SPEED, STANDSTILL = 3, 25.0, 2.0
CRUISE, STOP = slice(150, 330), slice(330, None)
LOADS = ((300, 6), (2000, 6), (2000, 3))
"""Bytes and Mbit/s. Long frames load the channel at less cost to ns-3 than many stations do."""


def row(name, ns3, controller, gap=None):
    """Print a controller's figures, and return its mean gap and its runs."""
    keys = {"network.ns3": ns3, "controller": controller | {"range_sensor": True}}
    keys |= {"vehicles.gap": gap} if gap else {}
    scenario = str(SCENARIOS / "ns3_highway.yaml")
    runs = [api.run(api.load_scenario(scenario, keys | {"seed": n})) for n in range(SEEDS)]
    gap = float(np.mean([run.gaps[CRUISE, 1:] for run in runs]))
    accel = np.array([run.states[:, 1:, 2] for run in runs])
    each = {key: np.array([run.metrics[key] for run in runs]) for key in runs[0].metrics}
    print(
        f"  {name}: load {each['channel_load'].mean():.0%}, gap {gap:.1f} m, "
        f"least {each['min_gap'].min():.1f} m, collisions {each['collided'].sum()}, "
        f"cruising {np.sqrt(np.mean(accel[:, CRUISE] ** 2)):.2f} m/s² rms, "
        f"braking {-accel[:, STOP].min():.1f} m/s², "
        f"age mean {each['mean_age'].mean():.2f}, peak {each['peak_age'].max():.0f}",
        flush=True,
    )
    return gap, runs


def main():
    """Print a row per load and controller, and how well each load's forecasts held."""
    if not (found := find_ns3()):
        return print("skipped: needs ns-3")
    print(f"ns-{found.version}, {SEEDS} seeds, 30 other stations per km at 10 Hz")
    for size, rate in LOADS:
        print(f"{size} bytes at {rate} Mbit/s")
        ns3 = {"bytes": size, "rate_mbps": rate, "background": {"per_km": 30}}
        gap, ours = row("safe_mpc", ns3, {"kind": "safe_mpc", "promised_brake": 3.0})
        _, path = row("path", ns3, {"kind": "path", "spacing": gap}, gap)
        _, ploeg = row("ploeg", ns3, {"kind": "ploeg", "time_gap": (gap - STANDSTILL) / SPEED}, gap)
        links = [5] * SEEDS + [9] * SEEDS + [5] * SEEDS  # PATH listens to the leader too.
        shares, means = (
            np.average([run.metrics[key] for run in ours + path + ploeg], 0, links)[[0, 9, 29]]
            for key in ("exceeded_by_lead", "forecast_by_lead")
        )
        print(
            f"  {400 * sum(links):,} link-steps, leads 1, 10, 30: "
            f"exceeded {(100 * shares).round(2)} %, mean forecast {means.round(1)}"
        )
