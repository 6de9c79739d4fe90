"""The sidelink's delivery against distance, beside the curves that Gonzalez-Martín et al. simulated."""

from pathlib import Path

import numpy as np
from common import table, verdict
from sidelink_trials import delivery_by_distance, published_curves

CURVES = Path(__file__).resolve().parents[2] / "shared/data/sidelink/ltev2x_mode4_pdr.csv"
PACKETS = 30_000
"""Counted in each setting, over all stations."""
TARGET = 3.0


def main():
    """Print the mean and the greatest difference in every setting, without leakage and with it."""
    if not CURVES.exists():
        return print(f"skipped: needs {CURVES}")
    rows, met = [], 0
    for setting, theirs in published_curves(CURVES).items():
        per_km, hertz, *_ = setting
        seconds = PACKETS / (3 * per_km * hertz)
        plain, leaky = (
            100 * (delivery_by_distance(*setting, seconds=seconds, leaks=leaks) - theirs)
            for leaks in (False, True)
        )
        if np.abs(plain).mean() <= TARGET:
            met += 1
        cells = np.abs(plain).mean(), np.abs(plain).max(), np.abs(leaky).mean()
        rows.append((*setting, *(f"{cell:.1f}" for cell in cells)))
    verdict(f"curves within {TARGET:g} points", f"{met} of {len(rows)}", "11", met >= 11)
    header = (
        "Stations per km", "Hz", "dBm", "Subchannels", "Mean distance", "Greatest",
        "Mean, with `leakage`",
    )  # fmt: skip
    return table("sidelink_curves", header, rows)
