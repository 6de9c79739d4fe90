"""The tutorial's drive on the tutorial's radio: learned forecasts, with and without a prior.

The radio is the chain that ``fit-link`` finds in the tutorial's log, so its truth is known. Each seed
has losses of its own, and an earlier drive of its own on the same chain.
"""

import tempfile
from pathlib import Path

import numpy as np
from common import TOP, on_all_cores, table, verdict
from radio_trials import TUTORIAL_RADIO, log_of

from aoi_dmpc_ros import api

TUTORIAL = TOP / "examples" / "tutorial"
SEEDS = 20
MINUTES = (5, 30)


def drive(network, seed):
    """Return a run's mean gap and jerk, and the most by which a gap's age falls back from a peak."""
    keys = {
        "seed": seed,
        "network": {"link": TUTORIAL_RADIO | {"observable": False}, "forecast_risk": 0.001}
        | network,
        "controller": {"kind": "safe_mpc"},
    }
    result = api.run(api.load_scenario(TUTORIAL / "platoon.yaml", keys))
    planned = np.array(result.table()["planned_age"], float).reshape(-1, 4)[:, 1:]
    fall = (np.maximum.accumulate(planned) - planned).max()
    return result.metrics["mean_gap"], result.metrics["rms_jerk"], fall


def contenders(folder):
    """Yield each one's name, and its keys by seed."""
    yield "The true chain", [{}] * SEEDS
    yield "As prior, the tutorial's log", [{"prior": str(TUTORIAL / "radio.csv")}] * SEEDS
    for minutes in MINUTES:
        logs = (
            log_of(TUTORIAL_RADIO, 600 * minutes, [minutes, seed], folder / f"{minutes}-{seed}.csv")
            for seed in range(SEEDS)
        )
        yield f"As prior, another drive of {minutes} min", [{"prior": log} for log in logs]
    yield "Nothing", [{"learn": True}] * SEEDS


def main():
    """Print a row for each thing that the network controller may be given."""
    rows, true_gaps = [], None
    with tempfile.TemporaryDirectory() as folder:
        for name, networks in contenders(Path(folder)):
            tasks = [(network, seed) for seed, network in enumerate(networks)]
            gaps, jerks, falls = np.transpose(on_all_cores(drive, tasks))
            true_gaps = gaps if true_gaps is None else true_gaps
            excess = 100 * (gaps / true_gaps - 1.0)
            if "prior" in name:
                mean = excess.mean()
                verdict(name, f"gap {mean:+.1f} %", "within 10 %", abs(mean) <= 10.0)
            spread = f"{excess.min():+.0f} to {excess.max():+.0f} %".replace("-", "\N{MINUS SIGN}")
            within = f"{np.count_nonzero(np.abs(excess) <= 10.0)} of {SEEDS}"
            jerk = f"{np.sqrt(np.mean(jerks**2)):.2f} m/s³"
            rows.append((name, f"{gaps.mean():.1f} m", spread, within, jerk, f"{falls.max():.0f}"))
    header = (
        "It is given", "Mean gap", "Against the true chain, by seed", "Within 10 %", "RMS jerk",
        "Greatest fall of a planned age",
    )  # fmt: skip
    return table("priors", header, rows)
