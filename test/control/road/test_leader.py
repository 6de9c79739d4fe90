"""The leader, and its follower, on a grade."""

import numpy as np
import pytest
from helpers import SCENARIOS, simulate

pytestmark = pytest.mark.slow


def speeds_of(steps):
    return np.array([step.before.states[:, 1] for step in steps])


@pytest.mark.parametrize("grade", [-0.08, 0.08])
def test_it_drives_the_speed_of_its_trace_and_then_stands(grade):
    """The trace has 10 km/h for 15 s, and standstill from 20 s on."""
    pytest.importorskip("casadi")
    slopes = [{"position": 0.0, "grade": grade}]
    steps, _ = simulate(SCENARIOS / "downhill.yaml", {"dynamics.slopes": slopes, "duration": 32.0})
    speeds = speeds_of(steps)
    assert speeds[120:150, 0] == pytest.approx(10.0 / 3.6, abs=0.02)
    assert not speeds[220:, 0].any()
    assert not speeds[290:, 1].any()
    assert {step.commands[1].status for step in steps[290:]} == {"ok"}


@pytest.mark.parametrize("grade", [-0.08, 0.08])
def test_it_moves_off_to_a_crawl(grade, tmp_path):
    pytest.importorskip("casadi")
    (tmp_path / "crawl.csv").write_text("time [s],speed [m/s]\n0,0\n2,0\n4,0.5\n20,0.5\n")
    keys = {
        "dynamics.slopes": [{"position": 0.0, "grade": grade}],
        "vehicles.speed": 0.0,
        "leader.trace.file": str(tmp_path / "crawl.csv"),
        "duration": 20.0,
    }
    steps, _ = simulate(SCENARIOS / "downhill.yaml", keys)
    assert speeds_of(steps)[-1, 0] == pytest.approx(0.5, abs=0.02)


def test_it_moves_off_after_a_stop_in_which_its_brakes_were_weak(tmp_path):
    pytest.importorskip("casadi")
    (tmp_path / "stop.csv").write_text("time [s],speed [m/s]\n0,15\n1,15\n4,0\n7,0\n9,0.5\n")
    keys = {
        "dynamics": {"brake_efficiency": 0.85},
        "vehicles.speed": 15.0,
        "leader.trace.file": str(tmp_path / "stop.csv"),
        "duration": 25.0,
    }
    speeds = speeds_of(simulate(SCENARIOS / "downhill.yaml", keys)[0])
    assert speeds[69, 0] == 0.0
    assert speeds[-1, 0] == pytest.approx(0.5, abs=0.02)
