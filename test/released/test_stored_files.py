"""The files that each release wrote still serve, and today's hold all that they held."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from helpers import called, command, summary, trace

from aoi_dmpc_ros import api
from aoi_dmpc_ros.study.grid import code_digest

HERE = Path(__file__).parent


def each(name, pattern):
    """Return a decorator that runs a test on the samples that match, and once on equal files."""
    unique = {
        path.read_bytes() if path.is_file() else path: path for path in sorted(HERE.glob(pattern))
    }
    paths = list(unique.values())
    assert paths
    return pytest.mark.parametrize(name, paths, ids=lambda path: str(path.relative_to(HERE)))


each_release = each("release", "[0-9]*")


def its_sweep(release):
    """Return the command that wrote a release's sweep."""
    scenario = release / "sweep" / "variants" / "1" / "scenario.yaml"
    varied = "controller.ages=worst_case,forecast"
    return "sweep", scenario, "--vary", varied, "--seeds", 2, "--jobs", 1


def run_without_warning(folder, scenario):
    result = command(folder, "run", scenario, "--out", "out")
    assert result.returncode == 0, result.stderr
    assert "warning" not in (result.stdout + result.stderr).lower()
    assert summary(folder / "out")["complete"]
    return folder / "out"


def copy_of_its_sweep(release, folder):
    if json.loads((release / "sweep" / "sweep.json").read_text())["code"] == code_digest():
        pytest.skip("today's code wrote this sweep, and so may continue it")
    return shutil.copytree(release / "sweep", folder / "sweep")


