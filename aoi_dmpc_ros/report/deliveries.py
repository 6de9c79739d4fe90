"""Writes ``deliveries.csv``: a radio log with a row per broadcast and link."""

import csv
import os
from collections import deque
from pathlib import Path
from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.radio.ns3.medium import LATEST
from aoi_dmpc_ros.report.folder import partial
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
        self._pairs, self._step = scenario.links, scenario.step
        self._path = folder / "deliveries.csv"
        self._latest = first_step(scenario.network.jitter + LATEST, scenario.step) + 1
        self._open: deque[_Slot] = deque()
        self._file = partial(self._path).open("x", newline="", encoding="utf-8")
        self._writer = csv.writer(self._file, lineterminator="\n")
        self._writer.writerow(("time", "sender", "receiver", "received"))

    def add(self, step: Step) -> None:
        """Take a step, and write the slots from which no more can arrive."""
        if step.radio is None or step.radio.report is None:
            return
        now, senders = step.before.step, step.radio.schedule.senders
        newest = now - step.radio.report.ages
        for slot in self._open:
            slot.received[newest == slot.step] = True
        while self._open and self._open[0].step < now - self._latest:
            self._write(self._open.popleft())
        self._open.append(_Slot(now, senders, np.zeros(len(self._pairs), dtype=bool)))

    def close(self) -> None:
        """Finish the file. The last slot is left out, since no step follows to tell its outcome."""
        with self._file:
            for slot in [*self._open][:-1]:
                self._write(slot)
            os.fsync(self._file.fileno())
        partial(self._path).replace(self._path)

    def _write(self, slot: _Slot) -> None:
        self._writer.writerows(
            (round(slot.step * self._step, 9), *pair, int(received))
            for pair, received in zip(self._pairs, slot.received, strict=True)
            if pair.sender in slot.senders
        )
        self._file.flush()
