"""``fit-vehicle`` against logs that were integrated separately, and against the shield itself."""

import numpy as np
import pytest
import scipy
import yaml
from helpers import called, simulate
from logged_drives import TICK, drive, in_steps, rows_of, write

from aoi_dmpc_ros.commands import fit_vehicle
from aoi_dmpc_ros.fitting.bounds import Mismatch
from aoi_dmpc_ros.fitting.estimate import Response
from aoi_dmpc_ros.readers.vehicle_log import VehicleLog

COMMANDS = in_steps()
HOLDS = "The first part's bounds hold"


@pytest.fixture
def fit(tmp_path, monkeypatch):
    """Fit a drive, without the plot, which takes longer than the fit."""
    monkeypatch.setattr(fit_vehicle, "save_fit_plot", lambda *_: None)

    def fitted(commands=COMMANDS, vehicle=None, **reading):
        write(tmp_path / "log.csv", rows_of(commands, drive(commands, **vehicle or {}), **reading))
        return called(tmp_path, "fit-vehicle", "log.csv")

    return fitted


def numbers(result):
    printed = yaml.safe_load(result.stdout)
    return printed["vehicles"], printed["controller"]["error_bounds"]


def remarks(result):
    return " ".join(result.stdout.replace("#", "").split())


@pytest.mark.parametrize(("lag", "dead_time"), [(0.4, 0.234), (0.0, 0.0), (0.0, 0.35), (0.2, 1.2)])
def test_an_exact_log_gives_the_exact_vehicle(fit, lag, dead_time):
    result = fit(vehicle={"lag": lag, "dead_time": dead_time})
    vehicle, bounds = numbers(result)
    assert result.returncode == 0
    assert vehicle["lag"] == pytest.approx(lag, abs=0.01)
    assert abs(vehicle["dead_time"] - dead_time) <= bounds["dead_time"] < 0.02
    held_for = 1.5
    reached = 6.0 - 8.0 * np.exp(-held_for / lag) if lag else 6.0
    assert vehicle["max_brake"] == pytest.approx(reached, abs=0.05)
    assert max(bounds["speed"], bounds["model"]) < 0.01
    assert "!" not in result.stdout


@pytest.mark.parametrize("seed", range(3))
def test_noise_drag_and_irregular_readings(fit, seed):
    result = fit(vehicle={"drag": 4e-4}, noise=0.1, every=0.05, jitter=True, seed=seed)
    vehicle, bounds = numbers(result)
    most_drag = 4e-4 * drive(COMMANDS, drag=4e-4).max() ** 2
    assert vehicle["lag"] == pytest.approx(0.4, abs=0.04)
    assert abs(vehicle["dead_time"] - 0.23) <= bounds["dead_time"] < 0.04
    assert 5.6 < vehicle["max_brake"] <= 6.0
    assert 0.1 <= bounds["speed"] < 0.18
    assert most_drag <= bounds["model"] < 1.6 * most_drag
    assert HOLDS in result.stdout


def test_standing_with_the_brakes_on_is_no_error(fit):
    commands = in_steps([(4, 0), (5, 2), (2, -3), (2, 0), (5, -8), (3, 1), (3, -2)])
    assert np.mean(drive(commands, speed=0.0) == 0.0) > 0.25
    vehicle, bounds = numbers(fit(commands, {"speed": 0.0}, noise=0.05))
    assert vehicle["lag"] == pytest.approx(0.4, abs=0.03)
    assert vehicle["max_brake"] < 6.0
    assert bounds["model"] < 0.1


def test_the_bound_on_speed_covers_the_tail_of_normal_noise(fit, tmp_path):
    rows = np.array(rows_of(COMMANDS, drive(COMMANDS, drag=4e-4)))
    noise = np.random.default_rng(0).normal(0.0, 0.05, len(rows))
    rows[:, 2] += noise
    write(tmp_path / "normal.csv", rows)
    _, bounds = numbers(called(tmp_path, "fit-vehicle", "normal.csv"))
    assert 1.0 <= bounds["speed"] / np.abs(noise).max() < 1.5


def test_a_vehicle_that_is_not_the_model(fit):
    result = fit(vehicle={"second_lag": 0.15, "efficiency": 0.85, "drag": 4e-4}, noise=0.05)
    vehicle, bounds = numbers(result)
    assert vehicle["lag"] + vehicle["dead_time"] == pytest.approx(0.4 + 0.15 + 0.23, abs=0.04)
    assert bounds["model"] >= 0.15 * vehicle["max_brake"]
    assert bounds["speed"] >= 0.05
    assert HOLDS in result.stdout


def test_the_least_bound_on_speed_is_that_of_a_linear_program():
    """Its unknowns are the true speeds, and the bound."""
    commands = in_steps(rounds=1)
    true = drive(commands, drag=1e-3, second_lag=0.1)
    times, _, readings = np.array(rows_of(commands, true, noise=0.05)).T
    log = VehicleLog(times, commands[: len(times)], times, readings)
    needed = Mismatch(log, Response(0.4, 0.23, 6.0), 0.0).reading_errors(model=0.4).max()
    settled = times >= 3.05
    left = (readings - drive(commands)[(times / TICK).round().astype(int)])[settled]
    eye = np.eye(len(left))
    steps = np.c_[np.diff(eye, axis=0), np.zeros(len(left) - 1)]
    ones = np.ones(len(left))
    least = scipy.optimize.linprog(
        np.append(0.0 * ones, 1.0),
        A_ub=np.vstack([steps, -steps, np.c_[eye, -ones], np.c_[-eye, -ones]]),
        b_ub=np.concatenate([np.full(2 * len(steps), 0.4 * 0.1), left, -left]),
        bounds=(None, None),
    )
    assert needed > 0.1
    assert needed == pytest.approx(least.fun, abs=1e-3)


