"""How often learned forecasts are exceeded at a risk of 1 %: on public logs, and on chains."""

import math
from pathlib import Path

import numpy as np
from common import table
from radio_trials import BURSTY, LOSSY, exceedance, radio, row_of

from aoi_dmpc_ros.readers.link_log import read_link_log

LOGS = Path(__file__).resolve().parents[2] / "shared/data/links"
LEADS, LINK_STEPS = [0, 9, 29], 20_000


def judge(label, scenario, steps, then=None):
    """Return a row: the shares, the mean forecasts, and the best that a constant forecast could be."""
    ages, forecasts, _ = radio(scenario, steps, then)
    shares, means = exceedance(ages, forecasts)[0][LEADS], forecasts.mean(axis=(0, 1))[LEADS]
    return (
        label,
        f"{ages.shape[1]} \N{MULTIPLICATION SIGN} {steps:,}",
        ", ".join(f"{100 * share:.2f}" for share in shares),
        ", ".join(f"{mean:.1f}" for mean in means),
        f"{np.quantile(ages, 0.99):.0f}",
    )


def main():
    """Print the figures at the leads 1, 10 and 30."""
    if not LOGS.is_dir():
        return print(f"skipped: needs {LOGS}")
    rows = []
    for path in sorted(LOGS.glob("*.csv")):
        link = {"log": str(path)}
        length = len(read_link_log(path).delivered)
        links = math.ceil(LINK_STEPS / length)
        rows.append(judge(f"`{path.stem}`, once", row_of(links, link), length))
        if length < 3000:
            rows.append(judge("The same, looped", row_of(7, link), 3000))
    clean = row_of(10, {"success": [0.95]}, learn=True)
    hidden = row_of(10, BURSTY | {"observable": False})
    rows += [
        judge("A clean link that turns bursty halfway", clean, 2000, then=row_of(10, LOSSY)),
        judge("Bursty, learned", row_of(10, BURSTY, learn=True), 2000),
        judge("Bursty, with the model given but not the states", hidden, 2000),
    ]
    header = (
        "Radio",
        "Links \N{MULTIPLICATION SIGN} steps",
        "Exceeded, %",
        "Mean forecast, steps",
        "99 % of all ages are within",
    )
    return table("calibration", header, rows)
