"""What pip is asked to fetch and build on each kind of machine, and the advice on what is missing."""

import platform
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from aoi_dmpc_ros import private
from aoi_dmpc_ros.commands.cli import main

TOP = Path(__file__).resolve().parents[1]
PC = ("Linux", "x86_64", ("glibc", "2.35"))
OTHERS = {
    "Mac": ("Darwin", "arm64", ("", "")),
    "Intel Mac": ("Darwin", "x86_64", ("", "")),
    "Jetson": ("Linux", "aarch64", ("glibc", "2.35")),
    "Alpine": ("Linux", "x86_64", ("", "")),
    "CentOS 7": ("Linux", "x86_64", ("glibc", "2.17")),
}


def requirements(monkeypatch, machine, **variables):
    pytest.importorskip("setuptools")
    settings = runpy.run_path(str(TOP / "setup.py"))["settings"]
    for name, value in zip(("system", "machine", "libc_ver"), machine, strict=True):
        monkeypatch.setattr(platform, name, lambda value=value: value)
    for name in ("AOI_DMPC_ROS", "AOI_DMPC_COMPILED"):
        monkeypatch.setenv(name, variables.get(name, ""))
    chosen = settings()
    return " ".join(chosen["setup_requires"] + chosen["install_requires"])


def test_a_pc_gets_the_nodes_unless_told_otherwise(monkeypatch):
    assert "ros-rclpy" in requirements(monkeypatch, PC)
    assert " ros-" not in requirements(monkeypatch, PC, AOI_DMPC_ROS="0")


@pytest.mark.parametrize("machine", OTHERS.values(), ids=OTHERS)
def test_other_machines_get_no_ros_wheel_unless_they_ask(monkeypatch, machine):
    wanted = requirements(monkeypatch, machine)
    assert "daqp" in wanted
    assert " ros-" not in wanted
    assert "cmake" not in wanted
    assert "ros-rclpy" in requirements(monkeypatch, machine, AOI_DMPC_ROS="1")


def test_the_compiler_is_fetched_only_to_compile(monkeypatch):
    assert "mypy" in requirements(monkeypatch, PC)
    assert "mypy" not in requirements(monkeypatch, PC, AOI_DMPC_COMPILED="0")


def test_a_mistyped_choice_is_refused(monkeypatch):
    with pytest.raises(SystemExit, match="AOI_DMPC_ROS must be 0 or 1; got 'off'"):
        requirements(monkeypatch, PC, AOI_DMPC_ROS="off")


def test_without_ros_a_run_works_and_live_says_what_it_lacks(tmp_path):
    code = (
        "import sys; sys.modules.update(dict.fromkeys(['rclpy', 'aoi_dmpc_ros.msg']));"
        "from aoi_dmpc_ros.commands.cli import main;"
        "print(main(['live', 'paper']), main(['run', 'emergency_stop', '--set', 'duration=0.2']))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.endswith("1 0\n"), done.stderr
    assert "lacks rclpy and the built messages. `aoi-dmpc run`" in done.stderr


def test_the_advice_for_dask_names_this_python_and_a_package_of_pypi(monkeypatch, tmp_path, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.setattr(private, "_FOLDER", tmp_path / "none")
    assert main(["sweep", "paper", "--dask", "tcp://127.0.0.1:1", "--out", str(tmp_path)]) == 2
    advice = shlex.split(capsys.readouterr().err.partition("needs Dask; ")[2])
    assert sys.executable in advice
    assert advice[-1] == "distributed"


def test_under_colcon_the_advice_names_the_dependencies_too(monkeypatch, tmp_path):
    monkeypatch.setattr(private, "_FOLDER", tmp_path)
    advice = shlex.split(private.how_to_install("libsumo", "traci"))
    assert advice == ["colcon", "build", "--cmake-args", "-DAOI_DMPC_EXTRAS=libsumo;traci"]
