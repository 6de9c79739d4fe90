"""``trace.csv`` holds what was applied, and the age that sizes each gap."""

from pathlib import Path

import numpy as np
import pytest
from helpers import command, summary, trace

EXAMPLES = Path(__file__).parents[2] / "examples"


def column(folder, name, vehicle):
    rows = [row for row in trace(folder) if row["vehicle"] == str(vehicle)]
    return np.array([row[name] or "nan" for row in rows], dtype=float)


@pytest.mark.parametrize("how", ["run", pytest.param("live", marks=pytest.mark.nodes)])
@pytest.mark.slow
def test_the_command_is_cut_by_the_speed_limit(tmp_path, monkeypatch, how):
    monkeypatch.setenv("PYTHONPATH", str(EXAMPLES), prepend=":")
    keys = {
        "controller": "{kind: 'own_control:Follow'}",
        "vehicles": "{count: 2, lag: 0, max_accel: 3, max_brake: 8, speed: 25, gap: 90, max_speed: 25.5}",
        "leader": "{}",
        "duration": 1,
    }
    options = [f"--set={key}={value}" for key, value in keys.items()]
    result = command(tmp_path, how, "speed_wave", *options, "--out", "out")
    assert result.returncode == 0, result.stderr
    # The plug-in asks for 2 m/s^2 in every step but the first.
    commands, speeds = (column(tmp_path / "out", name, 2) for name in ("command", "speed"))
    assert commands[:6] == pytest.approx([0.0, 2.0, 2.0, 1.0, 0.0, 0.0])
    assert np.diff(speeds) == pytest.approx(0.1 * commands[:-1])


@pytest.mark.slow
def test_the_planned_age_explains_the_tutorials_gap(tmp_path):
    scenario, out = EXAMPLES / "tutorial" / "platoon.yaml", tmp_path / "out"
    result = command(tmp_path, "run", scenario, "--set=controller.ages=forecast", "--out", out)
    planned, ages, gaps, speeds = (
        np.array([column(out, name, vehicle) for vehicle in (2, 3, 4)])
        for name in ("planned_age", "age", "gap", "speed")
    )
    assert planned[:, 0].tolist() == [2, 2, 2]
    assert planned[:, -1].tolist() == [10, 13, 10]
    assert (np.diff(planned) >= 0).all(), "the gap must not swing"
    # Vehicle 2 has had time to reach its gap: the way driven in that age, and about min_gap.
    assert np.ptp(planned[0, -90:]) == 0
    # Its data has been late at times, for which it keeps up to 0.3 s more.
    beyond = (gaps[0, -1] - 1.0) / speeds[0, -1] - 0.1 * planned[0, -1]
    assert 0.0 <= beyond <= 0.3
    assert np.isnan(column(out, "planned_age", 1)).all()
    assert summary(out)["mean_planned_age"] == pytest.approx(planned.mean())
    assert f"older than planned {np.count_nonzero(ages > planned)} times" in result.stdout
