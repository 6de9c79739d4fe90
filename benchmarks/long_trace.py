"""Peak memory and time of ``aoi-dmpc run`` on traces of 1 and of 10 hours, sampled at 10 Hz."""

import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SCENARIO = """\
step: 0.1
vehicles: {count: 3, length: 4.5, lag: 0.4, max_accel: 2.5, max_brake: 8.0, speed: 20.0, gap: 40.0}
leader: {trace: {file: drive.csv}}
network: {link: {success: [0.95, 0.2], transition: [[0.97, 0.03], [0.1, 0.9]]}}
"""


def measure(hours):
    """Return the run's peak resident memory in MiB, and its time in s."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "long.yaml").write_text(SCENARIO)
        with Path(folder, "drive.csv").open("w") as file:
            file.write("time [s],speed [m/s]\n")
            for tick in range(round(36_000 * hours) + 1):
                file.write(f"{tick / 10},{20.0 + 5.0 * math.sin(tick / 200):.3f}\n")
        command = ["-m", "aoi_dmpc_ros", "run", "long.yaml", "--set", "controller.kind=ploeg"]
        start = time.monotonic()
        process = subprocess.Popen(
            [sys.executable, *command], cwd=folder, stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"the run ended with status {os.waitstatus_to_exitcode(status)}")
        return usage.ru_maxrss / 1024, time.monotonic() - start


def main():
    """Print a line per trace."""
    for hours in (1, 10):
        memory, seconds = measure(hours)
        print(f"{hours} h: peak memory {memory:.0f} MiB, {seconds:.0f} s", flush=True)
