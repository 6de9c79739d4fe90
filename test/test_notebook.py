"""Scenarios from Python's and NumPy's values, and results as tables."""

import csv
import re
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pytest

from aoi_dmpc_ros import api
from aoi_dmpc_ros.report.recording import Recording
from aoi_dmpc_ros.scenario.load import scenario_text, shipped_scenarios
from aoi_dmpc_ros.simulation.loop import Loop

TOP = Path(__file__).resolve().parents[1]
SYSTEMS = TOP / "test" / "scenarios" / "systems" / "unstable_scalar.yaml"
FILE = """
step: 0.1
duration: 2
seed: 3
vehicles: {count: 3, speed: 20, gap: [30, 40], max_accel: 2.5, max_brake: 9}
network: {link: {success: [0.9, 0.2], transition: [[0.7, 0.3], [0.1, 0.9]]}}
controller: {kind: [safe_mpc, acc], range_sensor: true}
"""


def test_a_mapping_of_numpy_values_is_the_scenario_of_its_file(tmp_path):
    (tmp_path / "a.yaml").write_text(FILE)
    vehicles = {"count": np.int8(3), "speed": np.array(20), "gap": range(30, 50, 10)}
    keys = {
        "step": np.float32(0.1),
        "duration": np.float64(2),
        "vehicles": MappingProxyType(vehicles | {"max_accel": 2.5, "max_brake": 9}),
        "network.link.success": (np.float16(0.9), 0.2),
        "network.link.transition": np.array([[0.7, 0.3], [0.1, 0.9]], np.float32),
        "controller": {"kind": np.array(["safe_mpc", "acc"])},
    }
    scenario = api.load_scenario(keys, {"seed": np.uint64(3), "controller.range_sensor": np.True_})
    assert scenario_text(scenario) == scenario_text(api.load_scenario(tmp_path / "a.yaml"))
    assert list(keys["controller"]) == ["kind"]  # The caller's mapping is left as it was.


def test_a_matrix_is_nested_lists():
    matrix = np.eye(2).view(np.matrix)  # Each of its rows is a matrix again.
    scenario = api.load_scenario("emergency_stop", {"network.link.transition": matrix})
    assert scenario.network.link.transition == [[1.0, 0.0], [0.0, 1.0]]


@pytest.mark.parametrize("name", shipped_scenarios())
def test_a_scenario_loads_again_with_other_values(name):
    again = api.load_scenario(api.load_scenario(name), {"seed": 7})
    assert scenario_text(again) == scenario_text(api.load_scenario(name, {"seed": 7}))


def test_paths_in_a_mapping_start_at_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    keys = api.load_scenario("emergency_stop").model_dump(exclude_none=True)
    scenario = api.load_scenario(keys | {"leader": {"trace": {"file": Path("drive.csv")}}})
    assert Path(scenario.leader.trace.file) == tmp_path.resolve() / "drive.csv"


def endless():
    inner = []
    inner.append(inner)
    return inner


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "scenario: vehicles: is required"),
        ({"stepp": 1}, "the nearest is step"),
        ({3: 1}, "3: is not a known key"),
        ({"vehicles": {(1, 2): 3}}, "vehicles"),
        ({"step": np.nan}, "step: must be a finite number"),
        ({"step": {0.1}}, "step: must be a valid number"),
        ({"step": endless()}, "step: is nested deeper"),
    ],
)
def test_a_bad_mapping_is_explained(keys, words):
    with pytest.raises(api.InputError, match=words):
        api.load_scenario(keys)


@pytest.mark.parametrize(
    ("name", "keys"),
    [("emergency_stop", {"cut_ins": [{"at": 0.2, "ahead_of": 3}]}), (SYSTEMS, {})],
)
def test_the_table_is_the_trace(tmp_path, monkeypatch, name, keys):
    monkeypatch.setattr("aoi_dmpc_ros.report.result._BATCH", 7)
    monkeypatch.setattr("aoi_dmpc_ros.report.plot.save_plot", lambda *given: given[-1].touch())
    scenario = api.load_scenario(name, keys | {"duration": 0.5})
    recording = Recording(scenario, tmp_path)
    for step in Loop(scenario):
        recording.add(step)
    recording.close()
    with open(tmp_path / "trace.csv", newline="") as file:
        written = {column[0]: column[1:] for column in zip(*csv.reader(file), strict=True)}
    table = api.run(scenario).table()
    assert list(table) == list(written)
    assert tuple(table.pop("status")) == written["status"]
    assert table["vehicle"].dtype.kind == "i"
    for column in set(table) - {"solve_ms"}:
        np.testing.assert_array_equal(table[column], [float(c or "nan") for c in written[column]])


def test_a_run_that_keeps_no_steps_has_an_empty_table():
    result = api.run(api.load_scenario("emergency_stop", {"duration": 0.2}), keep_steps=False)
    assert result.states.shape == (0, 6, 3)
    assert result.table()["gap"].shape == (0,)


def test_the_manuals_example_gives_a_data_frame(monkeypatch):
    pytest.importorskip("pandas")
    monkeypatch.setenv("MPLBACKEND", "agg")
    page = (TOP / "docs" / "reference" / "api.md").read_text("utf-8")
    names = {"api": api}
    exec(re.search(r"## In a notebook.*?```python(.*?)```", page, re.DOTALL)[1], names)
    assert names["trace"].query("step == 0").gap.tolist()[1:] == pytest.approx([30, 35, 40])
