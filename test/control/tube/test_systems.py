"""Textbook systems, run from plain scenarios with no gain given."""

import copy

import numpy as np
import pytest
import yaml
from helpers import SCENARIOS, command, summary
from scipy.linalg import block_diag, solve_discrete_are

from aoi_dmpc_ros import api
from aoi_dmpc_ros.control.tube import design
from aoi_dmpc_ros.control.tube.solver import cutting_planes
from aoi_dmpc_ros.simulation.loop import Loop

SYSTEMS = SCENARIOS / "systems"
LOSSY = {"network.link": {"success": [1.0, 0.6], "transition": [[0, 1], [1, 0]]}}
FREE = {"A": [[1]], "B": [[1]], "initial": [0], "inputs": {"lower": [-1], "upper": [1]}}
LISTENER = FREE | {"neighbours": [1]}


def box(*sizes):
    return {"lower": [-size for size in sizes], "upper": list(sizes)}


def scenario_of(*subsystems, **keys):
    keys = {"subsystems": copy.deepcopy(list(subsystems)), "step": 1.0, "duration": 1.0} | keys
    return api.load_scenario(str(SYSTEMS / "unstable_scalar.yaml"), keys)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        ("double_integrators_crash", 1e-3),
        ("consensus_refused", 1e-3),
        ("rendezvous", 1e-2),
        ("pendulum_falls", 1e-3),
        ("unstable_scalar", 1e-3),
        ("spring_chain", 1e-2),
        ("consensus", 1e-2),
        ("pendulum", 0.1),  # These two have process noise.
        ("tanks", 1.0),
    ],
)
def test_a_textbook_system_keeps_its_limits_and_reaches_its_target(name, tolerance):
    path = SYSTEMS / f"{name}.yaml"
    scenario = api.load_scenario(str(path), LOSSY) if path.exists() else api.load_scenario(name)
    result = api.run(scenario)
    assert (result.statuses == "ok").all() and result.metrics["peak_age"] > 1
    assert not result.metrics["diverged"] and result.metrics["error_growth"] < 0.5
    for index, given in enumerate(scenario.subsystems):
        members = [index, *(number - 1 for number in given.neighbours)]
        X = np.hstack([result.states[:, i, : len(scenario.subsystems[i].A)] for i in members])
        inputs = result.inputs[:, index, : len(given.B[0])]
        for limits, values in ((given.inputs, inputs), (given.states, X), (given.coupled, X)):
            if limits is not None:
                C, b = limits.half_spaces
                assert (values[:, : C.shape[1]] @ C.T <= b).all()
        errors = X[-10:] if given.outputs is None else X[-10:] @ np.array(given.outputs).T
        assert np.abs(errors).max() < tolerance


@pytest.mark.parametrize(
    "keys", [{}, {"states": box(50, 50, 50)}, {"disturbance": box(0, 0, 0.01)}]
)
@pytest.mark.parametrize("radius", [0.7, 1.0, 1.3])
def test_with_no_neighbours_and_no_active_limit_the_first_input_is_the_regulators(radius, keys):
    rng = np.random.default_rng(0)
    A, B, x = rng.normal(size=(3, 3)), rng.normal(size=(3, 2)), rng.normal(size=3)
    A *= radius / np.abs(np.linalg.eigvals(A)).max()
    Q, R = np.array([[2, 1, 0], [1, 3, 0], [0, 0, 0.5]]), np.diag([0.3, 2.0])
    root = {"A": A.tolist(), "B": B.tolist(), "initial": x.tolist(), "inputs": box(50, 50)}
    root |= {"output_weight": Q.tolist(), "input_weight": R.tolist()} | keys
    result = api.run(scenario_of(FREE, LISTENER, root, **{"controller.horizon": 2}))
    P = solve_discrete_are(A, B, Q, R)
    expected = -np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A @ x)
    assert result.inputs[0, 2] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("own", [[[0.5, 1], [0, 0.8]], [[1, 1], [0, 1]], [[1.1, 1], [0, 0.9]]])
def test_beside_a_drifting_neighbour_the_first_input_is_that_of_an_endless_horizon(own):
    coasting, B = [[1, 1], [0, 1]], [[0], [1]]
    outputs = np.array([[1, 0, -1, 0], [1, 0, 0, 0], [0, 1, 0, -2]])
    first = {"A": coasting, "B": B, "initial": [1, 0.3], "inputs": box(0.01)}
    second = {"A": own, "B": B, "initial": [-1, 0], "inputs": box(100), "neighbours": [1]}
    keys = {"controller.horizon": 2, "controller.worst_case_age": 1}
    result = api.run(scenario_of(first, second | {"outputs": outputs.tolist()}, **keys))
    A, B, P = block_diag(own, coasting), np.array([[0.0], [1], [0], [0]]), np.zeros((4, 4))
    for _ in range(300):
        gain = -np.linalg.solve(1 + B.T @ P @ B, B.T @ P @ A)
        P = outputs.T @ outputs + gain.T @ gain + (A + B @ gain).T @ P @ (A + B @ gain)
    assert result.inputs[0, 1] == pytest.approx(gain @ [-1, 0, 1, 0.3], abs=1e-8)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"coupled": box(5, 5)}, r"coupled.upper\[1\] depends on a mode.*\(eigenvalue 1\)"),
        (
            {"A": [[1.5]], "B": [[0]], "states": box(1)},
            r"states.upper\[0\] depends on a mode.*\(eigenvalue 1.5\)",
        ),
        (
            {"A": [[3]], "disturbance": box(0.5)},
            r"absorb only \d+% of the disturbance within.*inputs.*growing mode \(eigenvalue 3\)",
        ),
        ({"disturbance": box(1, 1)}, r"disturbance.lower: has size 2"),
        ({"disturbance": {"lower": [0.1], "upper": [1]}}, r"disturbance.lower: must be at most 0"),
    ],
)
def test_a_refusal_names_the_mode_or_the_limit(keys, words):
    with pytest.raises(api.InputError, match=rf"subsystems\[1\].*{words}"):
        api.run(scenario_of(FREE, LISTENER | keys))


