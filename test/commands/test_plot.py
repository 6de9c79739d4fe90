"""``aoi-dmpc plot``, on the runs that releases have stored."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import called, trace

from aoi_dmpc_ros.report.overlay import Run, draw_overlay
from aoi_dmpc_ros.scenario.load import load_scenario, scenario_text

RELEASED = Path(__file__).resolve().parents[1] / "released"
OLD, NEW = RELEASED / "0.1.0" / "run", RELEASED / "0.2.0" / "run"
SYSTEMS = RELEASED / "0.1.0" / "systems_run"


def panels(*folders):
    runs = [Run("", load_scenario(f / "scenario.yaml"), f / "trace.csv") for f in folders]
    return {axes.get_ylabel(): axes for axes in draw_overlay(runs).axes}


def column(folder, name, vehicle):
    return [float(row[name]) for row in trace(folder) if row["vehicle"] == str(vehicle)]


def test_each_run_has_a_colour_and_its_own_numbers():
    lines = panels(OLD, NEW)["Speed [m/s]"].lines
    for folder, leader in ((OLD, lines[0]), (NEW, lines[len(lines) // 2])):
        np.testing.assert_array_equal(leader.get_xdata(), column(folder, "time", 1))
        np.testing.assert_array_equal(leader.get_ydata(), column(folder, "speed", 1))
    assert lines[0].get_color() != lines[-1].get_color()


def test_the_distance_to_the_reference_is_drawn_if_all_runs_have_one(tmp_path):
    label = "Distance to the leader's\nreference [m]"
    tracking = shutil.copytree(OLD, tmp_path / "tracking")
    scenario = load_scenario(OLD / "scenario.yaml", {"leader": {"reference": {"ahead": 13.0}}})
    (tracking / "scenario.yaml").write_text(scenario_text(scenario))
    reference = 13.0 + column(OLD, "speed", 1)[0] * np.array(column(OLD, "time", 2))
    second = panels(tracking)[label].lines[1]
    np.testing.assert_allclose(second.get_ydata(), reference - column(OLD, "position", 2))
    assert label not in panels(tracking, OLD)


def test_ages_are_drawn_once_only_if_the_runs_share_them(tmp_path):
    short = shutil.copytree(OLD, tmp_path / "short")
    (short / "trace.csv").write_text("".join((OLD / "trace.csv").open().readlines()[:7]))
    assert len(panels(OLD, OLD)["Age at\nvehicle 2"].lines) == 0
    assert len(panels(OLD, short)["Age at\nvehicle 2"].lines) == 2


@pytest.mark.parametrize("count", [1, 10])
def test_the_legends_cover_no_panel(count):
    run = Run("a long name, " * 3, load_scenario(OLD / "scenario.yaml"), OLD / "trace.csv")
    figure = draw_overlay([run] * count)
    figure.draw_without_rendering()
    above, below = (legend.get_window_extent() for legend in figure.legends)
    assert figure.axes[0].get_tightbbox().y1 < above.y0 < above.y1 <= figure.bbox.y1
    assert 0.0 <= below.y0 < below.y1 < figure.axes[-1].get_tightbbox().y0


def test_subsystems_show_their_states():
    first = panels(SYSTEMS)["State x1"].lines[0]
    np.testing.assert_array_equal(first.get_ydata(), column(SYSTEMS, "x1", 1))


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("new/a.pdf", b"%PDF")])
def test_the_name_decides_the_format(tmp_path, name, start):
    assert called(tmp_path, "plot", OLD, "--out", name).returncode == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_control_character_in_a_name_leaves_the_svg_sound(tmp_path):
    shutil.copytree(OLD, tmp_path / "a\x1bb")
    assert called(tmp_path, "plot", "a\x1bb", "--out", "a.svg").returncode == 0
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")


def test_folders_are_told_apart_and_their_names_stay_text(tmp_path):
    names = ["_a/run", r"$\nonsense$/run"]
    for name in names:
        shutil.copytree(OLD, tmp_path / name)
    assert called(tmp_path, "plot", *names, "--out", "a.svg").returncode == 0
    picture = (tmp_path / "a.svg").read_text()
    assert "<image" not in picture
    assert all(f"<!-- {name} -->" in picture for name in names)


@pytest.mark.parametrize(
    ("runs", "out", "words"),
    [
        ([OLD], "a.gif", "must end in .png, .pdf or .svg"),
        ([OLD], "mine.png", "exists already"),
        ([RELEASED], "a.png", "is not the folder of a finished run"),
        ([OLD, SYSTEMS], "a.png", "cannot be drawn over each other"),
        ([OLD] * 11, "a.png", "at most 10 runs"),
        (["cut"], "a.png", "trace.csv, line 3: is not a row"),
        (["empty"], "a.png", "holds no whole step"),
    ],
)
def test_what_cannot_be_drawn_is_explained(tmp_path, runs, out, words):
    (tmp_path / "mine.png").write_text("mine")
    lines = (OLD / "trace.csv").open().readlines()
    for name, text in (("cut", lines[0] + lines[1] + "0,0.0,2,5"), ("empty", lines[0])):
        (shutil.copytree(OLD, tmp_path / name) / "trace.csv").write_text(text)
    done = called(tmp_path, "plot", *runs, "--out", out)
    assert done.returncode == 2
    assert words in done.stderr
    assert [path.read_text() for path in tmp_path.glob("*.*")] == ["mine"]
