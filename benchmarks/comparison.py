"""The paper's example, with forecasts and with the worst age."""

import numpy as np
from common import on_all_cores, table, verdict

from aoi_dmpc_ros import api

BRAKING = {"controller.terminal": "braking"}
VARIANTS = {
    "`paper`": ("paper", {}),
    "with `controller.terminal=braking`": ("paper", BRAKING),
    "and `controller.weights.input_change=5`": (
        "paper",
        BRAKING | {"controller.weights.input_change": 5},
    ),
    "`paper_tuned`": ("paper_tuned", {}),
}
SEEDS, SETTLED = 20, 20
NONE = "\N{EN DASH}"
REPORTED = ["The paper reports", f"{NONE} / 4.7 m", f"{NONE} / 7.5 m", f"{NONE} / 37 %", ""]


def one_run(name, keys):
    """Return the settled lengths, the changes of the last vehicle's input, and a count of troubles."""
    run = api.run(api.load_scenario(name, keys))
    troubles = [key for key in ("collided", "fallbacks", "recoveries") if run.metrics[key]]
    return run.gaps[SETTLED:, 1:].sum(axis=1), np.diff(run.inputs[SETTLED:, -1, 0]), len(troubles)


def figures(name, keys, ages):
    """Return the mean and the peak length in m, and the chatter in m/s^2."""
    tasks = [(name, keys | {"controller.ages": ages, "seed": seed}) for seed in range(SEEDS)]
    lengths, changes, troubles = map(np.array, zip(*on_all_cores(one_run, tasks), strict=True))
    label = f"{name} {keys}, {ages}: collisions, fallbacks and recoveries"
    verdict(label, troubles.sum(), "0", not troubles.any())
    return lengths.mean(), lengths.max(), np.mean(changes**2) ** 0.5


def row(name, keys):
    """Return a variant's cells."""
    mean, peak, chatter = figures(name, keys, "forecast")
    worst_mean, worst_peak, _ = figures(name, keys, "worst_case")
    return [
        f"{mean:.1f} / {peak:.1f} m",
        f"{worst_mean:.1f} / {worst_peak:.1f} m",
        f"{100 * (1 - mean / worst_mean):.0f} / {100 * (1 - peak / worst_peak):.0f} %",
        f"{chatter:.1f} m/s²",
    ]


def main():
    """Make the table of the platoon's lengths."""
    table(
        "comparison.lengths",
        ["Scenario", "Forecast: mean / peak", "Worst case: mean / peak", "Shorter by", "Chatter"],
        [*([label, *row(*variant)] for label, variant in VARIANTS.items()), REPORTED],
    )
