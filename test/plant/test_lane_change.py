"""The whole platoon changes lanes among SUMO's drivers, with the real libsumo."""

import numpy as np
import pytest
from helpers import SCENARIOS, called, command, simulate, summary

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.simulation.assembly.traffic import build_route
from aoi_dmpc_ros.simulation.loop import Loop
from aoi_dmpc_ros.views.replay import in_their_lanes, read_moments

pytestmark = pytest.mark.engines
QUICK = {"step": 0.25, "controller.horizon": 10, "vehicles.count": 3}
EMPTY = QUICK | {"traffic.vehicles_per_hour": None}
OURS = [f"aoi_dmpc.{number}" for number in (1, 2, 3)]
SUMO = SCENARIOS / "sumo"
CAR_FOLLOWING_MODELS = [
    "ACC", "BKerner", "CACC", "CC", "Daniel1", "EIDM", "IDM", "IDMM", "Krauss", "KraussOrig1",
    "KraussPS", "KraussX", "PWagner2009", "SmartSK", "W99", "Wiedemann",
]  # fmt: skip


@pytest.fixture
def libsumo():
    return pytest.importorskip("libsumo")


def test_it_overtakes_a_slow_lorry_and_returns_once_it_is_past(libsumo, tmp_path):
    (tmp_path / "own.rou.xml").write_text(
        """<routes><vType id="slow" maxSpeed="12" length="15" sigma="0" lcKeepRight="0" lcStrategic="-1"
        lcCooperative="0"/><vehicle id="lorry" type="slow" depart="0" departLane="1" departPos="420"
        departSpeed="12"><route edges="wide hill works end"/></vehicle></routes>"""
    )
    keys = {"traffic.route_files": [str(tmp_path / "own.rou.xml")], "duration": 45.0}
    keys["manoeuvres"] = [
        {"at": 1.0, "lane": "left"},
        {"at": 15.0, "lane": "right", "patience": 30},
    ]
    scenario = load_scenario("motorway", EMPTY | keys)
    loop, route, sides, vehicle = Loop(scenario), build_route(scenario), [], libsumo.vehicle
    for step in loop:
        truth = step.after
        positions = [state[0] for state in truth.states]
        assert loop.plant.strangers.positions() == pytest.approx(positions, abs=1e-3)
        x, y, _, heading = route.pose(positions[0], 16.5, truth.sideways)
        off = (complex(x, y) - complex(*vehicle.getPosition(OURS[0]))) * np.exp(-1j * heading)
        # In a bend, a lane beside the first is ahead or behind by its distance times the angle turned.
        assert abs(off.imag) < 0.05 and abs(off.real) < 0.01 + 0.4 * truth.sideways
        if truth.sideways != step.before.sideways:
            sides.append(truth.sideways)
            lead = vehicle.getPosition(OURS[-1])[0] - vehicle.getPosition("lorry")[0]
    assert sides == pytest.approx([3.2, 0.0]) and lead > 16.5
    assert not truth.unfinished and not truth.sumo_collisions and truth.states[0][1] > 21.0


@pytest.mark.parametrize("seed", range(4))
def test_in_traffic_it_takes_only_room_that_no_one_needs(libsumo, seed):
    sides = ["left", "right"] * 3
    keys = {"seed": seed, "duration": 60.0, "traffic.vehicles_per_hour": 600}
    keys["manoeuvres"] = [{"at": 5.0 * n, "lane": side} for n, side in enumerate(sides)]
    changes, vehicle = 0, libsumo.vehicle
    for step in Loop(load_scenario("motorway", QUICK | keys)):
        if step.after.sideways != step.before.sideways:
            changes += 1
            assert step.after.strangers[1:] == (0, 0)
        if changes:
            assert step.commands[0].status in ("ok", "limited")
        assert min(map(vehicle.getAcceleration, vehicle.getIDList())) >= -4.5 - 1e-6
        assert np.nanmin(step.after.least_gaps) >= 1.0
    assert changes and not step.after.sumo_collisions


def test_a_lane_that_ends_or_does_not_exist_is_not_taken(libsumo):
    plan = [
        {"at": 0.1 * n, "lane": side, "patience": 1.0}
        for n, side in enumerate(["right", "left", "left"])
    ]
    _, metrics = simulate("motorway", EMPTY | {"duration": 4.0, "manoeuvres": plan})
    assert metrics["unfinished_manoeuvre_indices"] == [0, 2]
    assert metrics["lane_changes"] == [[1.25, pytest.approx(3.2)]]