def test_bounds_that_fail_on_the_held_out_part(fit):
    result = fit(vehicle={"push": lambda time: -0.6 if time > 80.0 else 0.0}, noise=0.05)
    assert result.returncode == 1
    assert "The first part's bounds FAIL" in result.stdout
    assert numbers(result)[1]["model"] >= 0.6


def test_a_pause_in_the_log_is_no_error(fit, tmp_path):
    rows = [row for row in rows_of(COMMANDS, drive(COMMANDS)) if not 33.0 < row[0] < 41.0]
    write(tmp_path / "paused.csv", rows)
    assert numbers(called(tmp_path, "fit-vehicle", "paused.csv"))[1]["model"] < 0.02


QUIET = np.zeros(450)
DOUBTS = {
    "it has no hard braking": (COMMANDS / 5.0, {}),
    "cannot tell max_brake": (np.maximum(COMMANDS, 0.0) / 2.0, {}),
    "Record moderate braking too": (in_steps([(5, 0), (6, 2), (2, -8)], 6), {}),
    "is too coarse": (COMMANDS, {"every": 1.0}),
    "cannot tell lag from dead time": (np.sin(0.05 * np.arange(1000)), {}),
    "the check says little": (np.append(in_steps(rounds=2), QUIET), {}),
    "brakes are not checked": (np.append(in_steps(rounds=2), COMMANDS[:400] / 3.0), {}),
    "NOT CHECKED": (np.concatenate([QUIET, QUIET, in_steps(rounds=1)]), {}),
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_it_says_what_a_log_cannot_tell(fit, doubt):
    commands, reading = DOUBTS[doubt]
    result = fit(commands, noise=0.05, **reading)
    vehicle, bounds = numbers(result)
    assert doubt in remarks(result)
    assert abs(vehicle["dead_time"] - 0.23) <= bounds["dead_time"]
    assert ("max_brake" in vehicle) == (doubt != "cannot tell max_brake")


@pytest.mark.parametrize(
    ("commands", "vehicle", "cause"),
    [
        (QUIET, {}, "the command does not change"),
        (COMMANDS / 1000.0, {}, "does not answer the command"),
        (-np.abs(COMMANDS), {"speed": 0.0}, "speeds of a moving vehicle"),
        (COMMANDS[:10], {}, "fewer than 20 speeds"),
    ],
)
def test_a_log_that_tells_nothing_is_refused(fit, commands, vehicle, cause):
    result = fit(commands, vehicle, noise=0.05)
    assert (result.returncode, result.stdout) == (2, "")
    assert "log.csv: " in result.stderr
    assert cause in result.stderr


@pytest.mark.parametrize(
    ("scales", "cause"),
    [((1, 1, 3.6), "3.6 times"), ((1, -1, 1), "negative for braking"), ((1, 1, -1), "reverses")],
)
def test_a_wrong_unit_or_sign_is_refused(tmp_path, scales, cause):
    write(tmp_path / "log.csv", np.array(rows_of(COMMANDS, drive(COMMANDS, brakes=9.0))) * scales)
    result = called(tmp_path, "fit-vehicle", "log.csv")
    assert result.returncode == 2
    assert cause in result.stderr


def test_the_plot(tmp_path):
    write(tmp_path / "lorry.csv", rows_of(COMMANDS, drive(COMMANDS)))
    assert called(tmp_path, "fit-vehicle", "lorry.csv").returncode == 0
    assert (tmp_path / "lorry-fit.png").read_bytes().startswith(b"\x89PNG")
    for plot, cause in (("lorry.csv", "must end in .png"), ("no/fit.png", "cannot be written")):
        assert cause in called(tmp_path, "fit-vehicle", "lorry.csv", "--plot", plot).stderr


@pytest.mark.slow
@pytest.mark.parametrize("dynamics", [None, {"drag": 4e-4, "brake_efficiency": 0.9}])
def test_the_fit_of_a_trace_keeps_the_shield_within_its_bounds(tmp_path, dynamics):
    def events(*pairs):
        return [{"at": at, "accel": accel} for at, accel in pairs]

    turn = [(4, -3), (6, 2), (11, -9), (13, 2), (19, 0)]
    scenario = {
        "version": 1,
        "step": 0.1,
        "duration": 40.0,
        "vehicles": {
            "count": 2, "lag": 0.5, "max_accel": 2.5, "max_brake": 9.0, "max_speed": 35.0,
            "speed": 20.0, "gap": 60.0,
        },
        "actual": {"lag": 0.637, "dead_time": 0.234},
        "dynamics": dynamics,
        "leader": {"events": events(*turn, *((at + 20, accel) for at, accel in turn))},
        "controller": {"kind": "safe_mpc"},
    }  # fmt: skip
    path = tmp_path / "lorries.yaml"
    path.write_text(yaml.safe_dump(scenario))
    called(tmp_path, "run", path, "--out", "before")
    assert "outside_bounds" in (tmp_path / "before" / "trace.csv").read_text()
    result = called(tmp_path, "fit-vehicle", "before/trace.csv", "--where", "vehicle=1")
    assert "add them to the bounds" in remarks(result)
    for section, keys in yaml.safe_load(result.stdout).items():
        scenario[section] |= keys
    scenario["leader"] = {"events": events((2, -9), (3, 2.5), (5, -1), (8, -9))}
    path.write_text(yaml.safe_dump(scenario | {"duration": 15.0}))
    steps, _ = simulate(path)
    assert {command.status for step in steps for command in step.commands} <= {"ok", "limited"}
