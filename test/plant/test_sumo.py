"""The platoon among SUMO's drivers, with the real libsumo."""

import importlib.util
import math
import runpy
from pathlib import Path

import numpy as np
import pytest
from helpers import SCENARIOS, command, simulate, summary, trace

from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.report.data_files import demand_warnings
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.simulation.assembly.traffic import build_route
from aoi_dmpc_ros.simulation.loop import Loop
from aoi_dmpc_ros.views.cars import Car
from aoi_dmpc_ros.views.map_scene import MapScene

pytestmark = pytest.mark.engines
QUICK = {"step": 0.25, "controller.horizon": 10, "vehicles.count": 2}
EMPTY = QUICK | {"traffic.vehicles_per_hour": None}


@pytest.fixture
def libsumo():
    return pytest.importorskip("libsumo")


def own_traffic(folder, vehicles):
    (folder / "own.rou.xml").write_text(f"<routes>{vehicles}</routes>")
    return EMPTY | {"traffic.route_files": [str(folder / "own.rou.xml")]}


def test_the_shipped_network_is_current():
    tool = runpy.run_path(str(Path(__file__).parents[2] / "tools" / "motorway_network.py"))
    assert tool["NET"].read_text("utf-8") == tool["network"]()


@pytest.mark.slow
def test_sumo_mirrors_the_platoon_which_obeys_the_limits(libsumo):
    scenario = load_scenario("motorway", QUICK)
    loop, route, in_works = Loop(scenario), build_route(scenario), []
    for step in loop:
        positions = [state[0] for state in step.after.states]
        assert loop.plant.strangers.positions() == pytest.approx(positions, abs=1e-3)
        assert np.nanmin(step.after.least_gaps) >= 1.0
        there = libsumo.vehicle.getPosition3D("aoi_dmpc.1")
        assert route.pose(positions[0], 16.5)[:3] == pytest.approx(there, abs=0.01)
        if libsumo.vehicle.getRoadID("aoi_dmpc.1") == "works":
            in_works.append(step.after.states[0][1])
    assert 16.0 < max(in_works) <= 16.67 + 0.01 and step.after.sumo_collisions == 0
    assert np.interp(1000.0, *route.grades().T) == pytest.approx(0.03, abs=0.003)


def test_the_road_starts_about_as_full_as_the_flow_makes_it(libsumo):
    counts = []
    for seed in range(5):
        scenario = load_scenario(
            "motorway", QUICK | {"seed": seed, "traffic.vehicles_per_hour": 1800}
        )
        Loop(scenario)
        counts.append(libsumo.vehicle.getIDCount() - 2)
    route = build_route(scenario)
    assert np.mean(counts) == pytest.approx(
        0.5 * (np.diff(route.starts) / route.limits).sum(), rel=0.25
    )


def test_a_seed_repeats_and_another_differs(libsumo):
    first, again, other = (
        simulate("motorway", QUICK | {"duration": 5.0, "seed": seed})[0][-1].after.others.tolist()
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_the_leader_stops_behind_a_vehicle_from_a_route_file(libsumo, tmp_path):
    parked = """<vehicle id="parked" depart="0" departLane="1" departPos="500"><route edges="wide"/>
        <stop lane="wide_1" endPos="500" duration="999"/></vehicle>"""
    loop = Loop(load_scenario("motorway", own_traffic(tmp_path, parked) | {"duration": 50.0}))
    for step in loop:
        assert loop.plant.strangers.positions() == pytest.approx(
            [s[0] for s in step.after.states], abs=1e-3
        )
    gap = (
        libsumo.vehicle.getLanePosition("parked")
        - 5.0
        - libsumo.vehicle.getLanePosition("aoi_dmpc.1")
    )
    assert step.after.stranger_gaps[0] == pytest.approx(gap) and 1.0 <= gap < 5.0
    assert step.after.states[0][1] == 0.0


def test_sumo_sees_a_collision_that_we_cause(libsumo):
    keys = {"duration": 8.0, "controller": {"kind": "acc", "time_gap": 0.1}, "vehicles.gap": 2.0}
    keys |= {"vehicles.max_brake": [9.0, 3.0], "leader.events": [{"at": 1.0, "accel": -9.0}]}
    _, metrics = simulate("motorway", keys | {"vehicles.count": 2, "traffic.vehicles_per_hour": 0})
    assert metrics["sumo_collisions"] == 1 and metrics["min_gap"] < 0.0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"duration": 400.0}, "traffic.route: is too short"),
        ({"traffic.lane": 0}, "from lane 'wide_0' onto edge 'hill' .* change lanes"),
        ({"traffic.lane": 3}, "traffic.lane"),
        ({"traffic.route": {"from": "end", "to": "wide"}}, "no way leads"),
        ({"traffic.route": {"from": "wide", "to": "x"}}, "traffic.route.to"),
        ({"traffic.route": {"from": "wide"}}, "traffic.route"),
        ({"traffic.net": "/no/such.net.xml"}, "traffic.net: .* cannot be read"),
        ({"traffic.net": __file__}, "traffic.net: .* is not a SUMO network"),
        ({"traffic.route_files": ["/no/such.rou.xml"]}, "SUMO refuses"),
        ({"step": 0.0125}, "milliseconds"),
    ],
)
def test_bad_input_gets_a_clear_message(libsumo, keys, message):
    with pytest.raises(InputError, match=message):
        Loop(load_scenario("motorway", EMPTY | keys))


