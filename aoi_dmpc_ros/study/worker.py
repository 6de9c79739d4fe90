"""A process that runs scenarios, so that a crash costs one run and no more.

A task and its outcome are each a line of JSON. An outcome has ``metrics`` and ``curves``,
or else an ``error``.
"""

import contextlib
import json
import math
import os
import queue
import signal
import subprocess
import sys
import threading
from contextlib import closing
from typing import Any

from aoi_dmpc_ros.errors import PlatoonError
from aoi_dmpc_ros.metrics.summary import Metrics
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.loop import Loop
from aoi_dmpc_ros.study.curves import ThinnedCurves

Task = dict[str, Any]
Outcome = dict[str, Any]

_START = (
    f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as worker; worker.serve_tasks()"
)


def _run(task: Task) -> Outcome:
    scenario = Scenario.model_validate(task["scenario"])
    loop = Loop(scenario)
    metrics = Metrics(scenario)
    thinned = ThinnedCurves(scenario, loop.steps, task["points"])
    with closing(loop):
        for step in loop:
            metrics.add(step)
            thinned.add(step)
    summary = {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in metrics.summary().items()
    }
    return {"metrics": summary, "curves": thinned.curves()}


def serve_tasks() -> None:
    """Answer tasks until the input closes, as it also does when the parent is killed."""
    tasks: queue.SimpleQueue[str] = queue.SimpleQueue()
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # What a plug-in prints must not be taken for an answer.

    def listen() -> None:
        for line in sys.stdin:
            tasks.put(line)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        task = json.loads(tasks.get())
        try:
            answer = json.dumps(_run(task))
        except (Exception, SystemExit) as error:
            kind = "" if isinstance(error, PlatoonError) else f"{type(error).__name__}: "
            answer = json.dumps({"error": f"{kind}{error}"})
        sys.stdout.flush()
        print(answer, file=answers, flush=True)


class Worker:
    """A handle on one worker process, which is detached from the terminal and so gets no Ctrl-C."""

    def __init__(self) -> None:
        threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **threads},
            text=True,
            start_new_session=True,
        )

    @property
    def alive(self) -> bool:
        """Whether it can take another task."""
        return self._process.poll() is None

    def run(self, task: Task) -> Outcome:
        """Wait for the outcome of a task."""
        process = self._process
        assert process.stdin and process.stdout
        with contextlib.suppress(BrokenPipeError):
            print(json.dumps(task), file=process.stdin, flush=True)
        if (answer := process.stdout.readline()).endswith("\n"):
            return json.loads(answer)
        status = process.wait()
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return {"error": f"the run's process died: {cause}"}

    def kill(self) -> None:
        """End the process, and with it any wait for an outcome."""
        self._process.kill()

    def close(self) -> None:
        """End the process and release its pipes."""
        with contextlib.suppress(BrokenPipeError), self._process:
            self.kill()
