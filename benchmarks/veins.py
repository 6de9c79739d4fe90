"""ns-3's delivery against distance, beside the curves that Sepulcre et al. simulated in Veins."""

import csv
from collections import defaultdict
from pathlib import Path

import numpy as np
from common import table, verdict
from radio_trials import delivery_by_distance

from aoi_dmpc_ros.radio.ns3.program import find_ns3

CURVES = Path(__file__).resolve().parents[2] / "shared/data/radio/veins_80211p_delivery.csv"
BEACONS = 20
"""Counted from each station, after two that let the queues settle."""


def main():
    """Print the mean and the greatest difference for every setting."""
    if not (CURVES.exists() and (found := find_ns3())):
        return print(f"skipped: needs ns-3 and {CURVES}")
    curves = defaultdict(list)
    with CURVES.open() as file:
        for *setting, _, delivery in list(csv.reader(file))[1:]:
            curves[tuple(map(float, setting))].append(float(delivery))
    print(f"ns-{found.version}, {BEACONS} beacons per station, seed 0")
    means = defaultdict(dict)
    for (per_m, rate, hz, power, size), theirs in curves.items():
        ours = delivery_by_distance(1000 * per_m, hz, power, int(size), rate, BEACONS)
        apart, target = 100 * np.abs(ours - theirs), 3 if per_m < 0.1 else 5
        verdict(
            f"{1000 * per_m:g} per km, {hz:g} Hz, {rate:g} Mbit/s, {power:g} dBm, {size:g} bytes",
            f"mean {apart.mean():.1f}, greatest {apart.max():.1f} points",
            f"mean at most {target}",
            apart.mean() <= target,
        )
        means[hz, rate, power, size][round(1000 * per_m)] = f"{apart.mean():.1f}"
    rows = [
        (*(f"{value:g}" for value in setting), own.get(60, ""), own.get(120, ""))
        for setting, own in sorted(means.items())
    ]
    header = ("Beacons, Hz", "Mbit/s", "dBm", "Bytes", "60 stations per km", "120 per km")
    return table("veins", header, rows)
