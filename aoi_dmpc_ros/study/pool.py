"""Runs a sweep's tasks on this machine's cores."""

import os
import queue
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol

from aoi_dmpc_ros.process import StopRequest
from aoi_dmpc_ros.study.worker import Outcome, Task, Worker

Run = tuple[int, int]
"""The index of a variant, and a seed."""


class Pool(Protocol):
    """Somewhere to run tasks."""

    capacity: int
    """How many tasks to have under way."""

    def submit(self, task: Task) -> Any:
        """Return a future with ``add_done_callback``."""

    def outcome(self, future: Any) -> Outcome:
        """Return the outcome of a future that is done."""

    def close(self) -> None:
        """Drop the tasks that are under way."""


class LocalPool:
    """A worker process per job. One that dies is replaced."""

    def __init__(self, jobs: int | None) -> None:
        usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
        self.capacity = jobs or len(usable) or os.cpu_count() or 1
        self._threads = ThreadPoolExecutor(self.capacity)
        self._workers: dict[int, Worker] = {}
        self._lock = threading.Lock()
        self._closed = False

    def _run(self, task: Task) -> Outcome:
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                return {"error": "stopped"}
            if thread in self._workers and not self._workers[thread].alive:
                self._workers.pop(thread).close()
            if thread not in self._workers:
                self._workers[thread] = Worker()
        return self._workers[thread].run(task)

    def submit(self, task: Task) -> Future[Outcome]:
        """Start a task."""
        return self._threads.submit(self._run, task)

    def outcome(self, future: Future[Outcome]) -> Outcome:
        """Return the outcome."""
        return future.result()

    def close(self) -> None:
        """End every worker."""
        with self._lock:
            self._closed = True
            for worker in self._workers.values():
                worker.kill()
        self._threads.shutdown()
        for worker in self._workers.values():
            worker.close()


def outcomes(
    pool: Pool, tasks: Iterator[tuple[Run, Task]], stop: StopRequest
) -> Iterator[tuple[Run, Outcome]]:
    """Yield outcomes as they come, until all have or a stop is asked for."""
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, Run] = {}
    while not (stop and finished.empty()):
        while not stop and len(running) < pool.capacity and (following := next(tasks, None)):
            future = pool.submit(following[1])
            running[future] = following[0]
            future.add_done_callback(finished.put)
        if not running:
            return
        try:
            future = finished.get(timeout=0.1)
        except queue.Empty:
            continue
        yield running.pop(future), pool.outcome(future)
