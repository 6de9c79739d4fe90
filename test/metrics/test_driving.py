"""Gaps and comfort, against the arrays of a run and against the actuator's closed form."""

import numpy as np
import pytest
from helpers import SCENARIOS, command

from aoi_dmpc_ros import api


def run(name, overrides=None):
    return api.run(api.load_scenario(name, overrides))


def test_metrics_against_the_arrays():
    result = run("emergency_stop", {"settle": 10.0})
    gaps, (speed, accel) = result.gaps[:, 1:], result.states[:, :, 1:].transpose(2, 0, 1)
    closing = np.diff(speed, axis=1)
    expected = {
        "mean_gap": gaps.mean(),
        "settled_mean_gap": gaps[100:].mean(),
        "mean_headway": (gaps[speed[:, 1:] > 1] / speed[:, 1:][speed[:, 1:] > 1]).mean(),
        "min_ttc": (gaps[closing > 0.01] / closing[closing > 0.01]).min(),
        "rms_accel": np.sqrt((accel[:, 1:] ** 2).mean()),
        "peak_brake": -accel[:, 1:].min(),
        "peak_jerk": np.abs(np.diff(accel[:, 1:], axis=0))[speed[1:, 1:] > 0].max() / 0.1,
        "string_amplification": np.abs(accel[100:, -1]).max() / np.abs(accel[100:, 0]).max(),
        "mean_age": result.ages[:, 1:].mean(),
        "forecast_violations": (result.ages > result.age_forecasts).sum(),
        "channel_use": 5,
    }
    assert {name: result.metrics[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("step", [0.1, 0.01])
@pytest.mark.parametrize("dynamics", [None, {"rolling": 0.001}])
def test_coming_to_rest_has_no_jerk_beyond_the_actuators(step, dynamics):
    if dynamics:
        pytest.importorskip("casadi")
    result = run(SCENARIOS / "jerk.yaml", {"step": step, "dynamics": dynamics, "duration": 6.0})
    _, speeds, accels = result.states[:, 1].T
    assert accels[speeds > 0.0][-1] < -7.0, "it must stop under hard braking"
    assert speeds[-1] == 0.0
    # The command jumps by 8 m/s^2, which the actuator follows with a lag of 0.5 s.
    first_step = 8.0 * -np.expm1(-step / 0.5) / step
    assert result.metrics["peak_jerk"] == pytest.approx(first_step, rel=0.05)


WINDOW = {"duration": 14.0, "settle": 5.0, "settle_until": 9.0, "controller": {"kind": "ploeg"}}
WINDOW |= {"leader.events": [{"at": 9.0, "accel": -8.0}]}


def test_the_settled_metrics_are_of_their_window():
    result = run(SCENARIOS / "mixed_phases.yaml", WINDOW)
    accels = result.states[:, 1:, 2]
    lengths = np.ptp(result.states[50:90, :, 0], axis=1)
    expected = {
        "settled_mean_gap": result.gaps[50:90, 1:].mean(),
        "settled_mean_length": lengths.mean(),
        "settled_peak_length": lengths.max(),
        "settled_peak_brake": -accels[50:90].min(),
        "settled_rms_accel": np.sqrt(np.mean(accels[50:90] ** 2)),
        "settled_rms_jerk": np.sqrt(np.mean((np.diff(accels[50:91], axis=0) / 0.1) ** 2)),
    }
    assert {name: result.metrics[name] for name in expected} == pytest.approx(expected)
    assert result.metrics["rms_accel"] > 5.0 * expected["settled_rms_accel"]


def test_followers_that_only_speed_up_have_a_hardest_braking_of_zero():
    speeding_up = {"leader.events": [{"at": 0.0, "accel": 1.0}], "vehicles.gap": 60.0}
    result = run(
        SCENARIOS / "mixed_phases.yaml", WINDOW | speeding_up | {"settle": 1.0, "settle_until": 2.0}
    )
    assert result.states[10:20, 1:, 2].min() > 0.0
    assert f"{result.metrics['settled_peak_brake']:.2f}" == "0.00"


@pytest.mark.slow
def test_the_terminal_tells_the_cruise_from_the_whole_run(tmp_path):
    result = command(tmp_path, "run", SCENARIOS / "mixed_phases.yaml", "--set=settle_until=65")
    whole, cruise = (line for line in result.stdout.splitlines() if "m/s² rms" in line)
    assert float(whole.split()[1]) > 1.0
    assert whole.endswith("over the whole run")
    assert float(cruise.split()[0]) < 0.15
    assert cruise.endswith("once settled")


def test_an_empty_window_is_refused():
    with pytest.raises(api.InputError, match=r"settle_until: must be later than settle \(25\)"):
        run(SCENARIOS / "mixed_phases.yaml", {"settle_until": 25.0})
