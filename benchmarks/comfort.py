"""How calmly ``safe_mpc`` rides on noisy sensors, a grade and lossy links, beside Ploeg's law."""

import numpy as np
from common import table
from road_gaps import NO_PROMISES, STANDSTILL_GAP, Cruise, each_seed

SEEDS = range(20)
SETTLE = 30.0
CASES = [
    # A label, the scenario and its changes, and the cruising speed in m/s.
    ("Noisy speeds", "speed_noise_jerk", {}, 25.0),
    ("A grade", "restless_uphill", {}, 22.0),
    ("Forty cars, no range sensor", "default_risk_brakes", {}, 25.0),
    ("The same, from 200 to 300 s", "default_risk_brakes", {"settle": 200, "duration": 300}, 25.0),
    ("Promises and noise", "promises_noise_gaps", {"leader": {}}, 25.0),
    ("The same, driving briskly", "promises_noise_gaps", {}, 25.0),
]


def ride(name, keys):
    """Return the mean gap in m, by default from ``SETTLE`` on, and a table's cells."""
    wanted = "settled_mean_gap", "settled_rms_accel", "settled_rms_jerk", "settled_peak_brake"
    gaps, accels, jerks, brakes = each_seed(name, {"settle": SETTLE} | keys, SEEDS, *wanted)
    figures = Cruise(gaps.mean(), np.mean(accels**2) ** 0.5, np.mean(jerks**2) ** 0.5)
    print(name, keys, figures, flush=True)
    return float(figures.gap), [*figures.cells, f"{abs(brakes.max()):.2f} m/s²"]


def rows_of(label, name, keys, speed):
    """Yield a case's rows. Ploeg's time gap gives our mean gap at the cruising speed."""
    gap, cells = ride(name, keys)
    yield label, "`safe_mpc`", *cells
    if name == "promises_noise_gaps":
        yield "", "with no promises", *ride(name, keys | NO_PROMISES)[1]
    ploeg = {"kind": "ploeg", "time_gap": (gap - STANDSTILL_GAP) / speed}
    yield "", "`ploeg`", *ride(name, keys | {"controller": ploeg})[1]


def main():
    """Make the table."""
    table(
        "comfort.rides",
        ["Case", "Controller", "Mean gap", "RMS acceleration", "RMS jerk", "Hardest braking"],
        [row for case in CASES for row in rows_of(*case)],
    )
