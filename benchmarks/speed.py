"""Whole runs of a long platoon, beside release 0.1.0 and SUMO. Needs a clone, which has that release."""

import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np
from common import TOP, verdict
from helpers import SCENARIOS

from aoi_dmpc_ros import api

RELEASE, STEPS = "11e2752", 600
REPEATS, PLOEG_REPEATS = 3, 9
"""A run under ``ploeg`` is over in seconds, so one slow spell of the machine can cover all of it."""
SCENARIO = SCENARIOS / "braking_bursty.yaml"
RUN = """
import json, sys, time
from aoi_dmpc_ros import api
started = time.perf_counter()
api.run(api.load_scenario(sys.argv[1], json.loads(sys.argv[2])), keep_steps=False)
print(time.perf_counter() - started)
"""
PROMISES, PLOEG = {"controller.promised_brake": 3.0}, {"controller.kind": "ploeg"}
CASES = {
    "safe_mpc": (False, 300, {}),
    "safe_mpc, 0.1.0": (True, 300, {}),
    "with promises": (False, 300, PROMISES),
    "ploeg": (False, 300, PLOEG),
    "ploeg, 0.1.0": (True, 300, PLOEG),
}


def seconds(folder, is_released, count, keys):
    """Return the time of a run in a new process, with its set-up but without the imports."""
    environment = os.environ | ({"PYTHONPATH": str(folder / "release")} if is_released else {})
    command = [sys.executable, "-c", RUN, SCENARIO, json.dumps(keys | {"vehicles.count": count})]
    return float(subprocess.check_output(command, cwd=folder, env=environment))


def thousand_against_hundred(folder):
    """Return the time of 1,000 vehicles, and its ratio to the mean of ten runs of 100 around it.

    Both sides then last about as long, so the machine's slow spells weigh on them alike.
    """
    times = [seconds(folder, False, count, {}) for count in [100] * 5 + [1000] + [100] * 5]
    thousand = times.pop(5)
    return thousand, thousand / np.mean(times)


def sumo_seconds():
    """Return the time that SUMO's own Ploeg model takes behind the same leader."""
    from sumo_baselines import platoon_in_sumo

    ours = api.run(api.load_scenario(SCENARIO, PLOEG | {"vehicles.count": 300}))
    started = time.perf_counter()
    with platoon_in_sumo(ours.states[0], 0.1, "4") as advance:
        for command in ours.inputs[:, 0, 0]:
            advance(command)
    return time.perf_counter() - started


def main():
    """Print the medians and their ratios. The cases take turns, so that all meet the same machine."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = ["git", "archive", "--prefix=release/", RELEASE, "aoi_dmpc_ros"]
        tar = subprocess.run(archive, cwd=TOP, capture_output=True)
        if tar.returncode:
            return print(f"skipped: needs commit {RELEASE}")
        subprocess.run(["tar", "x"], input=tar.stdout, cwd=folder, check=True)
        times = {label: [] for label in CASES}
        for turn, label in product(range(PLOEG_REPEATS), CASES):
            if turn < REPEATS or "ploeg" in label:
                times[label].append(seconds(folder, *CASES[label]))
        medians = [np.median(own) for own in times.values()]
        for (label, (_, count, _)), taken in zip(CASES.items(), medians, strict=True):
            spread = f"{min(times[label]):.1f} to {max(times[label]):.1f} s"
            print(
                f"{label}: {spread}, median {1e6 * taken / count / STEPS:.1f} µs a vehicle and step"
            )
        safe, safe_then, promised, ploeg, ploeg_then = medians
        verdict("safe_mpc", f"{safe_then / safe:.1f} times faster", "4", safe_then >= 4 * safe)
        verdict("promises", f"{promised / safe:.2f} times the time", "2", promised <= 2 * safe)
        verdict("ploeg", f"{ploeg_then / ploeg:.1f} times faster", "5", ploeg_then >= 5 * ploeg)
        turns = np.array([thousand_against_hundred(folder) for _ in range(REPEATS)])
        thousand, ratio = np.median(turns, axis=0)
        print(f"1,000 vehicles: {turns[:, 0].round(1)} s, {turns[:, 1].round(1)} times that of 100")
        figure = f"{ratio:.1f} times, at {0.1 * STEPS / thousand:.2f} of real time"
        verdict("1,000 vehicles against 100", figure, "11", ratio <= 11)
        sumo = sumo_seconds()
        return print(f"SUMO's Ploeg, with no radio: {1e6 * sumo / 300 / STEPS:.1f} µs")
