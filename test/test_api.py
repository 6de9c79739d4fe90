"""The Python API, plug-ins, and systems stated in a scenario."""

import copy
import gc
import pickle
import subprocess
import sys
from dataclasses import MISSING, dataclass, fields, replace
from pathlib import Path

import numpy as np
import pytest

from aoi_dmpc_ros import api, signals
from aoi_dmpc_ros.simulation.assembly.systems import subsystem_model

PLUGINS = {
    "controller.kind": "own_control:Follow",
    "network.scheduler": "own_control:Neediest",
    "network.senders_per_slot": 2,
    "network.horizon": 3,
    "duration": 8.0,
}


class TooEager(api.Controller):
    def __init__(self, scenario, vehicle):
        pass

    def plan(self, measurement, forecasts):
        return api.Plan([[99.0]])


class Insistent(TooEager):
    def plan(self, measurement, forecasts):
        return api.Plan(
            [[0.0]],
            link_weights={2: 50.0} if measurement.ahead == 2 and measurement.step >= 40 else None,
        )


class Everyone(api.Scheduler):
    def __init__(self, scenario):
        pass

    def plan(self, problem):
        return [problem.admissible.senders] * (problem.horizon - len(problem.fixed))


def run(name, overrides=None, **options):
    return api.run(api.load_scenario(name, overrides), **options)


def test_a_name_in_place_of_a_scenario_is_told_the_way():
    with pytest.raises(api.InputError, match="load_scenario"):
        api.run("paper")


def test_arrays_obey_the_dynamics():
    result = run("paper")
    assert result.states.shape == (80, 3, 3) and result.inputs.shape == (80, 3, 1)
    assert np.diff(result.states[:, :, 1], axis=0) == pytest.approx(0.3 * result.inputs[:-1, :, 0])
    assert result.gaps[:, 1:] == pytest.approx(-np.diff(result.states[:, :, 0], axis=1))
    lean = run("paper", keep_steps=False)
    assert not len(lean.states) and lean.metrics["min_gap"] == result.metrics["min_gap"]


def test_the_example_plugins_run(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "examples")
    metrics = run("speed_wave", PLUGINS).metrics
    assert metrics["channel_use"] == 2 and not metrics["collided"]


def test_a_controller_changes_its_link_weight():
    ages = run(
        "speed_wave",
        {
            "controller.kind": "test_api:Insistent",
            "network.senders_per_slot": 1,
            "network.horizon": 2,
            "duration": 9.0,
        },
    ).ages
    assert ages[50:, 2].mean() < 1.5 < 2.5 < ages[10:40, 2].mean()


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"controller.kind": "test_api:TooEager"}, "the first within its limits"),
        (
            {"network.scheduler": "test_api:Everyone", "network.senders_per_slot": 1},
            "admissible sets",
        ),
        ({"controller.kind": "no_such_module:Thing"}, "cannot import no_such_module"),
        ({"controller.kind": "pathlib:Path"}, "must be a subclass of aoi_dmpc_ros.api.Controller"),
        (
            {"network.scheduler": "optimal", "network.senders_per_slot": 1},
            "shorten network.horizon",
        ),
        ({"controller.kind": "save_mpc"}, "must be one of tube_mpc, safe_mpc"),
        ({"network.interference": [[1, 6]]}, r"network.interference\[0\]"),
        ({"network.broadcast_sets": [[1, 2]]}, "never lets vehicle 3 broadcast"),
        ({"manoeuvres": [{"at": 1, "leave": 2}, {"at": 2, "leave": 2}]}, r"manoeuvres\[1\].leave"),
        ({"vehicles.speed": [25, 30, 25, 25, 25, 25]}, "unsafe start of vehicle 2"),
        ({"vehicles.can_reverse": True}, "vehicles.can_reverse"),
        ({"controller.error_bounds.model": 9.5}, "must be below vehicles.max_brake"),
    ],
)
def test_misuse_is_explained(overrides, words):
    with pytest.raises(api.PlatoonError, match=words):
        run("speed_wave", overrides)


def with_keys(name, index, **keys):
    subsystems = copy.deepcopy(api.load_scenario(name).model_dump(exclude_none=True)["subsystems"])
    subsystems[index] |= keys
    return {"subsystems": subsystems}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"inputs": {"lower": [-1.05], "upper": [1.05]}},
            r"terminal set is empty.*subsystems\[1\].inputs",
        ),
        (
            {"states": {"C": [[0, 1]], "b": [30]}},
            r"subsystems\[1\].coupled.b\[0\].*cannot steer",
        ),
        (
            {"coupled": {"C": [[1, 0, -1, 0], [-1, 0, 1, 0]], "b": [-5, 5.01]}},
            r"empty.*subsystems\[1\].coupled",
        ),
        ({"terminal_gain": [[1, 1, -1, -1]]}, "does not stabilise"),
        ({"initial": [-4, 10]}, r"subsystems\[1\].initial.*coupled.b\[0\]"),
        ({"B": [[0], [1], [2]]}, r"subsystems\[1\].B: has size 3 by 1"),
        ({"neighbours": [2]}, r"subsystems\[1\].neighbours"),
        ({"target": [0, 1, 0, 0]}, "must stay put"),
        ({"output_weight": [1, -1]}, "positive semidefinite"),
        ({"input_weight": [0]}, "positive definite"),
        ({"inputs": {"C": [[1]], "b": [1]}}, "must be bounded"),
        ({"inputs": {"lower": [1], "upper": [2]}}, "room around the input 0"),
    ],
)
def test_a_system_that_cannot_work_is_refused_by_name(keys, words):
    with pytest.raises(api.InputError, match=words):
        run("two_predecessors", with_keys("two_predecessors", 1, **keys))


