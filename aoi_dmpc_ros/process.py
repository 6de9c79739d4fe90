"""What every process of ours does first. This module imports nothing heavy."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from aoi_dmpc_ros.errors import FAILED, PlatoonError

_PATIENCE, _BETWEEN_LINES = 2.0, 5.0
"""Seconds of set-up before the first line on it, and between later ones."""
_activity = ""


def doing(activity: str) -> None:
    """Note what the set-up is busy with, in case it takes long enough to be shown."""
    global _activity
    _activity = activity


@contextmanager
def setting_up() -> Iterator[None]:
    """Say what a slow block is doing, and let Ctrl-C end the process at once. It must write no file.

    Python's own handler would wait until a solver's compiled code returns.
    """
    done = threading.Event()

    def report() -> None:
        wait = _PATIENCE
        while not done.wait(wait):
            print(f"setting up: {_activity}", file=sys.stderr, flush=True)
            wait = _BETWEEN_LINES

    is_main = threading.current_thread() is threading.main_thread()
    takes_over = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if takes_over:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    doing("reading the scenario")
    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        done.set()
        reporter.join()
        if takes_over:
            signal.signal(signal.SIGINT, signal.default_int_handler)


class StopRequest:
    """Notes Ctrl-C, SIGTERM and a lost terminal, so that work can end between two steps."""

    def __init__(self) -> None:
        self.signal = 0
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._note)

    def ignore_from_now(self) -> None:
        """Keep a late signal from killing a process that is ending: Python drops its handlers then."""
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)

    def _note(self, number: int, frame: FrameType | None) -> None:
        self.signal = number

    def __bool__(self) -> bool:
        """Return whether a stop was asked for."""
        return self.signal != 0

    @property
    def exit_status(self) -> int:
        """What a shell reports for a process that this signal ended."""
        return 128 + self.signal


def run_main(name: str, main: Callable[[], int]) -> int:
    """Return the exit status of ``main``; a failure that we foresee prints no traceback."""
    # The matrices are small, so threads only cost time, and they could change the rounding.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    try:
        return main()
    except (PlatoonError, OSError) as error:
        print(f"{name}: error: {error}", file=sys.stderr)
        return error.exit_status if isinstance(error, PlatoonError) else FAILED
    except MemoryError:
        print(
            f"{name}: error: ran out of memory; use fewer vehicles, shorter horizons or smaller files",
            file=sys.stderr,
        )
        return FAILED
    except KeyboardInterrupt:
        return 128 + signal.SIGINT


def take_turns_in_batches() -> None:
    """Ask Linux that no thread of this process, when a message wakes it, interrupts another's turn.

    A node that sends a hundred messages is otherwise interrupted by each receiver. A policy that the
    user has chosen, as with ``chrt``, stays.
    """
    with suppress(OSError, AttributeError):
        for thread in map(int, os.listdir("/proc/self/task")):
            with suppress(OSError):  # It may have ended.
                if os.sched_getscheduler(thread) == os.SCHED_OTHER:
                    os.sched_setscheduler(thread, os.SCHED_BATCH, os.sched_param(0))
