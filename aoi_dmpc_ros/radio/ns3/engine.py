"""The ns-3 process, and the pipe to it. ``stations.cc`` describes what passes through."""

import signal
import subprocess
import weakref
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.errors import PlatoonError
from aoi_dmpc_ros.radio.ns3.program import build_program
from aoi_dmpc_ros.signals import Array, IntArray


@dataclass(frozen=True)
class Transmitter:
    """How every station sends."""

    power_dbm: float
    bytes: int
    rate_mbps: float


def _end(process: "subprocess.Popen[bytes]") -> None:
    with suppress(BrokenPipeError), process:
        process.kill()


class Engine:
    """Stations that share a channel. The process starts with the first slot, and ends with this object."""

    def __init__(self, count: int, watched: int, seed: int, transmitter: Transmitter) -> None:
        """Take ``count`` stations, of which the first ``watched`` are reported on."""
        radio = (transmitter.power_dbm, transmitter.bytes, f"{transmitter.rate_mbps:g}")
        self._command = [*map(str, (build_program(), count, watched, seed, *radio))]
        self.watched = watched
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, seconds: float, places: Array, broadcasts: Array) -> tuple[IntArray, float]:
        """Simulate the next slot, and return its receptions and the share of it that was busy.

        ``places`` has a row (x, y) per station, in m. ``broadcasts`` has rows (station, seconds
        into the slot), and the receptions have rows (sender, receiver, slot of sending). Stations
        and slots count from 0.
        """
        if self._process is None:
            # In a session of its own it gets no Ctrl-C, so the run can end between two steps.
            self._process = subprocess.Popen(
                self._command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
            )
            weakref.finalize(self, _end, self._process)
        request = np.concatenate([[seconds, len(broadcasts)], places.ravel(), broadcasts.ravel()])
        assert self._process.stdin
        with suppress(BrokenPipeError):
            self._process.stdin.write(request.tobytes())
            self._process.stdin.flush()
        busy, count = self._read(2).tolist()
        receptions = self._read(3 * int(count)).reshape(-1, 3).astype(np.int64)
        return receptions, busy / (seconds * self.watched)

    def _read(self, count: int) -> Array:
        assert self._process and self._process.stdout
        data = self._process.stdout.read(8 * count)
        if len(data) < 8 * count:
            status = self._process.wait()
            cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            raise PlatoonError(f"network.ns3: the ns-3 process died: {cause}")
        return np.frombuffer(data)
