"""An emergency stop in which one assumption is false, with and without the shield's reaction."""

from contextlib import contextmanager, nullcontext
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from aoi_dmpc_ros.compiled import is_compiled
from aoi_dmpc_ros.safety import watch
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.loop import Loop

STOP_AT, JUMP_AT = 24.0, 12.0
BELIEVED = {"lag": 0.5, "max_brake": 9.0, "dead_time": 0.2}
NOISE = {"position": 0.1, "speed": 0.05, "accel": 0.1, "range": 0.1, "range_rate": 0.1}


def _off(key, share):
    """Return a fault of vehicle 2 alone, to the dangerous side."""
    return {"actual": {key: [BELIEVED[key] * factor for factor in (1.0, 1.0 + share, 1.0)]}}


def _jump(vehicle, metres):
    return {"sensors": NOISE | {"jumps": [{"at": JUMP_AT, "vehicle": vehicle, "by": metres}]}}


FAULTS = {
    "None": {},
    **{f"Brakes {n} % weaker": _off("max_brake", -n / 100) for n in (5, 20, 50)},
    **{f"Lag {n} % longer": _off("lag", n / 100) for n in (5, 20, 50)},
    **{f"Dead time {n} % longer": _off("dead_time", n / 100) for n in (5, 20, 50)},
    "All positions drift by up to 2 m": {
        "sensors": NOISE | {"position": 2.0, "correlation_time": 20.0}
    },
    "The leader's position jumps 1 m forwards": _jump(1, 1.0),
    "The leader's position jumps 5 m forwards": _jump(1, 5.0),
    "Vehicle 2's position jumps 5 m back": _jump(2, -5.0),
}


class Outcome(NamedTuple):
    noticed_at: float
    """Seconds, or infinite."""
    least_gap: float


@contextmanager
def no_widening():
    """Keep the bounds as stated. Where they exclude a measurement, that measurement is trusted."""
    with (
        patch.multiple(watch, _covering=lambda bound, *_: bound, _MOST_OF_BRAKES=0.0),
        patch.object(watch.Watch, "_compare", lambda *_: None),
    ):
        yield


def trial(fault, seed, *, waves, watched=True):
    """With ``waves``, the leader brakes and speeds up at 1 m/s² before it stops."""
    before = [(4.0, -1.0), (6.0, 1.0), (8.0, 0.0)] if waves else []
    gap = 20.0 if "drift" in fault else 6.0  # The cruising gap, unless the start would be refused.
    cars = {"count": 3, "length": 4.5, "max_accel": 2.5, "speed": 25.0, "gap": gap}
    data = {
        "seed": seed,
        "step": 0.1,
        "duration": STOP_AT + 9.0,
        "vehicles": cars | BELIEVED,
        "leader": {"events": [{"at": at, "accel": a} for at, a in [*before, (STOP_AT, -9.0)]]},
        "sensors": NOISE,
        "controller": {"kind": "safe_mpc", "range_sensor": True, "error_bounds": NOISE},
    }
    assert watched or not is_compiled(), "compiled code cannot be patched; set AOI_DMPC_COMPILED=0"
    with nullcontext() if watched else no_widening():
        steps = list(Loop(Scenario.model_validate(data | FAULTS[fault])))
    alarms = [step.before.step / 10.0 for step in steps if any(c.breach for c in step.commands)]
    least_gap = np.nanmin([step.after.least_gaps for step in steps])
    return Outcome(min(alarms, default=np.inf), float(least_gap))
