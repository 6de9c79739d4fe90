"""Cruising gaps and comfort on poor links, and collisions in an emergency stop."""

from typing import NamedTuple

import numpy as np
from common import SCENARIOS, metrics, on_all_cores, table

NO_PROMISES = {"controller.promised_brake": None}
CRUISES = [
    # Radio, range sensor, promises, seeds; then the scenario and its changes.
    (("Bursty", "no", "yes", 20), "bursty_cruise", {}),
    (("Bursty", "no", "no", 5), "bursty_cruise", NO_PROMISES | {"vehicles.gap": 35.0}),
    (("Bursty", "yes", "yes", 20), "bursty_radar", {}),
    (("Bursty", "yes", "no", 5), "bursty_radar", NO_PROMISES),
    (("Dead", "yes", "yes", 5), "bursty_radar", {"network.link": {"success": [0.0]}}),
    (("No losses, one sender a slot", "no", "yes", 1), "one_slot", {}),
    (("No losses, one sender a slot", "no", "no", 1), "one_slot", NO_PROMISES),
]

OUR_GAP = 9.0
"""That of ``safe_mpc`` in ``bursty_radar``, m, to which the baselines are tuned."""
SPEED, STANDSTILL_GAP = 27.78, 2.0
PATH = {"kind": "path", "spacing": OUR_GAP}
PLOEG = {"kind": "ploeg", "time_gap": (OUR_GAP - STANDSTILL_GAP) / SPEED}
GAINS = {
    "path": [{"path_bandwidth": omega} for omega in (0.2, 0.5, 1.0, 1.5)],
    "ploeg": [
        {"ploeg_gap": k_p, "ploeg_speed": k_d}
        for k_p, k_d in ((0.2, 0.7), (0.5, 1.5), (1, 3), (2, 6))
    ],
}
SYMBOLS = {"path_bandwidth": "ωₙ", "ploeg_gap": "k_p", "ploeg_speed": "k_d"}
TIMEOUTS = (0.1, 0.2)
SEEDS, TUNING_SEEDS, CRUISING_SEEDS = range(100), range(1000, 1030), 5

STOP = {"duration": 12.0, "leader.events": [{"at": 5.0, "accel": -8.0}]}
SILENCE = {"network.outages": [{"start": 5.0, "end": 12.0}]}


class Cruise(NamedTuple):
    """The mean gap in m, and the RMS acceleration and jerk in SI units."""

    gap: float
    accel: float
    jerk: float

    @property
    def cells(self):
        """Those three, for a table."""
        return f"{self.gap:.1f} m", f"{self.accel:.2f} m/s²", f"{self.jerk:.2f} m/s³"


def each_seed(name, keys, seeds, *wanted):
    """Return an array over the seeds for each wanted metric."""
    tasks = [(SCENARIOS / f"{name}.yaml", keys | {"seed": seed}) for seed in seeds]
    runs = on_all_cores(metrics, tasks)
    return [np.array([run[metric] for run in runs]) for metric in wanted]


def cruise(name, keys, seeds):
    """Return the figures from 40 to 120 s."""
    keys = keys | {"duration": 120.0, "settle": 40.0}
    wanted = "settled_mean_gap", "settled_rms_accel", "settled_rms_jerk"
    gaps, accels, jerks = each_seed(name, keys, range(seeds), *wanted)
    return Cruise(gaps.mean(), np.mean(accels**2) ** 0.5, np.mean(jerks**2) ** 0.5)


def stops(keys, gap, seeds):
    """Return the number of emergency stops with a collision, and the least gap in m."""
    (least,) = each_seed("bursty_radar", keys | STOP | {"vehicles.gap": gap}, seeds, "min_gap")
    return np.count_nonzero(least < 0.0), least.min()


def safest(choices):
    """Return the controller with the fewest collisions, and then the most room, on other seeds.

    Stops on bursty links and in silence count alike.
    """

    def badness(controller):
        outcomes = [
            stops({"controller": controller} | radio, OUR_GAP, TUNING_SEEDS)
            for radio in ({}, SILENCE)
        ]
        collisions, least = np.transpose(outcomes)
        return collisions.sum(), -least.min()

    return min(choices, key=badness)


def contenders():
    """Yield the name and the keys of each controller in the emergency stop."""
    yield "`safe_mpc`", {}
    yield "with `trust_radio: false`", {"controller.trust_radio": False}
    yield "`acc`", {"controller": {"kind": "acc"}}
    for at_our_gap in (PATH, PLOEG):
        kind = at_our_gap["kind"]
        yield f"`{kind}`", {"controller": {"kind": kind}}
        yield "with the shield", {"controller": {"kind": kind, "shield": True}}
        yield f"`{kind}` at our gap", {"controller": at_our_gap}
        timed = [at_our_gap | {"radio_timeout": timeout} for timeout in TIMEOUTS]
        best = safest(timed)
        yield "with the shield", {"controller": at_our_gap | {"shield": True}}
        yield f"with a timeout of {best['radio_timeout']} s", {"controller": best}
        yield "with both", {"controller": best | {"shield": True}}
        best = safest([one | {"gains": gains} for one in timed for gains in GAINS[kind]])
        gains = ", ".join(f"`{SYMBOLS[key]}` = {value}" for key, value in best["gains"].items())
        yield f"with no shield, tuned: {best['radio_timeout']} s, {gains}", {"controller": best}


def stop_row(name, keys):
    """Return how a controller cruises, and how it stops from that gap."""
    calm = cruise("bursty_radar", keys, CRUISING_SEEDS)
    row = [name, *calm.cells]
    for radio in ({}, SILENCE):
        collisions, least = stops(keys | radio, float(calm.gap), SEEDS)
        row.append(f"{collisions} ({least:.2f} m)".replace("-", "\N{MINUS SIGN}"))
    return row


def main():
    """Make the two tables."""
    comfort = ["RMS acceleration", "RMS jerk"]
    table(
        "road_gaps.stop",
        ["Controller", "Cruising gap", *comfort, "On bursty links", "In silence"],
        [stop_row(name, keys) for name, keys in contenders()],
    )
    table(
        "road_gaps.cruise",
        ["Radio", "Range sensor", "Promises", "Seeds", "Mean gap", *comfort],
        [[*about, *cruise(name, keys, about[-1]).cells] for about, name, keys in CRUISES],
    )
