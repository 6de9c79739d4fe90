"""Sweeps: the grid, failures, resuming, and Dask."""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest
from helpers import COMMAND, called, command, simulate, wait_for
from studies import MOODY, SHORT, TUTORIAL, lay_out, runs

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.report.folder import claim_folder, locked
from aoi_dmpc_ros.simulation.loop import Loop
from aoi_dmpc_ros.study.cluster import DaskPool
from aoi_dmpc_ros.study.curves import ThinnedCurves
from aoi_dmpc_ros.study.folder import Study
from aoi_dmpc_ros.study.grid import build_grid, code_digest, parse_axes


@pytest.fixture
def folder(tmp_path):
    return lay_out(tmp_path / "mine")


def test_values_are_yaml():
    axes = parse_axes(["a=[1, 2],[3,4]", "b={x: 1, y: 2}, null", "c='x,y',m.n:C,1e-3"])
    assert axes == {
        "a": [[1, 2], [3, 4]],
        "b": [{"x": 1, "y": 2}, None],
        "c": ["x,y", "m.n:C", 1e-3],
    }


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        (["step"], "form KEY=A,B"),
        (["step=[1,2"], "not valid YAML"),
        (["step=1,1.0"], "twice"),
        (["step=1", "step=2"], "given twice"),
        (["seed=1,2"], "--seeds"),
        (["controller.horizn=8"], "the nearest is controller.horizon"),
        ([f"{key}={','.join(map(str, range(11)))}" for key in "abc"], "1,331 variants"),
    ],
)
def test_bad_grids(vary, words):
    with pytest.raises(InputError, match=re.escape(words)):
        build_grid("paper", {}, parse_axes(vary), 1)


def test_nothing_runs_if_the_last_variant_is_bad(folder):
    vary = "leader.trace.file=drive.csv,absent.csv"
    result = called(folder, "sweep", *SHORT, "--vary", vary, "--out", "out")
    assert result.returncode == 2 and "with leader.trace.file=absent.csv" in result.stderr
    assert not (folder / "out").exists()


def test_each_row_is_the_run_that_it_names(folder):
    grid = ("--vary", "controller.kind=safe_mpc,ploeg", "--vary", "vehicles.gap=30,[31,32,33]")
    result = command(
        folder, "sweep", *SHORT, *grid, "--set", "seed=7", "--seeds", 2, "--out", "out"
    )
    assert result.returncode == 0, result.stderr
    rows = runs(folder / "out")
    keys = ["controller.kind", "vehicles.gap", "seed"]
    assert list(rows[0])[:6] == [*keys, "collided", "min_gap", "mean_gap"]
    assert len({tuple(map(row.get, keys)) for row in rows}) == len(rows) == 8
    for row in rows:
        given = {key: json.loads(row[key]) for key in keys[1:]} | {keys[0]: row[keys[0]]}
        _, metrics = simulate(folder / "platoon.yaml", {**given, "duration": 3})
        for key in ("collided", "min_gap", "mean_gap", "rms_accel", "mean_age"):
            assert float(row[key]) == metrics[key]
    worst = json.loads((folder / "out/variants/1/worst.json").read_text())
    assert str(worst["seed"]) == min(rows[:2], key=lambda row: float(row["min_gap"]))["seed"]


@pytest.mark.slow
def test_failed_runs_stop_nothing_and_are_retried(folder):
    arguments = ("sweep", *MOODY, "--seeds", 4, "--jobs", 1, "--out", "out")
    orders = {folder / "at-seed-1": "die", folder / "at-seed-2": "raise"}
    for path, action in orders.items():
        path.write_text(action)
    assert command(folder, *arguments).returncode == 1
    rows = runs(folder / "out")
    assert [row["status"] for row in rows] == ["ok", "failed", "failed", "ok"]
    assert "Killed" in rows[1]["error"] and rows[1]["collided"] == ""
    assert "RuntimeError: &lt;b&gt;" in (folder / "out/report.html").read_text("utf-8")
    for path in orders:
        path.unlink()
    assert "2 of 4 runs are done" in command(folder, *arguments).stderr
    assert [row["status"] for row in runs(folder / "out")] == ["ok"] * 4


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
@pytest.mark.slow
def test_an_interrupted_sweep_resumes(folder, stop, status):
    arguments = ("sweep", *MOODY, "--seeds", "4", "--jobs", "1", "--out", "out")
    (folder / "at-seed-2").write_text("hang")
    with subprocess.Popen([*COMMAND, *arguments], cwd=folder) as process:
        try:
            wait_for(lambda: (folder / "hanging").exists() or process.poll() is not None)
            (worker,) = psutil.Process(process.pid).children()
            process.send_signal(stop)
            assert process.wait(30) == status
        finally:
            process.kill()
    wait_for(lambda: gone(worker), 30)
    assert sorted(os.listdir(folder / "out")) == ["sweep.json", "variants"]
    kept = {path: path.read_bytes() for path in folder.glob("out/variants/1/seed-*")}
    (folder / "at-seed-2").unlink()
    assert command(folder, *arguments).returncode == 0
    assert len(kept) == 2 and all(path.read_bytes() == content for path, content in kept.items())
    assert [row["status"] for row in runs(folder / "out")] == ["ok"] * 4


def study(folder, out, seeds=2, **overrides):
    out.mkdir(exist_ok=True)
    return Study("platoon", build_grid(folder / "platoon.yaml", overrides, {}, seeds), seeds, out)


