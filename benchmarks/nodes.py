"""Start-up, lockstep speed and missed deadlines of ``aoi-dmpc live``, by the number of vehicles."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import table

STEPS = 200


def live(count, *options):
    """Return the seconds until all nodes were ready, the seconds that the steps took, and the summary."""
    keys = [
        "--set",
        f"vehicles.count={count}",
        "--set",
        f"duration={STEPS / 10}",
        "--set",
        "vehicles.gap=8",
    ]
    environment = os.environ | {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_STATIC_PEERS": "",
    }
    command = [
        sys.executable,
        "-m",
        "aoi_dmpc_ros",
        "live",
        "speed_wave",
        *keys,
        *options,
        "--out",
        "out",
    ]
    with tempfile.TemporaryDirectory() as folder:
        times = [time.monotonic()]
        with subprocess.Popen(
            command,
            cwd=folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        ) as run:
            times += [
                time.monotonic()
                for line in run.stdout
                if "all nodes are ready" in line or f"step {STEPS}/" in line
            ]
        return (
            times[1] - times[0],
            times[2] - times[1],
            json.loads(Path(folder, "out", "summary.json").read_text()),
        )


def main():
    """Print a row per platoon."""
    rows = []
    for count in (3, 8, 30, 100):
        start_up, stepping, _ = live(count, "--speed", "max")
        missed = live(count, "--realtime")[2]["missed_deadlines"]
        pace = f"{STEPS / stepping:.0f} steps/s"
        rows.append((count, f"{start_up:.1f} s", pace, f"{missed:,} of {count * STEPS:,}"))
    table("nodes", ("Vehicles", "Start-up", "Lockstep", "Deadlines missed in real time"), rows)
