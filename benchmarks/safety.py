"""Seeded attempts to come closer than min_gap, break a promise, be called safe falsely, or stall."""

from collections import Counter

import numpy as np
import plan_audit
import promise_audit
from common import on_all_cores, table
from safety_trials import drives_on, trial

RUNS, RECOVERIES = 400, 100


def _trial(seed, kind):
    has_strangers = kind == "Among strangers" or (kind == "With dead time" and seed % 2 == 1)
    return trial(seed, strangers=has_strangers, dead_time=kind == "With dead time")


def _column(kind):
    outcomes = on_all_cores(_trial, [(seed, kind) for seed in range(RUNS)])
    gaps, leads, plans = np.array([(one.gap, one.promise, one.plan) for one in outcomes]).T
    counts = sum((one.counts for one in outcomes), Counter())
    failed = (gaps < 0.0, leads < -promise_audit.TOLERANCE, plans < -plan_audit.TOLERANCE)
    print(f"{kind}; seeds that failed:", *map(np.flatnonzero, failed))
    return {
        "Runs": f"{RUNS:,}",
        "Runs with a gap to a predecessor below `min_gap`": failed[0].sum(),
        "Runs that came within 1 cm of that": f"{100 * (gaps < 0.01).mean():.0f} %",
        "Least margin": f"{gaps.min() * 1e6:.1f} µm",
        "Promises checked": f"{counts['promises']:,}",
        "Runs in which one was broken without a word": failed[1].sum(),
        "False alarms: steps with the status `outside_bounds`": counts["outside_bounds"],
        "Steps with the status `broken_promise`": f"{counts['broken_promise']:,}",
        "Steps with the status `recovery`": f"{counts['recovery']:,}",
        "Steps with the status `ok` or `limited`": f"{counts['ok'] + counts['limited']:,}",
        "Of those, behind a stranger": f"{counts['behind a stranger']:,}",
        "Of those, with the predecessor hidden and unheard": f"{counts['hidden and unheard']:,}",
        "Runs in which such a step's plan was unsafe": failed[2].sum(),
    }


def main():
    """Print the violations, and how hard the runs pressed."""
    kinds = "Alone", "Among strangers", "With dead time"
    columns = [_column(kind) for kind in kinds]
    rows = [(name, *(column[name] for column in columns)) for name in columns[0]]
    going = on_all_cores(drives_on, [(seed,) for seed in range(RECOVERIES)])
    stalled = f"{RECOVERIES - sum(going)} of {RECOVERIES}"
    rows.append(("Further runs that did not drive on after the disturbance", stalled, "", ""))
    table("safety.trials", ("", *kinds), rows)
