"""A false assumption reaches the summary, the terminal, the trace, the picture and a sweep."""

import csv
import json

import pytest
from helpers import called, command, summary, trace

from aoi_dmpc_ros.metrics.breaches import Breaches
from aoi_dmpc_ros.report.terminal import summary_text
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.signals import Breach
from aoi_dmpc_ros.views.colours import AMBER, WHITE
from aoi_dmpc_ros.views.header import header_shapes
from aoi_dmpc_ros.views.labels import label_colour
from aoi_dmpc_ros.views.layout import refitted
from aoi_dmpc_ros.views.replay import read_moments

SCENARIO = {
    "step": 0.1,
    "duration": 2,
    "vehicles": {"count": 4, "lag": 0.3, "max_accel": 2, "max_brake": 5, "speed": 10, "gap": 20},
    "controller": {"kind": "safe_mpc"},
    "sensors": {"jumps": [{"at": 1, "vehicle": 2, "by": 1.5}]},
}


@pytest.fixture(scope="module")
def jumped(tmp_path_factory):
    """Return the folder of a run in which a position jumps, and what the run printed."""
    folder = tmp_path_factory.mktemp("jump")
    (folder / "jump.yaml").write_text(json.dumps(SCENARIO))
    result = command(folder, "run", "jump.yaml", "--out", "out")
    assert result.returncode == 0, result.stderr
    return folder / "out", result.stdout


def test_the_summary_and_the_terminal_say_what_who_when_and_how_much(jumped):
    folder, printed = jumped
    assert summary(folder)["breaches"] == [
        {
            "vehicle": 2,
            "quantity": "position",
            "noticed_by": [2, 3],
            "time": 1.0,
            "excess": pytest.approx(1.5),
            "keys": ["controller.error_bounds.position", "controller.error_bounds.speed"],
        }
    ]
    assert printed.splitlines()[1:4] == [
        "  OUTSIDE BOUNDS: an assumption of the guarantee proved false",
        "    from 1 s, the position of vehicle 2 did not fit its speed, "
        "by up to 1.5 m beyond the bounds (noticed by vehicles 2, 3)",
        "    check controller.error_bounds.position, controller.error_bounds.speed",
    ]


def test_the_count_is_that_of_the_traces_rows(jumped):
    rows = [row for row in trace(jumped[0]) if row["status"] == "outside_bounds"]
    assert len(rows) == summary(jumped[0])["outside_bounds"]
    assert (rows[0]["time"], rows[0]["vehicle"]) == ("1.0", "2")


def test_the_picture_marks_those_that_noticed(jumped):
    folder = jumped[0]
    first, *_, last = read_moments(folder / "trace.csv", load_scenario(folder / "scenario.yaml"), 5)
    assert [label_colour(car) for car in first.cars] == [WHITE] * 4
    assert [label_colour(car) for car in last.cars] == [WHITE, AMBER, AMBER, WHITE]
    shapes = header_shapes(*last, refitted(None, last.cars, 1), with_plans=False)
    assert "OUTSIDE BOUNDS: #2 #3" in [shape.text for shape in shapes]


def test_many_findings_take_a_few_lines_and_nonsense_none(jumped):
    breaches = Breaches(load_scenario(jumped[0] / "scenario.yaml"))
    for step in range(100):
        for quantity in ("position", "speed", "accel", "range", f"unknown {step}"):
            breaches.add(Breach(quantity, 0, step % 7), step=step, noticed_by=1 + step % 4)
        breaches.add(Breach("speed", 5 + step, 1.0), step=step, noticed_by=1)
    found = breaches.listed()
    assert len(found) == 16
    assert {entry["excess"] for entry in found} == {6}
    text = summary_text(summary(jumped[0]) | {"breaches": found}, jumped[0])
    assert text.count("noticed by") == 3
    assert "and 13 more" in text


def test_check_shows_what_was_drawn(jumped):
    key = "actual.lag={from: 0.5, to: 0.5}"
    result = called(jumped[0], "check", "scenario.yaml", "--set", key)
    assert "lag 0.5, 0.5, 0.5, 0.5" in result.stdout


@pytest.mark.slow
def test_a_sweep_counts_the_runs(jumped):
    folder = jumped[0].parent
    options = "--vary", "duration=0.5,2", "--seeds", 1, "--out", "study"
    result = command(folder, "sweep", "jump.yaml", *options)
    assert "outside bounds" in result.stdout
    with open(folder / "study" / "runs.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [int(row["outside_bounds"]) for row in rows] == [0, summary(jumped[0])["outside_bounds"]]
    assert "breaches" not in rows[0]