@pytest.mark.slow
def test_only_the_same_study_resumes(folder, tmp_path, monkeypatch):
    out = tmp_path / "out"
    study(folder, out).add((0, 0), {"metrics": {"min_gap": 1.0}, "curves": {}})
    moved = Path(shutil.move(folder, tmp_path / "moved"))
    assert study(moved, out, seeds=3).pending() == [(0, 1), (0, 2)]
    with pytest.raises(InputError, match="with 3 seeds"):
        study(moved, out)
    with pytest.raises(InputError, match="other scenarios or data"):
        study(moved, out, seeds=3, duration=5)
    with monkeypatch.context() as patch, pytest.raises(InputError, match="another version"):
        patch.setattr("aoi_dmpc_ros.study.folder.code_digest", lambda: "other")
        study(moved, out, seeds=3)
    with (moved / "drive.csv").open("a") as file:
        file.write("61;80\n")
    with pytest.raises(InputError, match="other scenarios or data"):
        study(moved, out, seeds=3)


@pytest.mark.parametrize("name", ["seed-1.json", "worst.json"])
def test_a_damaged_file_costs_one_run(folder, name):
    first = study(folder, folder / "out")
    for seed, gap in enumerate([2.0, 1.0]):
        first.add((0, seed), {"metrics": {"min_gap": gap}, "curves": {}})
    (folder / "out/variants/1" / name).write_text('{"version": 1, "met')
    assert study(folder, folder / "out").pending() == [(0, 1)]


def test_runs_and_sweeps_keep_out_of_each_others_folders(folder):
    with pytest.raises(InputError, match=r"already holds scenario\.yaml"):
        study(folder, claim_folder(folder / "run", "platoon", ""))
    with pytest.raises(InputError, match=r"already holds sweep\.json"):
        claim_folder(study(folder, folder / "out").folder, "platoon", "")
    with locked(folder), pytest.raises(InputError, match="another process"):
        claim_folder(folder, "platoon", "")


@pytest.mark.parametrize(("folder", "counts"), [("radio", True), ("new", True), ("views", False)])
def test_the_fingerprint_covers_the_code_that_decides_a_run(tmp_path, monkeypatch, folder, counts):
    monkeypatch.setattr("aoi_dmpc_ros.study.grid.__file__", str(tmp_path / "study" / "grid.py"))
    before = code_digest()
    (tmp_path / folder).mkdir()
    (tmp_path / folder / "module.py").write_text("changed = True")
    assert (code_digest() != before) == counts


def test_thinning_keeps_the_extremes():
    (variant,) = build_grid("paper", {}, {}, 1)
    steps, thinned = list(Loop(variant.scenario)), ThinnedCurves(variant.scenario, 80, 7)
    for step in steps:
        thinned.add(step)
    gaps, (lows, highs) = [step.before.gaps[1] for step in steps], thinned.curves()["gap"][1]
    assert len(lows) == 7
    assert (min(lows), max(highs)) == pytest.approx((min(gaps), max(gaps)), abs=5e-4)


@pytest.mark.slow
def test_dask_gives_the_same_results_with_no_shared_files(folder, tmp_path):
    distributed = pytest.importorskip("distributed")
    grid = ("sweep", *SHORT, "--vary", "controller.ages=forecast,current", "--seeds", "2")
    assert command(folder, *grid, "--out", tmp_path / "here").returncode == 0
    with ExitStack() as stack:

        def start(*words, cwd):
            process = stack.enter_context(subprocess.Popen(words, cwd=cwd))
            stack.callback(process.kill)
            return process

        cluster = stack.enter_context(
            distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0")
        )
        address = cluster.scheduler_address
        sweep = start(*COMMAND, *grid, "--dask", address, "--out", tmp_path / "there", cwd=folder)
        # Workers join only when the client's data files are gone.
        wait_for(lambda: len(cluster.scheduler.tasks) == 2 + 4 or sweep.poll() is not None)
        shutil.rmtree(folder)
        for name in "ab":
            (tmp_path / name).mkdir()
            start(
                sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny",
                "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--nthreads", "1",
                "--local-directory", ".", cwd=tmp_path / name,
            )  # fmt: skip
        assert sweep.wait(120) == 0
    assert runs(tmp_path / "there") == runs(tmp_path / "here")


@pytest.mark.parametrize("address", ["", "127.0.0.1", "foo://127.0.0.1:1", "127.0.0.1:port"])
@pytest.mark.slow
def test_faulty_dask_addresses(address):
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="must be an address"):
        DaskPool(address, None)


@pytest.mark.slow
def test_the_tutorials_commands(folder):
    page = (TUTORIAL.parents[1] / "docs" / "start" / "tutorial.md").read_text("utf-8")
    commands = re.findall(r"^aoi-dmpc (.*)", page, re.MULTILINE)
    assert [line.split()[0] for line in commands] == [
        "check",
        "sweep",
        "fit-link",
        "sweep",
        "run",
        "sweep",
    ]
    for line in commands:
        result = (command if line.startswith("sweep") else called)(folder, *shlex.split(line))
        assert result.returncode == 0 and "warning" not in result.stderr, result.stderr
    assert {row["status"] for row in runs(folder / "study")} == {"ok"}
    assert (folder / "study" / "report.html").is_file()


def test_the_comparison_counts_runs_whose_manoeuvres_did_not_happen(tmp_path):
    keys = ["--set", "duration=3", "--set", "manoeuvres=[{at: 1, leave: 3}]", "--jobs", 1]
    vary = ["--vary", "network.link.success=0.0,1.0", "--seeds", 1, "--out", "study"]
    keys += ["--set", "controller.ages=current"]
    result = command(tmp_path, "sweep", "speed_wave", *keys, *vary)
    header, dead, clean = result.stdout.splitlines()[:3]
    assert header.endswith("unfinished manoeuvres") and "diverged" not in header
    assert dead.endswith("1 of 1") and clean.endswith("0 of 1")
    assert "Unfinished manoeuvres" in (tmp_path / "study" / "report.html").read_text("utf-8")
