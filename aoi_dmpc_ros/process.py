"""What every process of ours does first. This module imports nothing heavy."""

import os
import signal
import sys
from collections.abc import Callable
from types import FrameType

from aoi_dmpc_ros.errors import PlatoonError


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
        return error.exit_status if isinstance(error, PlatoonError) else 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