def test_a_continuous_model_is_sampled_exactly():
    keys = with_keys("two_predecessors", 0, A=[[0, 1], [0, -2]])
    model, decay = subsystem_model(api.load_scenario("two_predecessors", keys), 1), np.exp(-0.6)
    assert pytest.approx(np.array([[1, (1 - decay) / 2], [0, decay]])) == model.A
    assert model.B[:, 0] == pytest.approx([0.15 - (1 - decay) / 4, (1 - decay) / 2])


def test_the_formation_keeps_its_hexagons_and_finds_its_shape():
    result = run("formation")
    hexagon = np.array(api.load_scenario("formation").subsystems[0].inputs.C)
    reach = (result.inputs @ hexagon.T).max(axis=(0, 2))
    assert (reach <= [1, 3, 3]).all() and reach == pytest.approx([1, 3, 3], abs=1e-3)
    assert result.states[-1, 1:, :2] - result.states[-1, 0, :2] == pytest.approx(
        np.array([[-4, 3], [-4, -3]]), abs=0.1
    )


def test_subsystems_may_listen_to_each_other_and_a_root_may_have_limits():
    tank = {"A": [[0.8]], "B": [[1]], "inputs": {"lower": [-0.5], "upper": [0.5]}}
    pair = {"coupled": {"lower": [-4, -4], "upper": [4, 4]}, "outputs": [[1, -1], [1, 0]]}
    subsystems = [
        tank | pair | {"initial": [2], "neighbours": [2]},
        tank | pair | {"initial": [-2], "neighbours": [1]},
        tank | {"initial": [0.9], "states": {"lower": [-1], "upper": [1]}},
    ]
    result = run("formation", {"subsystems": subsystems})
    assert (result.statuses == "ok").all()
    assert result.states[-1] == pytest.approx(0.0, abs=1e-3)


@pytest.mark.slow
def test_a_general_system_goes_on_with_its_last_policy_and_says_so():
    result = run("two_predecessors", {"network.outages": [{"start": 6.0, "end": 30.0}]})
    assert "unguaranteed" in result.statuses[:, 1:]
    assert (np.abs(result.inputs[:, :, 0]) <= [1, 1.8, 3.2, 5.6]).all()


def test_help_imports_no_numerical_library(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "aoi_dmpc_ros", "--help"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "argparse" in imported and not imported & {
        "numpy",
        "scipy",
        "matplotlib",
        "casadi",
        "daqp",
        "osqp",
    }


class Steady(TooEager):
    def plan(self, measurement, forecasts):
        command = 0.01 * (sum(one.ahead[0] for one in forecasts.values()) - measurement.state[2])
        return api.Plan([[command]], clear=np.bool_(True))


class Meddling(Steady):
    """Plans the same, and then spoils all that it was handed."""

    def receive(self, packet):
        packet.step, packet.state[:], packet.plan[:] = -5, 0.0, 1.0

    def plan(self, measurement, forecasts):
        plan = super().plan(measurement, forecasts)
        measurement.step, measurement.state[:] = -5, 0.0
        for name in list(forecasts):
            forecasts.pop(name).ahead[:] = 99
        return plan


@pytest.mark.parametrize("name", ["speed_wave", "join_and_leave"])
def test_a_controller_may_change_what_it_is_handed(name):
    steady, meddling = (
        run(name, {"controller.kind": f"test_api:{kind}", "duration": 12.0})
        for kind in ("Steady", "Meddling")
    )
    assert np.abs(steady.inputs[:, 1:]).max() > 0.0
    for field in ("states", "ages", "age_forecasts"):
        assert np.array_equal(getattr(steady, field), getattr(meddling, field), equal_nan=True)


def test_a_plan_can_be_extended_as_a_frozen_dataclass():
    @dataclass(frozen=True)
    class Costed(api.Plan):
        cost: float = 0.0

    plan = replace(Costed([[0.0]], cost=2.0), status="mine")
    assert (vars(plan)["cost"], plan.status, plan.clear) == (2.0, "mine", True)


def test_a_run_leaves_the_garbage_collector_as_it_was():
    before = gc.get_threshold()
    run("speed_wave", {"duration": 1.0})
    with pytest.raises(api.PlatoonError, match="must plan finite"):
        run("speed_wave", {"controller.kind": "test_api:TooEager"})
    assert gc.get_threshold() == before and gc.isenabled()


@pytest.mark.parametrize("name", ["Measurement", "Packet", "Plan"])
def test_a_public_record_has_the_fields_and_defaults_of_its_compiled_namesake(name):
    public, compiled = getattr(api, name), getattr(signals, name)
    needed = [f for f in fields(public) if f.default is MISSING and f.default_factory is MISSING]
    given = [1 if one.type is int else np.ones(2) for one in needed]
    assert repr(public(*given)) == repr(compiled(*given))


@dataclass(frozen=True)
class Annotated(api.Plan):
    note: str = ""


class Loose(TooEager):
    """Uses the records as the ordinary dataclasses that they are, with NumPy's numbers."""

    def receive(self, packet):
        assert isinstance(copy.deepcopy(packet), api.Packet) and vars(packet)["sender"] >= 1

    def plan(self, measurement, forecasts):
        later = replace(measurement, step=np.int64(measurement.step), leads=np.False_)
        assert pickle.loads(pickle.dumps(later)).step == measurement.step
        return Annotated([[0.0]], status=np.str_("idle"), drift=np.float32(0.0), note="mine")


def test_a_controller_may_copy_and_extend_the_records():
    result = run("speed_wave", {"controller.kind": "test_api:Loose", "duration": 0.5})
    assert set(result.statuses[:, 1:].ravel()) == {"idle"}
