"""The launch files, under the real ``ros2 launch``. Without a ROS installation these skip."""

import importlib.util
import os
import signal
import subprocess
from contextlib import ExitStack, contextmanager, suppress

import psutil
import pytest
import yaml
from helpers import command, recorded_rows, summary, trace, wait_for
from ros_helpers import Probe
from std_srvs.srv import Trigger

from aoi_dmpc_ros import msg

pytestmark = [
    pytest.mark.nodes,
    # Not `launch`: that name finds this project's own folder.
    pytest.mark.skipif(not importlib.util.find_spec("ros2launch"), reason="needs ros2 launch"),
]
PLATOON = ("aoi_dmpc_ros", "platoon.launch.py")
SMALL = ("scenario:=speed_wave", "vehicles_per_process:=9", "without:=display", "out:=out")
PARENT = """
from ament_index_python.packages import get_package_share_path
from launch import LaunchDescription
from launch.actions import ExecuteProcess, GroupAction, IncludeLaunchDescription
from launch_ros.actions import PushRosNamespace, SetParameter

def platoon(name, duration):
    arguments = {"scenario": "speed_wave", "out": name, "speed": "5", "vehicles_per_process": "9"}
    return GroupAction([
        PushRosNamespace(name),
        SetParameter("duration", duration),
        IncludeLaunchDescription(
            str(get_package_share_path("aoi_dmpc_ros") / "launch" / "platoon.launch.py"),
            launch_arguments=arguments.items(),
        ),
    ])

def generate_launch_description():
    return LaunchDescription([
        GroupAction([SetParameter("use_sim_time", True), platoon("east", 1.0)]),
        GroupAction([SetParameter("use_sim_time", True), platoon("west", 40.0)]),
        ExecuteProcess(cmd=["sleep", "600"]),
    ])
"""


@contextmanager
def launched(folder, *arguments):
    """Yield the process, and a function that returns its output so far."""
    with open(folder / "launch.log", "w") as log:
        process = subprocess.Popen(
            ["ros2", "launch", *arguments], cwd=folder, stdout=log, stderr=log,
            env=os.environ | {"ROS_LOG_DIR": str(folder / "log"), "PYTHONUNBUFFERED": "1"},
        )  # fmt: skip
    try:
        yield process, (folder / "launch.log").read_text
    finally:
        if process.poll() is None:
            for child in psutil.Process(process.pid).children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    child.kill()
            process.kill()
        process.wait()


def finished(folder, *arguments):
    with launched(folder, *arguments) as (process, output):
        return process.wait(240), output()


def child(process, name):
    children = psutil.Process(process.pid).children()
    return next(one for one in children if f"__node:={name}" in one.cmdline())


def test_the_papers_platoon_has_the_trace_of_run(tmp_path):
    status, output = finished(tmp_path, *PLATOON, "out:=launch", "seed:=4", "speed:=max")
    assert status == 0 and "Finished 80 steps" in output and "has died" not in output, output
    assert command(tmp_path, "run", "paper", "--seed", 4, "--out", "run").returncode == 0
    assert trace(tmp_path / "launch") == trace(tmp_path / "run")


def test_two_included_platoons_finish_under_sim_time_and_the_last_ends_the_launch(tmp_path):
    (tmp_path / "two.launch.py").write_text(PARENT)
    status, output = finished(tmp_path, "two.launch.py")
    assert status == 0, output
    runs = [summary(tmp_path / name) for name in ("east", "west")]
    assert [(run["complete"], run["steps"]) for run in runs] == [(True, 10), (True, 400)]


@pytest.mark.slow
def test_a_parent_can_outlive_its_platoons(tmp_path):
    (tmp_path / "two.launch.py").write_text(PARENT.replace("40.0", "2.0"))
    with launched(tmp_path, "two.launch.py", "shutdown:=false") as (process, output):
        wait_for(lambda: output().count("finished cleanly") + output().count("has died") == 12)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(2)
    assert summary(tmp_path / "east")["complete"] and summary(tmp_path / "west")["complete"]


