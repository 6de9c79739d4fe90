"""The content of ``/diagnostics``."""

import time

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.launching.graph import roles, vehicle_name
from aoi_dmpc_ros.metrics.breaches import Breaches, advice, in_words
from aoi_dmpc_ros.nodes.base import HEARTBEAT
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Breach

_SILENT_AFTER = 6 * HEARTBEAT
_ROUNDING = 1e-6
Finding = tuple[bytes, str]


class Health:
    """A status per node. What went wrong for one step stays until it has been reported.

    A false assumption stays for the rest of the run.
    """

    def __init__(self, scenario: Scenario, namespace: str) -> None:
        self._names = roles(scenario)
        self._prefix = namespace.rstrip("/")
        self._on_road = scenario.vehicles is not None
        self._beats: dict[str, tuple[float, msg.NodeStatus]] = {}
        self._findings: dict[str, Finding] = {}
        self._vehicles: dict[str, msg.VehicleTruth] = {}
        self._breaches = Breaches(scenario)
        self._outside_bounds: dict[str, int] = {}
        """By name, the numbers of the vehicles that have found an assumption false."""

    def hear(self, beat: msg.NodeStatus) -> None:
        """Note a heartbeat."""
        if beat.node in self._beats and beat.dropped > self._beats[beat.node][1].dropped:
            self._note(beat.node, DiagnosticStatus.WARN, "dropping packets")
        self._beats[beat.node] = time.monotonic(), beat

    def see(self, truth: msg.PlantState) -> None:
        """Note how a step went."""
        for number, vehicle in enumerate(truth.vehicles, 1):
            name, applied = vehicle_name(number), vehicle.applied
            self._vehicles[name] = vehicle
            if applied.breach:
                breach = Breach(applied.breach, applied.breach_suspect, applied.breach_excess)
                self._breaches.add(breach, step=applied.step, noticed_by=number)
            if applied.breach or applied.status == "outside_bounds":
                self._outside_bounds[name] = number
            if vehicle.least_gap < (0.0 if self._on_road else -_ROUNDING):
                what = "collision" if self._on_road else "beyond a state limit"
                self._note(name, DiagnosticStatus.ERROR, what)
            elif applied.status not in ("", "ok"):
                self._note(name, DiagnosticStatus.WARN, applied.status)
            elif 0 < applied.age_forecast < applied.age:
                self._note(name, DiagnosticStatus.WARN, "age above its forecast")

    def _note(self, name: str, level: bytes, text: str) -> None:
        self._findings[name] = max(self._findings.get(name, (level, text)), (level, text))

    def _false_assumption(self, number: int) -> str:
        """Return the first that a vehicle has noticed, unless this node has skipped that step."""
        found = [entry for entry in self._breaches.listed() if number in entry["noticed_by"]]
        if not found:
            return "outside_bounds: an assumption of the guarantee proved false"
        return f"outside_bounds: {in_words(found[0])}; {advice(found[:1])}"

    def _status(self, name: str) -> DiagnosticStatus:
        level, text = self._findings.pop(name, (DiagnosticStatus.OK, "ok"))
        values = {}
        if name not in self._beats:
            level, text = DiagnosticStatus.STALE, "not heard yet"
        else:
            heard, beat = self._beats[name]
            values["dropped_packets"] = str(beat.dropped)
            if time.monotonic() - heard > _SILENT_AFTER:
                level, text = DiagnosticStatus.ERROR, "silent"
            elif not beat.ready:
                level, text = DiagnosticStatus.WARN, "not ready"
        if name in self._outside_bounds and level != DiagnosticStatus.ERROR:
            level = DiagnosticStatus.ERROR
            text = self._false_assumption(self._outside_bounds[name])
        if (vehicle := self._vehicles.get(name)) is not None:
            values["solve_ms"] = f"{vehicle.applied.solve_ms:.3f}"
            if vehicle.applied.age:
                values["age"] = str(vehicle.applied.age)
            if vehicle.ahead and self._on_road:
                values["gap"] = f"{vehicle.gap:.2f}"
        return DiagnosticStatus(
            level=level,
            name=f"{self._prefix}/{name}".lstrip("/"),
            message=text,
            hardware_id=name,
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )

    def report(self) -> list[DiagnosticStatus]:
        """Return each node's state, or the worst that happened to it since the last report."""
        return [self._status(name) for name in self._names]
