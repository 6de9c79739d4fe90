"""``api.Simulation``: the loop, stepped by hand."""

from pathlib import Path

import numpy as np
import psutil
import pytest
from helpers import SCENARIOS

from aoi_dmpc_ros import api
from aoi_dmpc_ros.radio.ns3.program import find_ns3

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
HARD = {
    "duration": 6,
    "vehicles.count": 4,
    "leader.events": [{"at": 2, "accel": -9}],
    "sensors": {"range": 0.1, "range_rate": 0.1, "speed": 0.05},
}
PERFECT = {"duration": 1, "vehicles.count": 3, "network": {}}


def stop(**keys):
    return api.load_scenario("emergency_stop", HARD | keys)


def drive(simulation, policy, seed=None):
    """Return the observations of a whole run."""
    seen = [simulation.reset(seed)]
    while not simulation.done:
        seen.append(simulation.step({n: policy(n, one) for n, one in seen[-1].items()}))
    return seen


def assert_same_trace(result, other):
    table = other.table()
    for name, column in result.table().items():
        if name != "solve_ms":
            np.testing.assert_array_equal(column, table[name], name)
    for name, value in result.metrics.items():
        assert "solve_ms" in name or value == other.metrics[name], name


def test_with_no_driven_vehicle_each_reset_gives_the_trace_of_run(monkeypatch):
    monkeypatch.setattr("aoi_dmpc_ros.stepping._MOST_UNCOUNTED", 100)
    simulation = api.Simulation(stop(seed=5))
    for seed, meant in ((1, 1), (None, 5)):
        drive(simulation, None, seed)
        assert_same_trace(simulation.result(), api.run(stop(seed=meant)))


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("shielded_control:KeepClear", {"controller.shield": True, "network.delay": 0.1}),
        ("shielded_control:Path", {"controller.shield": True, "controller.hear_leader": True}),
        ("own_control:Follow", {"network.senders_per_slot": 1}),
    ],
)
def test_a_plugin_called_by_hand_gives_the_trace_of_its_run(monkeypatch, kind, keys):
    monkeypatch.syspath_prepend(EXAMPLES)
    scenario = stop(**{"controller.kind": kind}, **keys)
    module, _, name = kind.partition(":")
    plugins = {n: getattr(__import__(module), name)(scenario, n) for n in (2, 4)}

    def policy(number, seen):
        for packet in seen.packets.values():
            plugins[number].receive(packet)
        return plugins[number].plan(seen.measurement, seen.forecasts)

    simulation = api.Simulation(scenario, driven=[2, 4])
    drive(simulation, policy)
    assert_same_trace(simulation.result(), api.run(scenario))


def test_an_observation_is_of_the_step_that_its_command_is_for():
    simulation = api.Simulation(api.load_scenario("emergency_stop", PERFECT), driven=[3])
    assert simulation.reset()[3].packets == {}
    for step in range(1, 4):
        seen = simulation.step({3: -1.0})[3]
        states = simulation.states
        assert seen.measurement.step == step
        assert seen.measurement.state.tolist() == states[2].tolist()
        assert seen.measurement.range == states[1][0] - states[2][0] - 4.0
        assert seen.packets[2].step == step - 1
        assert seen.forecasts[2].age == 1
    assert states[2][2] == pytest.approx(np.expm1(-0.3 / 0.5))  # A lag of 0.5 s, for 0.3 s.


@pytest.mark.parametrize(("kind", "shield"), [("safe_mpc", False), ("acc", True), ("acc", False)])
def test_full_throttle_collides_unless_the_vehicle_has_a_shield(kind, shield):
    keys = {"controller.kind": ["safe_mpc", kind, "safe_mpc"], "controller.shield": shield}
    simulation = api.Simulation(stop(**keys), driven=[3])
    seen = drive(simulation, lambda *_: 1e3)
    result = simulation.result()
    is_shielded = shield or kind == "safe_mpc"
    assert (np.nanmin(result.gaps[:, 2]) >= 1.0) == is_shielded
    assert result.metrics["collided"] != is_shielded
    assert [one[3].shield_acted for one in seen[1:]] == (result.inputs[:, 2, 0] != 2.5).tolist()
    assert [one[3].status for one in seen[1:]] == result.statuses[:, 2].tolist()


def test_the_speed_limit_is_not_taken_for_the_shield():
    scenario = api.load_scenario("emergency_stop", PERFECT | {"vehicles.max_speed": 25})
    simulation = api.Simulation(scenario, driven=[2])
    simulation.reset()
    assert not simulation.step({2: 2.0})[2].shield_acted
    assert simulation.result().inputs[0, 1, 0] < 0.1


