"""A long platoon and a tube step, beside release 0.2.0. Needs a clone, which has that release."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import TOP, table, verdict

from aoi_dmpc_ros import api
from aoi_dmpc_ros.compiled import is_compiled

RELEASE = "d6538da"
MOST_RATIO = 1.5
TURNS = 3
STEPS = 600
PLATOON = "test/scenarios/braking_bursty.yaml"
PLOEG = {"controller.kind": "ploeg"}
CASES = {
    "`safe_mpc`": {},
    "`safe_mpc` with promises": {"controller.promised_brake": 3.0},
    "`ploeg`": PLOEG,
}
START = """
import json, sys, time
time.perf_counter = time.process_time  # The clock behind solve_ms.
from aoi_dmpc_ros import api, compiled
from aoi_dmpc_ros.simulation.loop import Loop
assert compiled.is_compiled()
path, keys = sys.argv[1], json.loads(sys.argv[2])
"""
WHOLE_RUN = """
started = time.process_time()
api.run(api.load_scenario(path, keys), keep_steps=False)
print(time.process_time() - started)
"""
FOLLOWER_STEPS = """
loops = [Loop(api.load_scenario(path, {"seed": seed})) for seed in keys["seeds"]]
print([command.solve_ms for loop in loops for step in loop for command in step.commands[1:]])
"""


def build_release(folder):
    """Unpack the release, and compile it with its own compilers, which pip fetches."""
    archive = ["git", "archive", RELEASE, "aoi_dmpc_ros", "cmake", "config", PLATOON]
    tar = subprocess.check_output(archive, cwd=TOP)
    subprocess.run(["tar", "x"], input=tar, cwd=folder, check=True)
    script = ["cmake/compile_modules.py", "aoi_dmpc_ros/_compiled", "compilers"]
    subprocess.run([sys.executable, *script], cwd=folder, check=True)


def measure(code, program, scenario, keys):
    """Return what a program prints in a new process, with the package in the folder ``code``."""
    command = [sys.executable, "-c", START + program, scenario, json.dumps(keys)]
    environment = os.environ | {"PYTHONPATH": str(code)}
    return json.loads(subprocess.check_output(command, cwd=code, env=environment))


def platoon_us(code, release, count, keys):
    """Return the processor time of a run with its set-up, in µs per vehicle and step."""
    seconds = measure(code, WHOLE_RUN, release / PLATOON, keys | {"vehicles.count": count})
    return 1e6 * seconds / count / STEPS


def tube_ms(release):
    """Return the time of each follower step of ``paper`` over 20 seeds, now and in the release."""
    times = {TOP: [], release: []}
    for first in range(0, 20, 2):
        for code, own in times.items():
            seeds = {"seeds": [first, first + 1]}
            own += measure(code, FOLLOWER_STEPS, release / "config/paper.yaml", seeds)
    return times.values()


def sumo_us(release):
    """Return the time that SUMO's own Ploeg model takes behind the same leader."""
    from sumo_baselines import platoon_in_sumo

    ours = api.run(api.load_scenario(release / PLATOON, PLOEG | {"vehicles.count": 300}))
    started = time.process_time()
    with platoon_in_sumo(ours.states[0], 0.1, "4") as advance:
        for command in ours.inputs[:, 0, 0]:
            advance(command)
    return 1e6 * (time.process_time() - started) / 300 / STEPS


def compared(label, now, then, unit):
    """Return a row of the table."""
    verdict(label, f"{now / then:.2f} times", MOST_RATIO, now <= MOST_RATIO * then)
    return label, f"{now:.3g} {unit}", f"{then:.3g} {unit}", f"{now / then:.2f}"


def main():
    """Print the times. The two versions take turns, so that both meet the same machine."""
    if not is_compiled():
        return print("skipped: needs the compiled form")
    if subprocess.run(["git", "cat-file", "-e", RELEASE], cwd=TOP).returncode:
        return print(f"skipped: needs commit {RELEASE}")
    with tempfile.TemporaryDirectory() as name:
        release = Path(name)
        build_release(release)
        rows = []
        for label, keys in CASES.items():
            turns = [
                [platoon_us(code, release, 300, keys) for code in (TOP, release)]
                for _ in range(TURNS)
            ]
            rows.append(compared(f"300 vehicles under {label}", *np.median(turns, axis=0), "µs"))
        now, then = tube_ms(release)
        rows.append(compared("A tube step, mean", np.mean(now), np.mean(then), "ms"))
        rows.append(compared("A tube step, median", np.median(now), np.median(then), "ms"))
        table("speed.release", ("Case", "Now", "0.2.0", "Ratio"), rows)

        thousand = np.median([platoon_us(TOP, release, 1000, {}) for _ in range(TURNS)])
        pace = 0.1 / (1000 * thousand * 1e-6)
        verdict("1,000 vehicles", f"{pace:.2f} times as fast as real time", 1, pace > 1)
        rows = [
            (
                "1,000 vehicles under `safe_mpc`",
                f"{thousand:.3g} µs, or {pace:.1f} times as fast as real time",
            ),
            ("300 in libsumo's own Ploeg model, which has no radio", f"{sumo_us(release):.2g} µs"),
        ]
        return table("speed.platoons", ("Case", "Time"), rows)
