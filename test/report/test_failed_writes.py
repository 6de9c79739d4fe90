"""A write that fails names its file. A limit on the size of files plays the full disk."""

import errno
import os
import resource
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from helpers import COMMAND

from aoi_dmpc_ros.report.bag import Bag, Topic
from aoi_dmpc_ros.report.folder import whole_file

STORED_RUN = Path(__file__).parents[1] / "released" / "0.2.0" / "run"
PAIR = ["speed_wave", "--set", "vehicles.count=2", "--out", "out"]
SHORT = [*PAIR, "--set", "duration=0.3"]


def limit_files_to(size):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.getrlimit(resource.RLIMIT_FSIZE)[1]))


@contextmanager
def files_limited_to(size):
    before, _ = resource.getrlimit(resource.RLIMIT_FSIZE)
    limit_files_to(size)
    try:
        yield
    finally:
        limit_files_to(before)


def last_words(folder, size, *arguments):
    result = subprocess.run(
        [*COMMAND, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},  # It would be cut short too.
        preexec_fn=lambda: limit_files_to(size),
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1, result.stderr
    assert "Traceback" not in result.stderr
    return result.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("name", "size", "arguments"),
    [
        ("scenario.yaml", 100, ["run", *SHORT]),
        ("trace.csv.partial", 4000, ["run", *PAIR]),
        ("plot.png", 4000, ["run", *SHORT]),
        ("sweep.json", 100, ["sweep", *SHORT, "--jobs", "1"]),
        pytest.param("report.html", 9000, ["sweep", *SHORT, "--jobs", "1"], marks=pytest.mark.slow),
    ],
)
def test_a_run_and_a_sweep(tmp_path, name, size, arguments):
    assert last_words(tmp_path, size, *arguments).endswith(f"File too large: 'out/{name}'")
    assert (tmp_path / "out" / name).exists() == name.endswith(".partial")


@pytest.mark.engines
def test_the_traffic_of_a_run(tmp_path):
    pytest.importorskip("libsumo")
    arguments = "run", "motorway", "--set", "vehicles.count=2", "--out", "out"
    assert last_words(tmp_path, 9000, *arguments).endswith("'out/traffic.csv.partial'")
    assert not (tmp_path / "out" / "traffic.csv").exists()


@pytest.mark.slow
def test_an_animation(tmp_path):
    shutil.copytree(STORED_RUN, tmp_path / "out")
    assert last_words(tmp_path, 4000, "animate", "out").endswith("'out/animation.gif'")
    assert not list(tmp_path.glob("out/animation*"))


@pytest.mark.parametrize(("size", "messages"), [(0, 0), (4000, 1), (4000, 100)])
def test_an_mcap_file_as_it_starts_ends_and_grows(tmp_path, size, messages):
    pytest.importorskip("mcap")
    with pytest.raises(OSError, match=r"run\.mcap\.partial"), files_limited_to(size):
        bag = Bag(tmp_path, {"/gap": Topic("std_msgs/msg/Float64")})
        try:
            for time in range(messages):
                bag.add("/gap", time, os.urandom(50_000))
        finally:
            bag.close()
    assert not (tmp_path / "run.mcap").exists()


def test_a_full_disk_leaves_the_earlier_file_and_no_other(tmp_path):
    path = tmp_path / "runs.csv"
    path.write_text("earlier")
    with pytest.raises(OSError, match=r"runs\.csv") as failure, whole_file(path) as draft:
        draft.symlink_to("/dev/full")
        draft.write_text("later")
    assert failure.value.errno == errno.ENOSPC
    assert os.listdir(tmp_path) == ["runs.csv"] and path.read_text() == "earlier"
