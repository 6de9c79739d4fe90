"""Keeps track of which nodes are ready and alive."""

import time
from dataclasses import dataclass, field


@dataclass
class _Entry:
    heard: float = field(default_factory=time.monotonic)
    ready: bool = False
    dropped: int = 0


class RollCall:
    """The nodes that a run needs, and their last heartbeats."""

    def __init__(self, names: list[str]) -> None:
        self._names = names
        self._entries = dict[str, _Entry]()
        self.dropped = 0
        """Packets refused by all nodes so far."""

    def hear(self, name: str, ready: bool, dropped: int) -> None:
        """Note a heartbeat. A count that has fallen is that of a restarted node."""
        before = self._entries.get(name, _Entry()).dropped
        self.dropped += dropped - before if dropped >= before else dropped
        self._entries[name] = _Entry(ready=ready, dropped=dropped)

    def awaited(self) -> list[str]:
        """Return the nodes never heard of, or if there are none, those not ready."""
        missing = [name for name in self._names if name not in self._entries]
        return missing or [name for name in self._names if not self._entries[name].ready]

    def silent(self, seconds: float) -> list[str]:
        """Return the nodes that were last heard longer ago than this."""
        limit = time.monotonic() - seconds
        return [
            name
            for name in self._names
            if name in self._entries and self._entries[name].heard < limit
        ]