def test_a_stable_law_that_is_too_slow_is_not_called_unstable():
    with pytest.raises(
        api.InputError, match=r"is stable, but its slowest mode takes 1,5\d\d steps"
    ):
        api.run(api.load_scenario("paper", {"step": 0.01}))


def test_a_subsystem_with_no_deviations_stays_with_cuts_however_much_work_they_take(monkeypatch):
    monkeypatch.setattr(cutting_planes, "_MOST_WORK", 0)
    result = api.run(scenario_of(FREE, LISTENER, FREE | {"initial": [4], "states": box(5)}))
    assert result.inputs[0, 2, 0] == pytest.approx(-1.0, abs=1e-4)


def test_the_plant_draws_its_noise_from_the_whole_box_by_the_seed():
    noisy = FREE | {"disturbance": {"lower": [-0.1], "upper": [0.3]}}
    draws = []
    for seed in (0, 0, 1):
        result = api.run(scenario_of(noisy, LISTENER, duration=60.0, seed=seed))
        draws.append(np.diff(result.states[:, 0, 0])[:59] - result.inputs[:59, 0, 0])
        assert -0.1 <= draws[-1].min() < -0.05 and 0.25 < draws[-1].max() <= 0.3
    assert (draws[0] == draws[1]).all() and (draws[0] != draws[2]).all()


def test_equal_subsystems_share_a_design_and_keep_their_own_names(monkeypatch):
    sets, compute = [], design.invariant_set
    monkeypatch.setattr(design, "invariant_set", lambda *given: sets.append(1) or compute(*given))
    limited = LISTENER | {"A": [[0.123]], "states": box(2)}
    loop = Loop(scenario_of(FREE, *[limited] * 4))
    assert len(sets) == 1
    assert loop.vehicles[4].controller.prediction.names[-1].startswith("subsystems[4].")


@pytest.mark.parametrize(("start", "lost"), [(0.99, False), (1.01, True)])
def test_a_state_has_diverged_once_no_input_can_bring_it_back(start, lost):
    # From x > 1, x+ = 2 x + u grows for every |u| <= 1.
    doubling = FREE | {"A": [[2]], "initial": [start]}
    metrics = api.run(scenario_of(FREE, LISTENER, doubling, duration=3.0)).metrics
    assert metrics["diverged"] == lost


@pytest.mark.slow
def test_a_run_that_diverges_says_so(tmp_path):
    doubling = FREE | {"A": [[10]], "initial": [1.5]}
    keys = {
        "step": 1.0,
        "duration": 320.0,
        "controller": {"horizon": 2},
        "subsystems": [doubling, LISTENER],
    }
    (tmp_path / "s.yaml").write_text(yaml.safe_dump(keys))
    result = command(tmp_path, "run", "s.yaml", "--out", "out")
    assert result.returncode == 1 and "DIVERGED" in result.stdout, result.stderr
    assert "Warning" not in result.stderr and summary(tmp_path / "out")["diverged"]


def test_an_error_that_grows_steadily_is_reported():
    # The first state is a constant push of 2, against which an input of 1 loses 1 a step.
    pushed = {"A": [[1, 0], [1, 1]], "B": [[0], [1]], "initial": [2, 0], "outputs": [[0, 1, 0]]}
    metrics = api.run(scenario_of(FREE, LISTENER | pushed, duration=40.0)).metrics
    assert metrics["error_growth"] == pytest.approx(2.0, abs=0.01)


@pytest.mark.slow
def test_the_chatter_ends_with_a_steady_age_or_a_target_off_the_limit():
    def peak(name, keys):
        scenario = api.load_scenario(str(SYSTEMS / name), keys | {"duration": 36.0})
        return np.abs(api.run(scenario).inputs[100:]).max()

    links = api.load_scenario("paper").network.model_dump(exclude_unset=True)
    assert peak("never_settles.yaml", {"network": {}, "controller.worst_case_age": 4}) < 0.1
    assert peak("steady_target.yaml", {"network": links}) < 0.01


def test_an_oscillator_gets_a_law_though_its_data_is_a_third_of_a_period_old():
    turn = [[0.5, 0.75**0.5], [-(0.75**0.5), 0.5]]
    first = {"A": turn, "B": [[0], [1]], "initial": [0.1, 0], "inputs": box(0.05)}
    second = first | {"inputs": box(1), "neighbours": [1], "outputs": [[1, 0, -1, 0]]}
    second["coupled"] = {"C": [[1, 0, -1, 0]], "b": [5]}
    result = api.run(scenario_of(first, second, duration=5.0, **{"controller.worst_case_age": 3}))
    assert (result.statuses == "ok").all()
