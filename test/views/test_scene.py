"""What the displays draw, without ROS."""

import io
import math

import numpy as np
import pytest
import yaml
from helpers import command
from PIL import Image
from rich.console import Console

from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.signals import Packet
from aoi_dmpc_ros.simulation.loop import Loop
from aoi_dmpc_ros.views.layout import BOTTOM, LEFT, RIGHT, TOP
from aoi_dmpc_ros.views.live_table import step_table
from aoi_dmpc_ros.views.plans import Plans
from aoi_dmpc_ros.views.replay import read_moments
from aoi_dmpc_ros.views.viewers import charts, rviz_config


def test_plan_and_envelope_agree_with_the_closed_form():
    outlook = Plans(load_scenario("tunnel", {"vehicles.lag": 0.0}), realtime=False)
    packet = Packet(1, 50, np.array([100.0, 18.0, 0.0]), np.zeros((3, 1)), np.zeros((0, 0)))
    assert outlook.plan(packet) == pytest.approx([101.8, 103.6, 105.4])
    # A step at 18 m/s, then 9 m/s² of braking: for 1 s, and for the 2 s to standstill.
    assert outlook.hindmost(packet, 61) == pytest.approx((97.8 + 13.5, 97.8 + 18.0))


def test_a_plan_begins_to_act_after_the_dead_time():
    scenario = load_scenario("tunnel", {"vehicles.lag": 0.0, "vehicles.dead_time": 0.15})
    state, queued = np.array([100.0, 18.0, 0.0]), np.zeros(2)
    packet = Packet(1, 50, state, np.full((3, 1), -2.0), np.zeros((0, 0)), queued=queued)
    planned = Plans(scenario, realtime=False).plan(packet)
    assert planned == pytest.approx([101.8, 103.6 - 0.05**2, 105.4 - 0.15**2])


def test_the_envelope_of_a_vehicle_that_reverses_follows_its_promise():
    promise = np.array([[0.0, 0.0], [1.0, 1.0], [1.0, 1.0]])
    packet = Packet(1, 0, np.array([0.0, 5.0, 0.0]), np.zeros((3, 1)), promise)
    near, far = Plans(load_scenario("paper"), realtime=False).hindmost(packet, 2)
    assert (near, far) == pytest.approx((3.0 - 0.3**2 / 2.0, 4.5 - 0.6**2 / 2.0))


def test_the_camera_looks_down_on_the_whole_page():
    config = yaml.safe_load(rviz_config(load_scenario("paper"), "/a/b"))
    manager, window = config["Visualization Manager"], config["Window Geometry"]
    camera = manager["Views"]["Current"]
    assert manager["Global Options"]["Fixed Frame"] == "a/b/platoon"
    assert camera["Target Frame"] == "<Fixed Frame>"
    assert camera["Focal Point"] == {"X": (LEFT + RIGHT) / 2, "Y": (BOTTOM + TOP) / 2, "Z": 0.0}
    # rviz2 sees 45 degrees from top to bottom, and its bars take 32 by 92 pixels of the window.
    height = 2.0 * camera["Distance"] * math.tan(math.radians(22.5))
    width = height * (window["Width"] - 32) / (window["Height"] - 92)
    assert 1.0 < height / (TOP - BOTTOM) < 1.1 and 1.0 < width / (RIGHT - LEFT) < 1.1
    assert window["Hide Left Dock"] is window["Hide Right Dock"] is True


def test_metres_and_steps_are_plotted_apart():
    topics = ["/a/vehicle_2/gap", "/a/vehicle_2/age", "/a/vehicle_3/age_forecast", "/mine"]
    assert [*charts(topics).values()] == [topics[:1], topics[1:3], topics[3:]]


def table_lines(name, height=24, status=None):
    scenario = load_scenario(name)
    step, console = Loop(scenario).step(), Console(file=io.StringIO(), width=80)
    if status:
        object.__setattr__(step.commands[1], "status", status)
    console.print(step_table(scenario, step, 80, height))
    return console.file.getvalue().splitlines()


def test_the_table_has_a_row_per_vehicle_or_subsystem():
    lines = table_lines("paper")
    cells = lines[3].split()
    assert cells[:3] == ["2", "1", "5.00"] and cells[4:6] == ["7.00", "1"]
    assert "step 1/80, 0.3 s" in lines[-1]
    assert [line.split()[0] for line in table_lines("formation")[2:-1]] == ["1", "2", "3"]


def test_the_table_fits_the_terminal_and_shows_a_status_as_text():
    lines = table_lines("join_and_leave", height=8, status="[red]\x1bx")
    assert len(lines) <= 8 and "and 3 more" in lines[-2] and "[red]x" in lines[3]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("animate")
    assert command(folder, "run", "tunnel", "--set", "duration=1.2", "--out", "r").returncode == 0
    return folder / "r"


@pytest.mark.slow
def test_animate_draws_each_step_and_overwrites_nothing(finished):
    result = command(finished, "animate", ".")
    assert result.returncode == 0, result.stderr
    with Image.open(finished / "animation.gif") as gif:
        assert gif.n_frames == 12 and gif.info["duration"] == 100
    again = command(finished, "animate", ".")
    assert again.returncode == 2 and "exists already" in again.stderr


def test_a_long_trace_is_thinned_evenly_and_keeps_its_end(finished):
    moments = read_moments(finished / "trace.csv", load_scenario(finished / "scenario.yaml"), 5)
    assert [moment.time for moment in moments] == [0.0, 0.4, 0.8, 1.1]


def test_a_collision_in_a_step_that_is_left_out_is_remembered(finished, tmp_path):
    scenario = load_scenario(finished / "scenario.yaml")
    rows = [line.split(",") for line in (finished / "trace.csv").read_text().splitlines()]
    rows[scenario.count + 2][rows[0].index("gap")] = "-0.1"
    (tmp_path / "trace.csv").write_text("\n".join(map(",".join, rows)))
    moments = read_moments(tmp_path / "trace.csv", scenario, 5)
    assert [cars[1].collision for _, cars in moments] == [None, *[(0.1, 1)] * 3]


def test_animate_names_what_it_cannot_read(finished, tmp_path):
    (tmp_path / "scenario.yaml").write_bytes((finished / "scenario.yaml").read_bytes())
    lines = (finished / "trace.csv").read_text().splitlines()
    (tmp_path / "trace.csv").write_text("\n".join([*lines[:3], lines[3][:9]]))
    result = command(tmp_path, "animate", ".")
    assert result.returncode == 2 and "trace.csv, line 4" in result.stderr
    assert not list(tmp_path.glob("animation*"))
