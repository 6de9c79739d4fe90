"""A key that has no effect draws a warning, and a key that draws one has no effect."""

from pathlib import Path

import pytest
from helpers import called, inputs_of, simulate

from aoi_dmpc_ros.scenario.load import load_scenario, shipped_scenarios
from aoi_dmpc_ros.scenario.no_effect import RULES, keys_with_no_effect

TEST = Path(__file__).parents[1]
VALUES = {
    "controller": {
        "max_gap": 150, "terminal": "braking", "terminal_gain": [0.1, 0.9], "promise": 0.1,
        "weights.gap": 2, "weights.speed": 2, "weights.input": 2, "min_gap": 0.5, "ages": "current",
        "worst_case_age": 3, "solver": "osqp", "speed_band": 1, "range_sensor": True,
        "error_bounds.position": 0.1, "error_bounds.model": 0.1, "error_bounds.range": 0.1,
        "error_bounds.range_rate": 0.1, "promised_brake": 1.5, "time_gap": 0.9, "spacing": 3,
        "radio_timeout": 0.1, "shield": True, "params": {"k": 1}, "hear_leader": True,
        "gains.acc_gap": 0.3, "gains.path_leader": 0.3, "gains.path_damping": 2,
        "gains.path_bandwidth": 0.3, "gains.ploeg_gap": 0.3, "gains.ploeg_speed": 0.3,
    },
    "leader": {"promise": 0.5, "notice": 0.5},
    "sensors": {"range": 0.1, "range_rate": 0.1, "delay": 0.2, "max_range": 9, "correlation_time": 2},
    "network": {
        "period": 0.01, "scheduler": "round_robin", "weights": 2, "link.log_column": "a",
        "link.log_period": 1,
        "link.log_where": {"a": 1}, "link.shared": True, "link.observable": False,
    },
}  # fmt: skip
CHANGES = {f"{part}.{key}": value for part, keys in VALUES.items() for key, value in keys.items()}
ROAD = {
    "duration": 2,
    "vehicles.count": 3,
    "vehicles.gap": 30,
    "network": {"link": {"success": 0.6}},
}
BASES = [
    *(
        ("speed_wave", {**ROAD, "controller": {"kind": k}})
        for k in ("acc", "path", "ploeg", "safe_mpc")
    ),
    ("speed_wave", {**ROAD, "controller": {"kind": "safe_mpc", "time_gap": 1.1}}),
    ("speed_wave", {**ROAD, "controller": {"kind": "own_control:Follow"}}),
    ("speed_wave", {**ROAD, "controller": {"kind": "ploeg", "shield": True}}),
    pytest.param("paper", {"duration": 2}, marks=pytest.mark.slow),
    pytest.param("formation", {"duration": 1}, marks=pytest.mark.slow),
]


@pytest.fixture(autouse=True)
def examples(monkeypatch):
    monkeypatch.syspath_prepend(TEST.parent / "examples")


def idle(name, keys):
    return keys_with_no_effect([load_scenario(name, keys)])


@pytest.mark.parametrize(("name", "keys"), BASES)
def test_the_keys_that_draw_a_warning_change_nothing(name, keys):
    scenario = load_scenario(name, keys)
    covered = [key for rule in RULES if rule.applies(scenario) for key in rule.keys.split()]
    changes = {
        k: v for k, v in CHANGES.items() if any(f"{k}.".startswith(f"{c}.") for c in covered)
    }
    refused = ("sensors.",) * (name != "speed_wave") + ("leader.notice",) * (name == "formation")
    changes = {key: value for key, value in changes.items() if not key.startswith(refused)}
    if name != "speed_wave":
        del changes["controller.hear_leader"]  # The road's keys are refused there.
    assert len(changes) > 10 and idle(name, keys | changes).keys() == changes.keys()
    plain, changed = simulate(name, keys), simulate(name, keys | changes)
    assert (inputs_of(plain[0]) == inputs_of(changed[0])).all()
    assert plain[1]["mean_age"] == changed[1]["mean_age"]


def test_shipped_and_stored_scenarios_draw_none():
    paths = [*shipped_scenarios().values(), *TEST.glob("released/*/**/scenario.yaml")]
    paths += TEST.glob("released/*/config/*.yaml")
    assert len(paths) > 12 and {path: found for path in paths if (found := idle(path, {}))} == {}


def test_the_warning_names_the_key_and_the_cause(tmp_path):
    keys = ("controller={kind: path, min_gap: 3}", "controller.weights.gap=5")
    result = called(tmp_path, "check", "speed_wave", *(f"--set={key}" for key in keys))
    assert result.returncode == 0 and result.stderr.count("warning") == 1
    assert "warning: controller.min_gap: has no effect, since only tube_mpc" in result.stderr


def test_a_plug_in_is_told_that_nothing_keeps_min_gap_for_it(tmp_path):
    keys = "controller={kind: 'own_control:Follow', min_gap: 3, range_sensor: true}"
    result = called(tmp_path, "check", "speed_wave", "--set", keys)
    assert result.stderr.splitlines() == [
        "warning: controller.min_gap: has no effect, since only tube_mpc, safe_mpc and "
        "controller.shield use it (unless your plug-in reads it from the scenario)"
    ]


def test_a_leader_among_strangers_uses_min_gap_whatever_follows_it():
    keys = {"controller": {"kind": "acc", "min_gap": 3}, "cut_ins": [{"at": 1, "ahead_of": 2}]}
    assert idle("speed_wave", keys) == {}


def test_a_sweep_warns_only_of_what_no_variant_uses():
    keys = {"controller.min_gap": 3, "controller.weights.gap": 2}
    variants = [
        load_scenario("speed_wave", keys | {"controller.kind": k}) for k in ("path", "safe_mpc")
    ]
    assert list(keys_with_no_effect(variants)) == ["controller.weights.gap"]
