"""Writes ``deliveries.csv``: a radio log with a row per broadcast and link."""

from collections import deque
from pathlib import Path
from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.radio.ns3.medium import LATEST
from aoi_dmpc_ros.report.folder import GrowingTable
from aoi_dmpc_ros.scenario.fields import first_step
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import BoolArray
from aoi_dmpc_ros.simulation.loop import Step


class _Slot(NamedTuple):
    step: int
    senders: frozenset[int]
    received: BoolArray


class DeliveryLog:
    """A packet counts as received if it was ever the newest that its receiver had."""

    def __init__(self, scenario: Scenario, folder: Path) -> None:
        self._pairs = scenario.links
        self._period = scenario.step
        self._latest = first_step(scenario.network.jitter + LATEST, scenario.step) + 1
        self._open: deque[_Slot] = deque()
        self.table = GrowingTable(
            folder / "deliveries.csv", ("time", "sender", "receiver", "received")
        )

    def add(self, step: Step) -> None:
        """Take a step, and write the slots from which no more can arrive."""
        if step.radio is None or step.radio.report is None:
            return
        now = step.before.step
        senders = step.radio.schedule.senders
        newest = now - step.radio.report.ages
        for slot in self._open:
            slot.received[newest == slot.step] = True
        while self._open and self._open[0].step < now - self._latest:
            self._write(self._open.popleft())
        self._open.append(_Slot(now, senders, np.zeros(len(self._pairs), dtype=bool)))

    def finish(self) -> None:
        """Write the open slots. The last is left out, since no step follows to tell its outcome."""
        for slot in [*self._open][:-1]:
            self._write(slot)

    def _write(self, slot: _Slot) -> None:
        self.table.add(
            (round(slot.step * self._period, 9), *pair, int(received))
            for pair, received in zip(self._pairs, slot.received, strict=True)
            if pair.sender in slot.senders
        )
