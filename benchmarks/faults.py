"""When the shield notices each false assumption, and what its reaction is worth."""

import numpy as np
from common import on_all_cores, table
from fault_trials import FAULTS, trial

SEEDS = range(3)


def _cells(fault, waves):
    noticed, gaps = np.array([trial(fault, seed, waves=waves) for seed in SEEDS]).T
    unwatched = min(trial(fault, seed, waves=waves, watched=False).least_gap for seed in SEEDS)
    when = f"{noticed.max():.1f} s" if np.isfinite(noticed).all() else "not always"
    if np.isinf(noticed).all():
        when = "never"
    return when, f"{gaps.min():.2f} / {unwatched:.2f} m"


def main():
    """Print the latest notice and the least gap over the seeds."""
    cells = on_all_cores(_cells, [(fault, waves) for fault in FAULTS for waves in (False, True)])
    rows = [(fault, *cells[2 * n], *cells[2 * n + 1]) for n, fault in enumerate(FAULTS)]
    gaps = "Least gap, with / without"
    table("faults.table", ("Fault", "Steady: noticed at", gaps, "Varied: noticed at", gaps), rows)
