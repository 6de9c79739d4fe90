"""A refusal names a key, and doing as it says cures it."""

import re

import pytest
from helpers import SCENARIOS, simulate

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.simulation.loop import Loop

QUADROTORS = SCENARIOS / "systems" / "quadrotors_refused.yaml"
FRESH_DATA = {"network.link.success": [1.0]}


def refusal(name, keys):
    with pytest.raises(InputError) as refused:
        Loop(load_scenario(name, keys))
    return str(refused.value)


@pytest.mark.parametrize(
    ("keys", "cure"),
    [
        ({}, "network.forecast_risk"),
        ({"network.link.success": [0.1]}, "controller.worst_case_age"),
    ],
)
def test_forecasts_that_outgrow_the_worst_case_age(keys, cure):
    key, value = re.search(r"(\S+)=(\S+) would do", refusal(QUADROTORS, keys)).groups()
    assert key == cure
    _, metrics = simulate(QUADROTORS, keys | {key: float(value), "duration": 1.0})
    assert metrics["min_slack"] >= 0.0


def test_a_terminal_set_that_cannot_be_reached_in_time():
    keys = FRESH_DATA | {"controller.horizon": 8}
    keys["subsystems"] = load_scenario(QUADROTORS).model_dump(exclude_none=True)["subsystems"]
    keys["subsystems"][1]["initial"] = [-4.0, -1.0, 0.0, 0.0]
    assert refusal(QUADROTORS, keys).endswith("controller.horizon=16 would do")
    assert Loop(load_scenario(QUADROTORS, keys | {"controller.horizon": 16})).steps


def test_a_design_for_data_that_is_too_old():
    assert "lower controller.worst_case_age" in refusal("paper", {"controller.worst_case_age": 6})
