"""The shield around baselines and plug-ins, and with no trust in the radio."""

from pathlib import Path

import numpy as np
import pytest
from helpers import called, gaps_of, inputs_of, simulate
from wild_policies import Tapped

from aoi_dmpc_ros import api
from aoi_dmpc_ros.simulation.loop import Loop

CARS = {"count": 4, "length": 4.0, "lag": 0.5, "max_accel": 2.5, "max_brake": 9.0, "speed": 25.0}
STOP_IN_SILENCE = {
    "duration": 12,
    "vehicles": CARS | {"gap": 9.0},
    "leader": {"events": [{"at": 4, "accel": -9}]},
    "network": {"outages": [{"start": 4, "end": 99}]},
    "sensors": {},
}
CRUISE = STOP_IN_SILENCE | {"leader": {}, "network": {"link": {"success": 0.9}}, "duration": 40}


@pytest.fixture(autouse=True)
def examples(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "examples")


def drive(keys, **controller):
    return simulate("speed_wave", keys | {"controller": controller})


@pytest.mark.parametrize("kind", ["path", "ploeg", "wild_policies:Random"])
def test_the_shield_turns_a_collision_into_a_kept_gap(kind):
    assert drive(STOP_IN_SILENCE, kind=kind)[1]["min_gap"] < 0.0
    metrics = drive(STOP_IN_SILENCE, kind=kind, shield=True)[1]
    assert metrics["min_gap"] >= 1.0
    assert metrics["min_gap_kept"]


def test_a_list_shields_only_some_followers():
    steps = drive(STOP_IN_SILENCE, kind="wild_policies:Random", shield=[True, False, True])[0]
    first, second, third = gaps_of(steps).min(axis=0)
    assert min(first, third) >= 1.0
    assert second < 0.0


def test_a_shield_that_need_not_act_changes_nothing():
    waves = CRUISE | {"leader": {"events": [{"at": 1, "accel": -1}, {"at": 4, "accel": 0}]}}
    waves |= {"vehicles.gap": 32.0, "duration": 10}
    alone, shielded = (drive(waves, kind="acc", shield=on)[0] for on in (False, True))
    assert np.ptp(inputs_of(alone)[:, 1:]) > 0.5
    assert (inputs_of(alone) == inputs_of(shielded)).all()


def test_path_can_be_written_as_a_plug_in():
    keys = CRUISE | {"leader": {"events": [{"at": 2, "accel": -2}, {"at": 5, "accel": 0}]}}
    keys |= {"duration": 10, "network.link.success": 1.0}
    built_in = drive(keys, kind="path", spacing=7.0)[0]
    own = drive(
        keys, kind="shielded_control:Path", hear_leader=True, range_sensor=True, params={"gap": 7.0}
    )[0]
    assert inputs_of(own) == pytest.approx(inputs_of(built_in), abs=1e-9)


class Noting(api.Controller):
    """Keeps its speed, and notes what it is told."""

    told = None

    def __init__(self, scenario, vehicle):
        pass

    def plan(self, measurement, forecasts):
        Noting.told.append((measurement, forecasts[measurement.ahead]))
        return api.Plan([[0.0]])


def test_a_plug_in_is_told_the_gap_that_the_shield_needs():
    """Like cars need ``min_gap`` and the way of the data's age. The advice adds 0.3 m and 0.02 s."""
    Noting.told = []
    keys = CRUISE | {"vehicles.count": 2, "duration": 20, "network.forecast_risk": 0.002}
    steps = drive(keys | {"vehicles.gap": 30.0}, kind=f"{__name__}:Noting", shield=True)[0]
    for (measurement, forecast), step in zip(Noting.told, steps, strict=True):
        assert forecast.lasting[0].link == 3  # Three losses in a row have a chance of 0.001.
        assert measurement.safe_gap == pytest.approx(1.0 + 0.3 + 25.0 * (0.3 + 0.02), abs=1e-3)
        if measurement.step > 5:
            assert measurement.room == pytest.approx(29.0 - 2.5 * step.commands[1].age, abs=1e-3)
    Noting.told = []
    drive(keys | {"duration": 0.1}, kind=f"{__name__}:Noting")
    assert Noting.told[0][0].safe_gap is None


def test_a_plug_in_that_heeds_the_advice_stays_clear_of_the_shield():
    def share_limited(spare):
        steps = drive(
            CRUISE | {"network.forecast_risk": 1e-4},
            kind="shielded_control:KeepClear",
            shield=True,
            range_sensor=True,
            params={"spare": spare},
        )[0]
        return np.mean([one.status == "limited" for step in steps for one in step.commands[1:]])

    assert share_limited(0.5) == 0.0
    assert share_limited(-3.0) > 0.01


class Thrifty(api.Controller):
    """Brakes and speeds up in turn. With ``params.reuse``, every plan is in the same array."""

    def __init__(self, scenario, vehicle):
        self._inputs = np.zeros((1, 1))
        self._reuses = scenario.controller.params["reuse"]

    def plan(self, measurement, forecasts):
        self._inputs[0, 0] = -9.0 if measurement.step % 6 < 3 else 2.5
        return api.Plan(self._inputs if self._reuses else self._inputs.copy())


