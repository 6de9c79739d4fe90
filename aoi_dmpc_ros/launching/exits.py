"""What follows when a process of a run ends. ``aoi-dmpc live`` and the launch files both obey this.

An exit status is negative if a signal ended the process. Only a parent learns of it, so a launcher
tells the recorder through a file that has a line per process, with its name and status.
"""

import signal
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from aoi_dmpc_ros.errors import BAD_INPUT
from aoi_dmpc_ros.launching.graph import ADAPTER, BAG_RECORDER, DISPLAY, PLANT, RECORDER


class Reaction(NamedTuple):
    """What a launcher does about the end of a process."""

    stops_all: bool = False
    restarts: bool = False
    consequence: str = ""
    """Told to the user. Empty unless the end is a death, for which a stopped run blames the node."""


_NOTHING = Reaction()
_END = Reaction(stops_all=True)
_ABORT = Reaction(stops_all=True, consequence="the rows so far are kept")
_GO_ON = Reaction(consequence="the run goes on")
_RESTART = Reaction(restarts=True, consequence="it is started again")


class ExitPolicy(NamedTuple):
    """The reaction to each way in which a node can end. The launch files get this as JSON."""

    finished: Reaction
    refused: Reaction
    """It found its input bad, as it would again."""
    failed: Reaction
    killed: Reaction

    def reaction(self, status: int) -> Reaction:
        """Return the reaction to an exit status."""
        if status < 0:
            return self.killed
        return {0: self.finished, BAD_INPUT: self.refused}.get(status, self.failed)


def is_vital(name: str, *, realtime: bool) -> bool:
    """Return whether a run cannot go on without this node."""
    if realtime:
        return name in (PLANT, ADAPTER, RECORDER)
    return name != DISPLAY


def exit_policy(
    name: str, *, realtime: bool, respawn: bool = False, alone: bool = False
) -> ExitPolicy:
    """Return the policy for a node; it is ``alone`` if its launcher starts no other."""
    if name == RECORDER:  # Its status is the verdict on the run, such as a collision.
        return ExitPolicy(finished=_END, refused=_END, failed=_END, killed=_ABORT)
    if is_vital(name, realtime=realtime):
        death = _ABORT
    elif respawn and name != BAG_RECORDER:  # That one could not take up its file again.
        death = _RESTART
    else:
        death = _END if alone else _GO_ON
    if alone:
        return ExitPolicy(finished=_END, refused=_END, failed=death, killed=death)
    refused = _GO_ON if name == DISPLAY else _ABORT
    return ExitPolicy(finished=_NOTHING, refused=refused, failed=death, killed=death)


def patience(name: str) -> float:
    """Return the seconds that a node may take to end before it is killed."""
    if name in (RECORDER, BAG_RECORDER):  # They have files to finish.
        return 15.0
    if name in (DISPLAY, ADAPTER):  # One draws a last picture, and the other runs out the backups.
        return 8.0
    return 3.0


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
