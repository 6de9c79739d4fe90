"""``min_gap_kept`` covers the vehicles that are meant to keep ``min_gap``, and no others."""

import pytest
from helpers import SCENARIOS, command, simulate, summary

CLOSE = {"duration": 1.0, "leader": {}, "vehicles.count": 3, "network": {}}


@pytest.mark.slow
def test_weak_brakes_that_no_one_knows_of_are_not_passed_over(tmp_path):
    pytest.importorskip("casadi")
    result = command(tmp_path, "run", SCENARIOS / "false_bounds_silent.yaml", "--out", "out")
    metrics = summary(tmp_path / "out")
    assert 0.0 < metrics["min_gap"] < 2.0
    assert metrics["min_gap_kept"] is False
    assert "MIN_GAP NOT KEPT" in result.stdout
    assert "the speed of vehicle 2 did not fit its commands" in result.stdout
    assert "check controller.error_bounds.model" in result.stdout
    assert {entry["vehicle"] for entry in metrics["breaches"]} == {2, 4}


@pytest.mark.parametrize(
    ("kinds", "kept"), [(["path", "safe_mpc"], True), (["path", "path"], None)]
)
def test_a_baseline_is_not_meant_to_keep_it(kinds, kept):
    controller = {"kind": kinds, "min_gap": 6.0}
    keys = CLOSE | {"controller": controller, "vehicles.gap": [5.0, 30.0]}
    _, metrics = simulate("speed_wave", keys)
    assert metrics["min_gap"] < 6.0
    assert metrics["min_gap_kept"] is kept


@pytest.mark.parametrize(("gap", "kept"), [(0.5, False), (1.0, True)])
@pytest.mark.parametrize(("kind", "ahead_of"), [("safe_mpc", 2), ("ploeg", 1)])
def test_a_stranger_that_enters_too_close_counts(kind, ahead_of, gap, kept):
    keys = CLOSE | {
        "controller": {"kind": kind, "range_sensor": True},
        "vehicles.gap": 30.0,
        "cut_ins": [{"at": 0.2, "ahead_of": ahead_of, "gap": gap, "speed": 30.0}],
    }
    _, metrics = simulate("speed_wave", keys)
    assert metrics["min_gap"] == pytest.approx(gap)
    assert metrics["min_gap_kept"] is kept


@pytest.mark.parametrize(("name", "kept"), [("paper", True), ("formation", None)])
def test_the_tube_mpc_keeps_it_in_a_platoon_only(name, kept):
    assert simulate(name, {"duration": 1.0})[1]["min_gap_kept"] is kept