def test_the_animation_shows_the_new_lane(libsumo, tmp_path):
    keys = QUICK | {"traffic.vehicles_per_hour": 0, "duration": 1.0}
    keys["manoeuvres"] = "[{at: 0.25, lane: left}]"
    sets = [word for key, value in keys.items() for word in ("--set", f"{key}={value}")]
    assert command(tmp_path, "run", "motorway", *sets, "--out", "out").returncode == 0
    folder = tmp_path / "out"
    moments = read_moments(folder / "trace.csv", load_scenario(folder / "scenario.yaml"), 10)
    moments = in_their_lanes(folder / "summary.json", moments)
    assert [cars[-1].sideways for _, cars in moments] == pytest.approx([0.0, 0.0, 3.2, 3.2])
    (folder / "summary.json").write_text('{"lane_changes": [1]}')
    assert "summary.json: is missing, or" in called(tmp_path, "animate", "out").stderr


def test_a_road_with_no_lanes_refuses_it():
    with pytest.raises(InputError, match=r"manoeuvres\[0\].lane: needs traffic"):
        load_scenario("speed_wave", {"manoeuvres": [{"at": 1.0, "lane": "left"}]})


@pytest.mark.parametrize("model", [0.0, 2.5])
@pytest.mark.parametrize("place", range(490, 660, 24))
def test_the_room_ahead_allows_for_weak_brakes(libsumo, tmp_path, place, model):
    (tmp_path / "own.rou.xml").write_text(
        f"""<routes><vehicle id="parked" depart="0" departLane="2" departPos="{place}">
        <route edges="wide"/><stop lane="wide_2" endPos="{place}" duration="99"/></vehicle></routes>"""
    )
    keys = {"traffic.route_files": [str(tmp_path / "own.rou.xml")], "duration": 1.5}
    keys |= {"vehicles.gap": 130.0, "controller.error_bounds.model": model}
    keys["manoeuvres"] = [{"at": 0.0, "lane": "left"}]
    _, metrics = simulate("motorway", EMPTY | keys)
    assert not metrics["recoveries"] and not metrics["limited"]
    assert place < 650 or "lane_changes" in metrics


def test_it_changes_lanes_ahead_of_a_driver_with_cacc(libsumo, tmp_path):
    result = command(tmp_path, "run", SUMO / "cacc_lane_change.yaml", "--out", "out")
    assert result.returncode == 0, result.stderr
    assert summary(tmp_path / "out")["complete"]


def beside_a_driver(folder, model, place, keys):
    """Return a loop of two vehicles, with a driver at ``place`` m in lane 1. Our tail is at 100 m."""
    (folder / "own.rou.xml").write_text(
        f"""<routes><vType id="kind" carFollowModel="{model}" maxSpeed="20" lanesCount="2"
        lcKeepRight="0" lcSpeedGain="0"/><vehicle id="driver" type="kind" depart="0" departLane="1"
        departPos="{place}" departSpeed="20"><route edges="road"/></vehicle></routes>"""
    )
    keys = keys | {"traffic.route_files": [str(folder / "own.rou.xml")], "duration": 0.6}
    return Loop(load_scenario(SUMO / "cacc_lane_change.yaml", keys))


@pytest.mark.parametrize("model", CAR_FOLLOWING_MODELS)
@pytest.mark.parametrize(("place", "sideways"), [(10, 3.2), (97, 0.0)], ids=["far", "close"])
def test_each_model_of_driver_is_left_its_gap(libsumo, tmp_path, model, place, sideways):
    *_, last = beside_a_driver(tmp_path, model, place, {})
    assert libsumo.vehicle.getLaneID("driver") == "road_1"
    assert last.after.sideways == pytest.approx(sideways)
    assert not last.after.sumo_collisions


def test_sumos_model_of_trains_ends_the_run_in_order(libsumo, tmp_path):
    with pytest.raises(InputError, match="SUMO refuses"):
        list(beside_a_driver(tmp_path, "Rail", 10, {}))


@pytest.mark.parametrize(
    ("side", "place", "moves"), [("right", 10, True), ("right", 97, False), ("left", 10, False)]
)
def test_in_left_hand_traffic_the_sides_are_the_drivers(libsumo, tmp_path, side, place, moves):
    # As netconvert --lefthand lays a road out. It runs along x, so y points to the left.
    text = (SUMO / "straight.net.xml").read_text().replace(",-", ",")
    (tmp_path / "left.net.xml").write_text(text.replace("<net ", '<net lefthand="true" '))
    keys = {
        "traffic.net": str(tmp_path / "left.net.xml"),
        "manoeuvres": [{"at": 0.3, "lane": side}],
    }
    loop = beside_a_driver(tmp_path, "Krauss", place, keys)
    *_, last = loop
    route = build_route(load_scenario(SUMO / "cacc_lane_change.yaml", keys))
    _, our_y, *_ = route.pose(last.after.states[0][0], 4.0, last.after.sideways)
    _, sumos_y = libsumo.vehicle.getPosition(OURS[0])
    assert our_y == pytest.approx(1.6 if moves else 4.8)
    assert sumos_y == pytest.approx(our_y)
