"""How a launcher tells the recorder which processes have ended: only a parent knows that.

The file has a line per process, with its name and exit status. A negative status is a signal.
"""

import signal
from contextlib import suppress
from pathlib import Path


def obituary(name: str, status: int) -> str:
    """Return the words for a node's death."""
    how = f"exit status {status}"
    with suppress(ValueError):
        how = f"killed by {signal.Signals(-status).name}"
    return f"the node {name} died ({how})"


def read_exits(path: str) -> dict[str, int]:
    """Return each exit status by name, the earliest first. No file means none."""
    with suppress(OSError, ValueError):
        lines = Path(path).read_text("utf-8").splitlines()
        return {name: int(status) for name, status in map(str.split, lines)}
    return {}