def test_a_plug_in_that_reuses_its_array_changes_no_packet_on_the_air():
    keys = CRUISE | {"duration": 2, "vehicles.gap": 14.0, "network.delay": 0.2}
    kinds = [f"{__name__}:Thrifty", "safe_mpc", "safe_mpc"]
    reused, fresh = (
        drive(keys, kind=kinds, shield=True, params={"reuse": reuse}) for reuse in (True, False)
    )
    assert (inputs_of(reused[0]) == inputs_of(fresh[0])).all()
    assert reused[1]["outside_bounds"] == 0


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (None, "must return a Plan; got None"),
        (api.Plan([[0.0], [1.0, 2.0]]), "must fill its Plan with numbers"),
        (api.Plan([[0.0]], planned_age=np.inf), "must fill its Plan with numbers"),
        (api.Plan([[0.0]], promised_path=[np.nan] * 6), "must give a finite"),
        (api.Plan([[0.0]], drift=np.inf), "must give a finite"),
    ],
)
def test_a_plan_that_would_upset_other_vehicles_is_refused(monkeypatch, plan, message):
    monkeypatch.setattr(Noting, "plan", lambda *_: plan)
    with pytest.raises(api.PlatoonError, match=f"at step 0, vehicle 2 {message}"):
        drive(CRUISE, kind=f"{__name__}:Noting")


def test_behind_the_shield_a_plug_in_cannot_call_a_promise_broken(monkeypatch):
    monkeypatch.setattr(Noting, "plan", lambda *_: api.Plan([[0.0]], status="broken_promise"))
    keys = CRUISE | {"duration": 1, "vehicles.gap": 30.0}
    for shield, status in ((True, "ok"), (False, "broken_promise")):
        steps = drive(keys, kind=f"{__name__}:Noting", shield=shield)[0]
        assert {one.status for step in steps for one in step.commands[1:]} == {status}


def test_a_sweep_varies_a_plug_ins_parameter(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2] / "examples"), prepend=":")
    controller = "{kind: 'shielded_control:KeepClear', shield: true, range_sensor: true}"
    result = called(
        tmp_path,
        *("sweep", "emergency_stop", "--set", f"controller={controller}", "--set", "duration=4"),
        *("--vary", "controller.params.spare=0,9", "--seeds", 1, "--jobs", 1, "--out", "out"),
    )
    assert result.returncode == 0, result.stderr
    rows = np.genfromtxt(tmp_path / "out/runs.csv", delimiter=",", names=True)
    assert rows["mean_gap"][1] > rows["mean_gap"][0] + 0.5


def least_gap_behind_a_liar(sensors, **controller):
    """The leader brakes fully after 30 s, and sends the packets of a twin that speeds up instead."""
    keys = CRUISE | {"vehicles.count": 2, "network.link.success": 1.0}
    keys |= {"vehicles.gap": 17.0, "sensors": sensors, "controller": controller}
    loop, twin = (
        Loop(
            api.load_scenario("speed_wave", keys | {"leader.events": [{"at": 30, "accel": accel}]})
        )
        for accel in (-9.0, 1.0)
    )
    lies = []
    twin.vehicles[1] = Tapped(twin.vehicles[1], lambda packet: lies.append(packet) or packet)
    list(twin)
    loop.vehicles[1] = Tapped(loop.vehicles[1], lambda packet: lies[packet.step])
    return gaps_of(list(loop)).min()


@pytest.mark.parametrize(
    "controller",
    [{"kind": "safe_mpc", "range_sensor": True}, {"kind": "path", "spacing": 4.0, "shield": True}],
)
def test_without_trust_a_predecessor_that_lies_is_not_hit(controller):
    radar = {"range": 0.3, "range_rate": 0.1, "delay": 0.1}
    assert least_gap_behind_a_liar(radar, **controller) < 0.0
    assert least_gap_behind_a_liar(radar, **controller, trust_radio=False) >= 1.0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"controller": {"kind": "safe_mpc"}}, "only with controller.range_sensor"),
        ({"controller": {"kind": ["acc", "safe_mpc", "acc"]}}, "only with controller.range_sensor"),
        ({"controller": {"kind": "ploeg"}}, "only behind the shield"),
        (
            {"controller.range_sensor": True, "manoeuvres": [{"at": 1, "leave": 2}]},
            "must be true with manoeuvres",
        ),
    ],
)
def test_distrust_is_refused_where_safety_needs_the_radio(keys, message):
    with pytest.raises(api.InputError, match=f"controller.trust_radio: .*{message}"):
        api.load_scenario("speed_wave", CRUISE | keys | {"controller.trust_radio": False})


def test_without_trust_a_platoon_can_start_at_its_cruising_gap():
    keys = CRUISE | {"duration": 5, "vehicles.gap": 5.0}
    metrics = drive(keys, kind="safe_mpc", range_sensor=True, trust_radio=False)[1]
    assert metrics["limited"] == 0


def test_without_trust_a_start_that_is_too_fast_for_the_sensor_names_its_range():
    keys = CRUISE | {"vehicles.gap": 60.0, "sensors.max_range": 30.0}
    with pytest.raises(api.InputError, match=r"does not stop it within sensors\.max_range"):
        drive(keys, kind="safe_mpc", range_sensor=True, trust_radio=False)


def test_the_shield_is_refused_around_the_papers_controller():
    with pytest.raises(api.InputError, match=r"controller\.shield: is not part of tube_mpc"):
        api.load_scenario("paper", {"controller.shield": True})
