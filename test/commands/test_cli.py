"""The commands, their files and their refusals."""

import signal

import pytest
from helpers import started, summary, trace

from aoi_dmpc_ros.commands.cli import main
from aoi_dmpc_ros.compiled import is_compiled
from aoi_dmpc_ros.report.trace import COLUMNS


@pytest.fixture(autouse=True)
def _own_folder_and_signals(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    handlers = {n: signal.getsignal(n) for n in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)}
    yield
    for number, handler in handlers.items():
        signal.signal(number, handler)


def test_a_run_writes_its_files_and_repeats_from_them(tmp_path, capsys):
    assert main(["run", "paper", "--seed", "3", "--set", "duration=9", "--out", "a"]) == 0
    assert "no collision" in capsys.readouterr().out
    names = {path.name for path in (tmp_path / "a").iterdir()}
    assert names == {"trace.csv", "summary.json", "scenario.yaml", "plot.png"}
    assert (tmp_path / "a/trace.csv").read_text().startswith(",".join(COLUMNS))
    rows = trace("a")
    assert len(rows) == 90 and summary("a")["complete"] and summary("a")["version"] == 1
    assert summary("a")["code"] == ("compiled" if is_compiled() else "plain")
    assert [row["gap"] for row in rows[:3]] == ["", "7.0", "5.0"]
    assert [row["age_forecast"] for row in rows[:4]] == [""] * 4
    for now, then in zip(rows, rows[3:], strict=False):
        moved = 0.3 * float(now["speed"]) + 0.045 * float(now["command"])
        assert float(then["position"]) == pytest.approx(float(now["position"]) + moved, abs=1e-12)
    assert main(["run", "a/scenario.yaml", "--out", "b"]) == 0
    assert trace("b") == rows


def test_results_are_never_overwritten(tmp_path, capsys):
    (tmp_path / "trace.csv").write_text("precious")
    assert main(["run", "paper", "--out", "."]) == 2
    assert "already holds trace.csv" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


@pytest.mark.parametrize(
    ("override", "words"),
    [
        (
            "controller.horizn=4",
            "controller.horizn: is not a known key; the nearest is controller.horizon",
        ),
        ("min_gap=4", "the nearest is controller.min_gap"),
        ("step=-1", "step: must be greater"),
        ("step=.nan", "step: must be a finite number"),
        ("version=2", "version: must be 1"),
        ("vehicles.max_brake=[1, 2]", "vehicles.max_brake: has 2 entries"),
        ("vehicles.speed=[1, fast, 2]", "vehicles.speed[1]: must be a valid number"),
        ("vehicles.lag=0.5", "vehicles.lag: must be 0"),
        (
            "network.link={success: [1, 0], transition: [[0.5, 0.4], [0, 1]]}",
            "transition[0]: sums to 0.9",
        ),
        ("network.outages=[{start: 3, end: 2}]", "network.outages[0].end"),
        ("network.max_age=3", "network.max_age: 3 is unreachable"),
        ("network.link={success: [0.9]}", "network.max_age: no age can be guaranteed"),
        ("controller.worst_case_age=5", "absorb only"),
        ("controller.max_gap=50", "controller.max_gap"),
        ("controller.terminal_gain=[5, 5]", "does not stabilise"),
        ("controller.horizon=2", "controller.horizon (2) must be at least"),
        ("vehicles.max_brake=3", "terminal set is empty: vehicles.max_brake of vehicle 2"),
        (
            "vehicles.speed=[5, 20, 5]",
            "unsafe start of vehicle 2: no input keeps controller.min_gap",
        ),
        ("controller.min_gap=6", "unsafe start of vehicle 3: it starts outside controller.min_gap"),
        ("leader={trace: {file: absent.csv, speed_unit: mph}}", "absent.csv: cannot be read"),
        ("duration=null", "duration: is required"),
        ("duration", "KEY=VALUE"),
        ("step=[", "not valid YAML"),
    ],
)
@pytest.mark.parametrize("name", ["check", "run"])
def test_bad_input_is_refused_by_name(name, override, words, tmp_path, capsys):
    assert main([name, "paper", "--set", override]) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_check_describes_the_scenario(capsys):
    assert main(["check", "paper"]) == 0
    assert "guaranteed age 4" in capsys.readouterr().out


def test_a_leader_follows_a_two_column_trace(tmp_path):
    (tmp_path / "cycle.txt").write_text("time speed\n0 18\n10 36\n30 36\n")
    leader = "leader={trace: {file: cycle.txt, speed_unit: km/h}}"
    assert main(["run", "paper", "--set", leader, "--set", "duration=null", "--out", "a"]) == 0
    assert summary("a")["leader_distance"] == pytest.approx(75 + 200, abs=0.1)


def test_ctrl_c_keeps_the_rows(tmp_path):
    with started(tmp_path, "run", "paper", "--set", "duration=1e6") as (process, _):
        process.send_signal(signal.SIGINT)
        output = process.communicate(timeout=60)[0]
    assert process.returncode == 130 and "Traceback" not in output
    assert not summary("out")["complete"] and len(trace("out")) == 3 * summary("out")["steps"]
