"""Seeded attempts to come closer than min_gap, break a promise, be called safe falsely, or stall."""

from collections import Counter

import numpy as np
import plan_audit
import promise_audit
from common import on_all_cores, table
from safety_trials import drives_on, mixed_trial, trial

RUNS, RECOVERIES, OTHER_RUNS = 400, 100, 150
OTHERS = {
    "`path`": {"kind": "path"},
    "`ploeg`": {"kind": "ploeg"},
    "Random commands": {"kind": "wild_policies:Random"},
    "Forged packets": {"trust_radio": False},
}


def _trial(seed, kind):
    if kind in OTHERS:
        return mixed_trial(seed, **OTHERS[kind])
    has_strangers = kind == "Among strangers" or (kind == "With dead time" and seed % 2 == 1)
    return trial(seed, strangers=has_strangers, dead_time=kind == "With dead time")


def _column(kind, runs):
    outcomes = on_all_cores(_trial, [(seed, kind) for seed in range(runs)])
    gaps, leads, plans = np.array([(one.gap, one.promise, one.plan) for one in outcomes]).T
    counts = sum((one.counts for one in outcomes), Counter())
    failed = (gaps < 0.0, leads < -promise_audit.TOLERANCE, plans < -plan_audit.TOLERANCE)
    print(f"{kind}; seeds that failed:", *map(np.flatnonzero, failed))
    return {
        "Runs": f"{runs:,}",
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


def _rows(kinds, runs):
    columns = [_column(kind, runs) for kind in kinds]
    return [(name, *(column[name] for column in columns)) for name in columns[0]]


def main():
    """Print the violations, and how hard the runs pressed."""
    table("safety.others", ("", *OTHERS), _rows(OTHERS, OTHER_RUNS))
    kinds = "Alone", "Among strangers", "With dead time"
    rows = _rows(kinds, RUNS)
    going = on_all_cores(drives_on, [(seed,) for seed in range(RECOVERIES)])
    stalled = f"{RECOVERIES - sum(going)} of {RECOVERIES}"
    rows.append(("Further runs that did not drive on after the disturbance", stalled, "", ""))
    table("safety.trials", ("", *kinds), rows)
