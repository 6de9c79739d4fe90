"""Ten thousand seeded attempts to bring safe_mpc closer than min_gap."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
from common import verdict
from safety_trials import trial

RUNS = 10_000


def main():
    """Print the violations, and how hard the runs pressed."""
    with ProcessPoolExecutor() as pool:
        margins = np.array(list(pool.map(trial, range(RUNS), chunksize=25)))
    broken = np.flatnonzero(margins < 0).tolist()
    verdict(f"violations in {RUNS:,} runs", f"{len(broken)} {broken[:20]}", "0", not broken)
    print(
        f"least margin {margins.min():.1e} m; {(margins < 0.01).mean():.0%} of the runs came within 1 cm"
    )