def runs_of(folder):
    with open(folder / "runs.csv", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@each("stored_trace", "*/*/trace.csv")
def test_a_run_repeats_with_every_file_column_and_metric(tmp_path, stored_trace):
    old = stored_trace.parent
    new = run_without_warning(tmp_path, old / "scenario.yaml")
    assert {"trace.csv", "summary.json", "scenario.yaml", "plot.png"} <= {
        path.name for path in new.iterdir()
    }
    assert len(trace(new)) == len(trace(old))
    before, now = ((f / "trace.csv").read_text().splitlines()[0].split(",") for f in (old, new))
    assert [column for column in now if column in before] == before
    metrics = summary(new)
    for key, value in summary(old).items():
        assert key in metrics and (value is None or metrics[key] is not None), key


@pytest.mark.slow
@each("path", "*/config/*.yaml")
def test_its_shipped_scenarios_run(tmp_path, path):
    if api.load_scenario(str(path)).traffic:
        pytest.importorskip("libsumo")
    run_without_warning(tmp_path, path)


@pytest.mark.slow
@each_release
def test_its_run_folder_animates(tmp_path, release):
    folder = shutil.copytree(release / "run", tmp_path / "run")
    result = command(tmp_path, "animate", folder)
    assert result.returncode == 0, result.stderr
    assert (folder / "animation.gif").read_bytes().startswith(b"GIF8")


@each_release
def test_its_mcap_file_reads_and_agrees_with_its_trace(release):
    highlevel = pytest.importorskip("rosbags.highlevel")
    positions = {}
    with highlevel.AnyReader([release / "recorded" / "run.mcap"]) as reader:
        for connection, _, data in reader.messages():
            message = reader.deserialize(data, connection.msgtype)
            if connection.topic == "/truth":
                positions[message.step] = [vehicle.state[0] for vehicle in message.vehicles]
    rows = trace(release / "recorded")
    assert rows
    for row in rows:
        assert positions[int(row["step"])][int(row["vehicle"]) - 1] == float(row["position"])


@each("path", "*/config/*.yaml")
def test_its_shipped_scenarios_load_and_keep_their_names(path):
    assert api.load_scenario(str(path)).count == api.load_scenario(path.stem).count


@each_release
@pytest.mark.parametrize("variant", ["1", "2"])
@pytest.mark.parametrize("seed", [0, 1])
def test_the_runs_of_its_sweep_repeat(release, variant, seed):
    folder = release / "sweep" / "variants" / variant
    stored = json.loads((folder / f"seed-{seed}.json").read_text())["metrics"]
    metrics = api.run(api.load_scenario(str(folder / "scenario.yaml"), {"seed": seed})).metrics
    for key in ("steps", "min_gap", "mean_gap", "mean_age", "leader_distance"):
        assert metrics[key] == pytest.approx(stored[key], abs=1e-3), key


@pytest.mark.slow
@each_release
def test_its_finished_sweep_opens_and_is_left_whole(tmp_path, release):
    folder = copy_of_its_sweep(release, tmp_path)
    before = contents(folder)
    result = command(tmp_path, *its_sweep(release), "--out", folder)
    assert result.returncode == 0 and "warning" not in result.stderr, result.stderr
    assert f"{min(float(run['min_gap']) for run in runs_of(folder)):.3g}" in result.stdout
    assert result.stdout.count("0 of 2") == 2 and contents(folder) == before


@pytest.mark.parametrize(
    ("lost", "options", "words"),
    [
        ("variants/2/seed-1.json", [], "left unfinished"),
        ("report.html", [], "left unfinished"),
        (None, ["--seeds", 3], "with 2 seeds"),
        (None, ["--set", "duration=7"], "other scenarios"),
        (None, ["--set", "leader.preview=false"], "other scenarios"),
    ],
)
@each_release
def test_its_sweep_is_never_continued(tmp_path, release, lost, options, words):
    # A sweep resumes only under the code that began it, so that no report mixes two versions.
    folder = copy_of_its_sweep(release, tmp_path)
    if lost:
        (folder / lost).unlink()
    before = contents(folder)
    result = called(tmp_path, *its_sweep(release), *options, "--out", folder)
    assert result.returncode == 2 and words in result.stderr, result.stderr
    assert contents(folder) == before


@pytest.mark.slow
@each_release
def test_a_sweep_has_every_file_and_column(tmp_path, release):
    result = command(tmp_path, *its_sweep(release), "--out", "out")
    assert result.returncode == 0, result.stderr
    for name in ("report.html", "variants/1/scenario.yaml", "variants/2/scenario.yaml"):
        assert (tmp_path / "out" / name).is_file()
    for old, new in zip(runs_of(release / "sweep"), runs_of(tmp_path / "out"), strict=True):
        assert set(old) <= set(new)
        assert all(new[key] == old[key] for key in ("controller.ages", "seed", "status"))


@each("file", "*/onboard/robot.yaml")
def test_its_robot_drives_and_logs_every_column(tmp_path, file):
    options = ("--count", 2, "--duration", 3, "--out", "out")
    result = command(tmp_path, "robots", "--params-file", file, *options)
    assert result.returncode == 0, result.stderr
    assert "warning" not in result.stderr
    (logs,) = (tmp_path / "out").glob("vehicle_2*")
    for name in ("driving.csv", "radio.csv"):
        before = (file.parent / name).read_text().splitlines()[0].split(",")
        now = (logs / name).read_text().splitlines()[0].split(",")
        assert [column for column in now if column in before] == before


@each("log", "*/onboard/radio.csv")
def test_its_robots_radio_log_is_read_whole(tmp_path, log):
    flags = [line[-1] for line in log.read_text().splitlines()[1:]]
    result = called(tmp_path, "fit-link", log, "--states", 1)
    assert f"{flags.count('1')} of {len(flags)} packets delivered" in result.stdout


@pytest.mark.slow
@each("log", "*/onboard/driving.csv")
def test_its_robots_driving_log_is_read_whole(tmp_path, log):
    _, commands, speeds = zip(*csv.reader(log.read_text().splitlines()[1:]), strict=True)
    result = command(tmp_path, "fit-vehicle", log, "--plot", "fit.png")
    assert f"{len(list(filter(None, commands))):,} commands" in result.stdout
    assert f"{len(list(filter(None, speeds))):,} speeds" in result.stdout