@pytest.mark.parametrize(("notice", "hardest"), [(0.0, -9.0), (1.0, -3.0)])
def test_followers_keep_their_gap_behind_a_leader_that_is_driven_wildly(notice, hardest):
    luck = np.random.default_rng(0)
    simulation = api.Simulation(stop(**{"leader.notice": notice}), driven=[1])
    drive(simulation, lambda *_: luck.choice([-9.0, 2.5]))
    assert simulation.result().metrics["min_gap_kept"]
    assert simulation.result().inputs[1:, 0, 0].min() == pytest.approx(hardest, abs=0.5)


def test_the_papers_follower_keeps_clear_of_a_driven_vehicle_that_promises_nothing():
    keys = {"duration": 3, "vehicles.count": 2, "vehicles.max_accel": [2, 3], "vehicles.gap": 20}
    keys |= {"vehicles.max_brake": [2, 3], "network": {}, "controller": {"terminal": "braking"}}
    simulation = api.Simulation(api.load_scenario("paper", keys), driven=[1])
    drive(simulation, lambda _, seen: 2.0 if seen.measurement.step < 5 else -2.0)
    assert set(simulation.result().statuses[:, 1]) == {"ok"}
    assert simulation.result().metrics["min_gap_kept"]


def test_the_manuals_example_keeps_its_gap():
    page = (EXAMPLES.parent / "docs" / "guides" / "learning.md").read_text("utf-8")
    names = {}
    exec(page.split("```python")[1].split("```")[0], names)
    assert names["simulation"].result().metrics["min_gap_kept"]


def test_a_subsystem_takes_its_inputs():
    scenario = api.load_scenario(SCENARIOS / "systems" / "unstable_scalar.yaml")
    simulation = api.Simulation(scenario, driven=[1])
    simulation.reset()
    with pytest.raises(api.PlatoonError, match="within its limits"):
        simulation.step({1: [0.3]})
    assert simulation.step({1: [-0.1]})[1].measurement.state == pytest.approx([1.2 * 0.5 - 0.1])


@pytest.mark.parametrize(
    "commands",
    [None, 1.0, {2: 0}, {2: 0, 3: 0, 4: 0}]
    + [{2: 0, 3: bad} for bad in (np.nan, None, "fast", [1, 2], api.Plan(np.array([[3.0]])))],
)
def test_a_refused_command_moves_nothing(commands):
    simulation = api.Simulation(stop(), driven=[2, 3])
    simulation.reset()
    with pytest.raises(api.PlatoonError, match="step: "):
        simulation.step(commands)
    assert simulation.step({2: 0, 3: np.float32(0)})[2].measurement.step == 1


@pytest.mark.parametrize("driven", [[0], [5], [2, 2], [2.5], "all"])
def test_unknown_vehicles_are_refused(driven):
    with pytest.raises(api.InputError, match="driven: must list vehicles from 1 to 4"):
        api.Simulation(stop(), driven)


def test_calls_out_of_order_say_what_to_do():
    simulation = api.Simulation(stop(duration=0.1))
    for call in (simulation.step, simulation.result):
        with pytest.raises(api.PlatoonError, match=r"call reset\(\) first"):
            call()
    drive(simulation, None)
    with pytest.raises(api.PlatoonError, match="has ended"):
        simulation.step()
    simulation.close()
    simulation.close()
    assert simulation.result().metrics["steps"] == 1


def test_changing_an_observation_changes_no_run():
    def vandal(number, seen):
        seen.measurement.state[:] = 0.0
        for packet in seen.packets.values():
            packet.state[:] = 1e3
        for forecast in seen.forecasts.values():
            forecast.ahead[:] = 0
        return 1.0

    first, second = (api.Simulation(stop(duration=3), driven=[2]) for _ in range(2))
    drive(first, vandal)
    drive(second, lambda *_: 1.0)
    assert_same_trace(first.result(), second.result())


@pytest.mark.engines
def test_closing_ends_sumo():
    libsumo = pytest.importorskip("libsumo")
    simulation = api.Simulation(api.load_scenario(SCENARIOS / "sumo" / "late_demand.yaml"), [2])
    simulation.reset()
    simulation.step({2: 0.0})
    simulation.close()
    assert not libsumo.simulation.isLoaded()


@pytest.mark.engines
@pytest.mark.slow
def test_closing_ends_ns3():
    if find_ns3() is None:
        pytest.skip("needs ns-3")
    before = set(psutil.Process().children())
    simulation = api.Simulation(api.load_scenario(SCENARIOS / "ns3_highway.yaml"))
    simulation.reset()
    simulation.step()
    assert set(psutil.Process().children()) - before
    simulation.close()
    assert not set(psutil.Process().children()) - before
