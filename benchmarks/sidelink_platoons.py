"""Own picks against grants on an NR sidelink: a cruise, and then an emergency stop.

At every other seed, a station beside the platoon picks a vehicle's resource as the stop begins.
The baselines have range sensors and their fallback, and are set to the gap that ``safe_mpc`` keeps.
"""

from typing import NamedTuple

import numpy as np
from common import on_all_cores, table
from sidelink_trials import highway, watch

from aoi_dmpc_ros.metrics.summary import Metrics
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.simulation.loop import Loop

SEEDS = 20
DENSITIES = (80, 200)
SETTLED, STOP, END = 100, 450, 510
"""In steps."""
GAP, SPEED, STANDSTILL = 5.5, 27.78, 2.0
OURS = {"kind": "safe_mpc", "promised_brake": 3.0}
PATH = {"kind": "path", "spacing": GAP, "radio_timeout": 0.1}
PLOEG = {
    "kind": "ploeg",
    "time_gap": (GAP - STANDSTILL) / SPEED,
    "radio_timeout": 0.1,
    "gains": {"ploeg_gap": 2.0, "ploeg_speed": 6.0},
}
"""The timeouts and the gains are those that do best in ``road_gaps``."""
CONTROLLERS = {
    "`safe_mpc`": OURS,
    "with a fixed age of 2": OURS | {"ages": "worst_case", "worst_case_age": 2},
    "`path`": PATH,
    "`ploeg`": PLOEG,
    "with the shield": PLOEG | {"shield": True, "promised_brake": 3.0},
}


class Outcome(NamedTuple):
    """One run. The ages are the followers', and like the gap and comfort are of the cruise."""

    ages: np.ndarray
    gap: float
    accel: float
    jerk: float
    least_gap: float
    age_in_stop: float
    load: float


def drive(per_km, resources, controller, seed):
    """Return the outcome of one run."""
    scenario = highway(resources=resources, background={"per_km": per_km})
    keys = {
        "seed": seed,
        "controller": controller,
        "duration": END / 10,
        "settle": SETTLED / 10,
        "settle_until": STOP / 10,
        "vehicles.gap": GAP,
        "leader.events": [{"at": STOP / 10, "accel": -8.0}],
    }
    scenario = load_scenario(scenario, keys)
    loop, metrics, ages = Loop(scenario), Metrics(scenario), []
    stations = watch(loop.channel)
    for step in loop:
        metrics.add(step)
        ages.append([command.age for command in step.commands[1:]])
        if step.after.step == STOP and seed % 2:
            stations.clash_with(vehicle=1 + seed // 2 % (scenario.count - 1))
    found = metrics.summary()
    return Outcome(
        ages=np.array(ages[SETTLED:STOP]),
        gap=found["settled_mean_gap"],
        accel=found["settled_rms_accel"],
        jerk=found["settled_rms_jerk"],
        least_gap=found["min_gap"],
        age_in_stop=np.max(ages[STOP:]),
        load=found["channel_load"],
    )


def stops(outcomes):
    """Return how many of some runs collide, and their least gap."""
    least = np.array([one.least_gap for one in outcomes])
    return f"{np.count_nonzero(least < 0.0)} ({least.min():.2f} m)".replace("-", "\N{MINUS SIGN}")


def cells(outcomes):
    """Return a row's figures, from the outcomes by seed."""
    ages = np.array([one.ages for one in outcomes])
    tail = np.quantile(ages, [0.999, 0.9999, 1.0], method="higher")
    gap, accel, jerk = np.array([(one.gap, one.accel, one.jerk) for one in outcomes]).T
    return (
        f"{100 * np.mean(ages > 1):.2f} %",
        ", ".join(map(str, tail)),
        f"{gap.mean():.1f} m",
        f"{np.sqrt(np.mean(accel**2)):.2f}, {np.sqrt(np.mean(jerk**2)):.2f}",
        stops(outcomes[0::2]),
        stops(outcomes[1::2]),
        f"{np.median([one.age_in_stop for one in outcomes[1::2]]):.0f}",
    )


def main():
    """Print a row for each density, controller and way to get resources."""
    rows = []
    for per_km in DENSITIES:
        for name, controller in CONTROLLERS.items():
            for resources in ("own", "granted"):
                tasks = [(per_km, resources, controller, seed) for seed in range(SEEDS)]
                outcomes = on_all_cores(drive, tasks)
                load = np.mean([one.load for one in outcomes])
                rows.append((f"{per_km}, {100 * load:.0f} %", name, resources, *cells(outcomes)))
                print(*rows[-1], sep=" | ", flush=True)
    header = (
        "Per km, load", "Controller", "`resources`", "Lost", "Age at 0.1 %, 0.01 %, peak", "Gap",
        "RMS acceleration, jerk", "Collisions in a stop (least gap)", "In a clash", "Median peak age in it",
    )  # fmt: skip
    return table("sidelink_platoons", header, rows)
