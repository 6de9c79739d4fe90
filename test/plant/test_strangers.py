"""A scripted stranger cannot pass through what is ahead of it."""

import numpy as np
import pytest
from helpers import SCENARIOS, command, simulate, summary

GHOST = SCENARIOS / "ghost_stranger.yaml"
STEADY = {"leader": {}, "network": {}, "duration": 4.0, "controller": {"kind": "acc"}}
STEADY |= {"vehicles.gap": 32.0}
"""Both vehicles keep 25 m/s until a stranger enters."""


def hits(*cut_ins):
    _, metrics = simulate(GHOST, STEADY | {"cut_ins": list(cut_ins)})
    found = metrics.get("stranger_collisions", [])
    assert metrics["collided"] == bool(found)
    return [tuple(hit.values()) for hit in found]


@pytest.mark.parametrize("how", ["run", pytest.param("live", marks=pytest.mark.nodes)])
@pytest.mark.slow
def test_the_run_says_whom_it_hit(tmp_path, how):
    faster = ["--speed", "max"] if how == "live" else []
    result = command(tmp_path, how, GHOST, *faster, "--out", "out")
    assert result.returncode == 3, result.stderr
    assert "COLLISION" in result.stdout
    # It has 12.5 m, or a little less, to a leader that brakes at 8 m/s^2 after its lag.
    (hit,) = summary(tmp_path / "out")["stranger_collisions"]
    assert 21.5 < hit["time"] < 22.5
    assert f"cut_ins[0] hit vehicle 1 at {hit['time']:g} s" in result.stdout


def test_it_stays_behind_the_vehicle_that_it_hit():
    steps, _ = simulate(GHOST)
    room = [s.after.states[0][0] - 4.5 - s.after.others[0, 0] for s in steps if len(s.after.others)]
    assert min(room) == pytest.approx(0.0, abs=1e-9)
    assert steps[-1].after.states[0][1] == 0.0
    assert np.array_equal(steps[-1].after.others, steps[-2].after.others)


def test_it_runs_into_another_stranger():
    # 10 m apart and closing at 6 m/s, they touch after 1.67 s.
    first = {"at": 1.0, "ahead_of": 1, "gap": 114.5, "speed": 24.0}
    second = {"at": 1.0, "ahead_of": 1, "gap": 100.0, "speed": 30.0}
    assert hits(first, second) == [(2.7, 1, None, 0)]


def test_one_that_has_left_is_not_hit():
    first = {"at": 1.0, "ahead_of": 1, "gap": 114.5, "speed": 24.0, "until": 2.5}
    assert hits(first, {"at": 1.0, "ahead_of": 1, "gap": 100.0, "speed": 30.0}) == []


@pytest.mark.parametrize(("gap", "expected"), [(27.4, []), (27.6, [(1.0, 0, 1, None)])])
def test_it_enters_on_top_of_a_vehicle(gap, expected):
    assert hits({"at": 1.0, "ahead_of": 2, "gap": gap}) == expected


def test_it_enters_on_top_of_another_stranger():
    first = {"at": 1.0, "ahead_of": 2, "gap": 20.0}
    assert hits(first, first | {"gap": 18.0}) == [(1.0, 1, None, 0)]
