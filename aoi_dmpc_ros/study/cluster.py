"""Runs a sweep's tasks on a Dask cluster, whose workers need this package and no shared folder."""

import copy
import logging
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.private import how_to_install
from aoi_dmpc_ros.readers.sheets import MAX_TABLE_BYTES
from aoi_dmpc_ros.readers.text import read_bytes
from aoi_dmpc_ros.report.folder import writing
from aoi_dmpc_ros.study.grid import code_digest, data_files
from aoi_dmpc_ros.study.worker import Outcome, Task, Worker

_QUEUED = 2000
_NEEDED_BY_DASK = (
    "dask", "click", "cloudpickle", "fsspec", "locket", "msgpack", "partd", "psutil",
    "sortedcontainers", "tblib", "toolz", "tornado", "zict",
)  # fmt: skip


def _run_with_files(task: Task, code: str, *contents: bytes) -> Outcome:
    """Run a task on a Dask worker, with the data files that were sent along.

    It runs in a new process, so that the worker's threads and settings cannot change the result.
    """
    if code != code_digest():
        return {"error": "the Dask worker has another version of aoi_dmpc_ros than the client"}
    task = copy.deepcopy(task)
    with tempfile.TemporaryDirectory() as folder, closing(Worker()) as worker:
        files = zip(data_files(task["scenario"]), contents, strict=True)
        for number, ((section, key), content) in enumerate(files):
            path = Path(folder, str(number))
            with writing(path):
                path.write_bytes(content)
            section[key] = str(path)
        return worker.run(task)


class DaskPool:
    """A connection to a scheduler. Each data file is sent once."""

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            import distributed
        except ImportError:
            advice = how_to_install("distributed", *_NEEDED_BY_DASK)
            raise InputError(f"--dask: needs Dask; {advice}") from None
        # A client that was given a faulty address takes a minute to close.
        try:
            distributed.comm.get_address_host_port(address)
        except (ValueError, NotImplementedError):
            raise InputError(
                f"--dask: must be an address such as tcp://127.0.0.1:8786; got {address!r}"
            ) from None
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # We say what failed.
        try:
            self._client = distributed.Client(address, set_as_default=False)
        except (OSError, RuntimeError) as error:
            raise PlatoonError(f"--dask: cannot reach {address}: {error}") from None
        if not self._client.nthreads():
            print(f"{address} has no workers yet; waiting for them", file=sys.stderr)
        self.capacity = jobs or _QUEUED
        self._code = code_digest()
        self._contents: dict[str, Any] = {}

    def submit(self, task: Task) -> Any:
        """Queue a task."""
        paths = [section[key] for section, key in data_files(task["scenario"])]
        for path in paths:
            if path not in self._contents:
                # Unlike scattered data, a task's result is restored if its worker is lost.
                content = read_bytes(Path(path), MAX_TABLE_BYTES)
                self._contents[path] = self._client.submit(bytes, content)
        contents = [self._contents[path] for path in paths]
        return self._client.submit(_run_with_files, task, self._code, *contents, pure=False)

    def outcome(self, future: Any) -> Outcome:
        """Return the outcome; a task that Dask gave up on has failed."""
        if future.status == "cancelled":
            raise PlatoonError("--dask: the scheduler was lost, or it cancelled the runs")
        try:
            return future.result()
        except Exception as error:
            return {"error": f"{type(error).__name__}: {error}"}

    def close(self) -> None:
        """Disconnect, which drops the tasks that wait."""
        self._client.close()
