"""Which assumptions the shields have found false, and what to tell a user of that."""

from typing import NamedTuple, TypedDict

from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Breach

_MODEL = ("vehicles.max_brake", "vehicles.lag", "vehicles.dead_time")


class _Meaning(NamedTuple):
    words: str
    unit: str
    keys: tuple[str, ...]
    """Those that could be to blame."""


_MEANINGS = {
    "position": _Meaning(
        "the position of vehicle {} did not fit its speed",
        "m",
        ("controller.error_bounds.position", "controller.error_bounds.speed"),
    ),
    "speed": _Meaning(
        "the speed of vehicle {} did not fit its commands",
        "m/s",
        ("controller.error_bounds.model", "controller.error_bounds.speed", *_MODEL),
    ),
    "accel": _Meaning(
        "the acceleration of vehicle {} did not fit its commands",
        "m/s²",
        ("controller.error_bounds.accel", *_MODEL),
    ),
    "range": _Meaning(
        "the range sensor and the radio disagreed on where vehicle {} is",
        "m",
        ("controller.error_bounds.position", "controller.error_bounds.range", "vehicles.length"),
    ),
}


class FalseAssumption(TypedDict):
    """An entry of ``breaches`` in ``summary.json``."""

    vehicle: int
    quantity: str
    noticed_by: list[int]
    time: float
    """When it was first noticed, s."""
    excess: float
    """The greatest, as in :class:`Breach`."""
    keys: list[str]


class Breaches:
    """Keeps one entry for each vehicle and quantity, however long the run is."""

    def __init__(self, scenario: Scenario) -> None:
        self._period = scenario.step
        self._count = scenario.count
        self._found: dict[tuple[int, str], FalseAssumption] = {}

    def add(self, breach: Breach, *, step: int, noticed_by: int) -> None:
        """Take what a vehicle has found. Of a node that is not ours, ignore what makes no sense."""
        vehicle = breach.suspect or noticed_by
        if breach.quantity not in _MEANINGS or not 1 <= vehicle <= self._count:
            return
        first = FalseAssumption(
            vehicle=vehicle,
            quantity=breach.quantity,
            noticed_by=[],
            time=round(step * self._period, 6),
            excess=0.0,
            keys=list(_MEANINGS[breach.quantity].keys),
        )
        entry = self._found.setdefault((vehicle, breach.quantity), first)
        entry["noticed_by"] = sorted({*entry["noticed_by"], noticed_by})
        entry["excess"] = max(entry["excess"], breach.excess)

    def listed(self) -> list[FalseAssumption]:
        """Return the entries, the earliest first."""
        return [entry.copy() for entry in self._found.values()]


def in_words(entry: FalseAssumption) -> str:
    """Return what was found, from when, by how much and by whom."""
    meaning = _MEANINGS[entry["quantity"]]
    witnesses = entry["noticed_by"]
    return (
        f"from {entry['time']:g} s, {meaning.words.format(entry['vehicle'])}, "
        f"by up to {entry['excess']:.2g} {meaning.unit} beyond the bounds "
        f"(noticed by {'vehicles' if len(witnesses) > 1 else 'vehicle'} {', '.join(map(str, witnesses))})"
    )


def advice(entries: list[FalseAssumption]) -> str:
    """Return the keys that could be to blame for any of the entries."""
    keys = dict.fromkeys(key for entry in entries for key in entry["keys"])
    return f"check {', '.join(keys)}"
