"""Ways to run the product, shared by the tests."""

import csv
import io
import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import psutil

from aoi_dmpc_ros.commands.cli import main
from aoi_dmpc_ros.metrics.summary import Metrics
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.simulation.loop import Loop

COMMAND = [sys.executable, "-m", "aoi_dmpc_ros"]
SCENARIOS = Path(__file__).resolve().parents[1] / "scenarios"


def simulate(name, overrides=None):
    """Return the steps and the metrics of an in-process run."""
    scenario = load_scenario(name, overrides)
    steps, metrics = list(Loop(scenario)), Metrics(scenario)
    for step in steps:
        metrics.add(step)
    return steps, metrics.summary()


def inputs_of(steps):
    return np.array([[command.input[0] for command in step.commands] for step in steps])


def gaps_of(steps):
    return np.array([step.before.gaps[1:] for step in steps])


def command(folder, *arguments):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], cwd=folder, capture_output=True, text=True, timeout=240
    )


def called(folder, *arguments):
    """Return what ``command`` would, from this process. For commands that set no signal handlers."""
    before, out, err = os.getcwd(), io.StringIO(), io.StringIO()
    os.chdir(folder)
    try:
        with redirect_stdout(out), redirect_stderr(err):
            status = main(list(map(str, arguments)))
    finally:
        os.chdir(before)
    return subprocess.CompletedProcess(arguments, status, out.getvalue(), err.getvalue())


def trace(folder):
    """Return the rows of a trace, without the one column that depends on the machine."""
    with open(Path(folder) / "trace.csv", newline="") as file:
        return [{k: v for k, v in row.items() if k != "solve_ms"} for row in csv.DictReader(file)]


def summary(folder):
    return json.loads((Path(folder) / "summary.json").read_text())


def wait_for(condition, timeout=120.0):
    deadline = time.monotonic() + timeout
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


def recorded_rows(folder):
    path = Path(folder) / "trace.csv.partial"
    return len(path.read_text().splitlines()) - 1 if path.exists() else 0


@contextmanager
def started(folder, *arguments, rows=15):
    """Yield a command with ``--out out``, and its nodes by name, once it has recorded some rows."""
    process = subprocess.Popen(
        [*COMMAND, *map(str, arguments), "--out", "out"],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    nodes = {}
    try:
        wait_for(lambda: recorded_rows(folder / "out") >= rows or process.poll() is not None)
        assert process.poll() is None, process.stdout.read()
        for child in psutil.Process(process.pid).children():
            for word in child.cmdline():
                if word.startswith("__node:="):
                    nodes[word.removeprefix("__node:=")] = child
        yield process, nodes
    finally:
        if process.poll() is None:
            for child in psutil.Process(process.pid).children():
                child.kill()
            process.kill()
        process.wait()
        process.stdout.close()
