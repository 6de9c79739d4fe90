"""The plant's speed limit cuts commands, so no vehicle may promise what it would cut."""

from types import SimpleNamespace

import numpy as np
import pytest
from promise_audit import TOLERANCE, least_lead

from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.loop import Loop


def too_fast(lag):
    """Return a run whose leader gives notice, and starts at twice its limit."""
    vehicles = {"count": 2, "length": 4.0, "lag": lag, "max_accel": 2.5, "max_brake": 9.0}
    data = {
        "step": 0.1,
        "duration": 5.0,
        "vehicles": vehicles | {"speed": 30.0, "max_speed": [15.0, 40.0], "gap": 1.5},
        "leader": {"notice": 2.0, "events": [{"at": 0.0, "accel": 0.0}]},
        "controller": {"kind": "safe_mpc", "min_gap": 1.0, "promised_brake": 2.0},
    }
    return Loop(Scenario.model_validate(data))


@pytest.mark.parametrize("lag", [0.0, 0.5])
def test_a_vehicle_above_its_limit_keeps_its_promises(lag):
    loop, promises, driven = too_fast(lag), [], []
    leader = loop.vehicles[0]

    def overheard(measurement, forecasts):
        command, packet = leader.step(measurement, forecasts)
        driven.append(measurement.state[0])
        if packet.promised_path is not None:
            promises.append((measurement.step, *packet.promised_path))
        return command, packet

    loop.vehicles[0] = SimpleNamespace(number=1, link_weights=None, step=overheard)
    least_gap = min(step.after.least_gaps[1] for step in loop)
    assert least_gap >= 1.0
    assert promises, "it should promise again once it is within its limit"
    assert least_lead(promises, np.array(driven), 0.1, lag, 9.0, 0.0) >= -TOLERANCE