def test_a_run_whose_sumo_was_taken_over_says_so(libsumo):
    older, _ = (Loop(load_scenario("motorway", EMPTY)) for _ in range(2))
    with pytest.raises(PlatoonError, match="another run"):
        older.step()


def test_without_sumo_the_message_says_how_to_install_it():
    if importlib.util.find_spec("libsumo"):
        pytest.skip("SUMO is installed")
    with pytest.raises(InputError, match=r"traffic: needs SUMO; .*libsumo"):
        Loop(load_scenario("motorway"))


@pytest.mark.slow
@pytest.mark.nodes
def test_the_nodes_give_the_same_run(libsumo, tmp_path):
    keys = QUICK | {"duration": 3.0, "manoeuvres": "[{at: 0.5, merge: 2}, {at: 1, lane: left}]"}
    keys["traffic.vehicles_per_hour"] = 300
    sets = [word for key, value in keys.items() for word in ("--set", f"{key}={value}")]
    for name, more in (("run", []), ("live", ["--speed", "max"])):
        done = command(tmp_path, name, "motorway", *sets, *more, "--out", name)
        assert done.returncode == 0, done.stderr
    assert trace(tmp_path / "run") == trace(tmp_path / "live")
    here, there = (summary(tmp_path / name) for name in ("run", "live"))
    assert math.isfinite(here["energy_per_km"]) and here["energy_per_km"] == there["energy_per_km"]
    assert here["lane_changes"] == there["lane_changes"]
    assert there["unfinished_manoeuvres"] == there["sumo_collisions"] == 0


def test_poses_and_pictures_are_those_of_the_real_road(libsumo):
    from aoi_dmpc_ros.nodes import convert
    from aoi_dmpc_ros.nodes.display.frames import poses
    from aoi_dmpc_ros.nodes.display.messages import Markers

    scenario = load_scenario("motorway", QUICK | {"duration": 2.0})
    truth = [*Loop(scenario)][-1].after
    pose = poses(convert.truth_message(truth, scenario.step, []), scenario)[0]
    heading = math.radians(90.0 - libsumo.vehicle.getAngle("aoi_dmpc.1"))
    x, y = libsumo.vehicle.getPosition("aoi_dmpc.1")
    assert (pose.position.x, pose.position.y) == pytest.approx((x, y), abs=0.01)
    assert 2.0 * math.asin(pose.orientation.z) == pytest.approx(heading, abs=1e-3)

    cars = [Car(n, 16.5, s[0], s[1], n - 1, 36.0, 1) for n, s in enumerate(truth.states, 1)]
    shapes = [*MapScene(build_route(scenario)).to_scale(cars, truth.others)]
    drawn = {
        s.number: np.vstack([p for p, _ in s.patches]) for s in shapes if s.group == "vehicles"
    }
    assert drawn[1][:, 0].max() == pytest.approx(0.0, abs=0.01)
    nearest = np.hypot(*(truth.others[:, :2] - (x, y)).T).argmin()
    front = (complex(*truth.others[nearest, :2]) - complex(x, y)) * np.exp(-1j * heading)
    assert drawn[-1 - nearest][:, 0].max() == pytest.approx(front.real, abs=0.3)
    assert len(Markers("platoon").message(shapes).markers) == len(shapes)


@pytest.mark.parametrize("name", ["check", "run"])
def test_demand_that_begins_after_the_run_draws_a_warning(libsumo, tmp_path, name):
    result = command(tmp_path, name, SCENARIOS / "sumo" / "late_demand.yaml", "--set", "duration=1")
    assert result.returncode == 0
    assert "departs at 25200 s" in result.stderr
    assert "set traffic.warm_up above 25200" in result.stderr


@pytest.mark.parametrize(
    ("demand", "warm_up", "is_late"),
    [
        ('<trip id="a" depart="100" from="wide" to="end"/>', 0.0, True),
        ('<trip id="a" depart="100" from="wide" to="end"/>', 99.0, False),
        ('<vehicle id="a" depart="0:00:01"><route edges="wide"/></vehicle>', 0.0, False),
        ('<trip id="a" depart="1:00:00:01" from="wide" to="end"/>', 0.0, True),
        ('<flow id="a" end="9" number="9" from="wide" to="end"/>', 0.0, False),
        ('<interval begin="60" end="99"><flow id="a" number="9" from="wide"/></interval>', 0.0, True),
        ('<vType id="a"/>', 0.0, False),
    ],
)  # fmt: skip
def test_the_warning_comes_just_when_sumo_shows_no_one(libsumo, tmp_path, demand, warm_up, is_late):
    keys = own_traffic(tmp_path, demand) | {"traffic.warm_up": warm_up, "duration": 3.0}
    scenario = load_scenario("motorway", keys)
    assert bool(demand_warnings(scenario)) == is_late
    list(Loop(scenario))
    is_empty = libsumo.vehicle.getIDCount() == scenario.count
    assert is_empty == (is_late or demand.startswith("<vType"))