def test_a_parameter_file_reaches_the_run_and_unknown_names_draw_warnings(tmp_path):
    blocks = {
        "/**": {"duration": 9.0, "speed": 0, "controller": {"min_gap": 1.5}},
        "network_controller": {"network.forecast_risk": 0.05},
        "recoder": {"seed": 5},
    }
    text = yaml.safe_dump({name: {"ros__parameters": keys} for name, keys in blocks.items()})
    (tmp_path / "p.yaml").write_text(text)
    options = ("params_file:=p.yaml", "overrides:={duration: 1}", "rvis:=true", "log_level:=warn")
    status, output = finished(tmp_path, *PLATOON, *SMALL, *options)
    stored = yaml.safe_load((tmp_path / "out" / "scenario.yaml").read_text())
    assert status == 0 and summary(tmp_path / "out")["steps"] == 10
    assert (stored["controller"]["min_gap"], stored["network"]["forecast_risk"]) == (1.5, 0.05)
    assert "/recoder" in output and "rvis is not known; did you mean rviz?" in output
    assert "all nodes are ready" not in output


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("overrides:={controller.horizn: 3}", "the nearest is controller.horizon"),
        ("use_respawn:=true", "use_respawn: needs realtime"),
        ("plant:=odometry", "the plant adapter needs vehicles that stop"),
        ("rviz:=maybe", "rviz: must be one of true, false"),
    ],
)
def test_bad_input_is_refused_before_anything_starts(tmp_path, argument, message):
    status, output = finished(tmp_path, *PLATOON, "out:=out", argument)
    assert status and message in output and "Traceback" not in output
    assert not (tmp_path / "out").exists()


def test_a_paused_start_and_a_killed_node_that_the_summary_names(tmp_path):
    options = ("autostart:=false", "overrides:={duration: 1e4}")
    with launched(tmp_path, *PLATOON, *SMALL, *options) as (process, output), Probe() as probe:
        wait_for(lambda: "paused at step 0" in output())
        assert probe.call(Trigger, "step").message == "paused at step 1"
        probe.call(Trigger, "resume")
        wait_for(lambda: recorded_rows(tmp_path / "out") > 50)
        child(process, "lossy_channel").kill()
        process.wait(60)
    assert summary(tmp_path / "out")["ended_early"] == (
        "the node lossy_channel died (killed by SIGKILL)"
    )


@pytest.mark.deadlines
@pytest.mark.slow
def test_in_real_time_a_node_is_started_again(tmp_path):
    options = (
        "realtime:=true",
        "use_respawn:=true",
        "overrides:={duration: 1e4, vehicles.count: 3}",
    )
    with launched(tmp_path, *PLATOON, *SMALL, *options) as (process, output), Probe() as probe:
        truths = probe.listen(msg.PlantState, "truth")
        probe.until(lambda: len(truths) > 5)
        child(process, "network_controller").terminate()
        for happened in (lambda age: age > 5, lambda age: age == 1):
            probe.until(lambda happened=happened: happened(truths[-1].vehicles[1].applied.age))
        process.send_signal(signal.SIGINT)
        process.wait(60)
    assert "it is started again" in output()
    assert summary(tmp_path / "out")["ended_early"] == "stopped"


@pytest.mark.slow
def test_the_parts_launch_files_make_a_run(tmp_path):
    common = ("scenario:=speed_wave", "overrides:={duration: 2, vehicles.count: 3}", "speed:=max")
    parts = {
        "plant": (), "channel": (), "network_controller": (), "display": (),
        "vehicle": ("vehicle:=1", "count:=3"), "recorder": ("out:=../out",),
    }  # fmt: skip
    with ExitStack() as stack:
        processes = []
        for part, own in parts.items():
            (tmp_path / part).mkdir()
            arguments = ("aoi_dmpc_ros", f"{part}.launch.py", *common, *own)
            processes.append(stack.enter_context(launched(tmp_path / part, *arguments))[0])
        assert [process.wait(200) for process in processes[:3] + processes[4:]] == [0] * 5
    assert summary(tmp_path / "out")["complete"]
