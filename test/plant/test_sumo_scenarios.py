"""SUMO's scenarios as people have them: side streets, rings, configurations and additional files."""

import shutil
import tempfile

import numpy as np
import pytest
from helpers import SCENARIOS, called

from aoi_dmpc_ros import api
from aoi_dmpc_ros.scenario.digest import scenario_digest
from aoi_dmpc_ros.scenario.load import scenario_text
from aoi_dmpc_ros.simulation.assembly.traffic import build_route
from aoi_dmpc_ros.simulation.loop import Loop
from aoi_dmpc_ros.study.grid import data_files

pytestmark = pytest.mark.engines
SUMO = SCENARIOS / "sumo"
QUICK = {"step": 0.25, "controller.horizon": 10}
CONFIG = """<configuration>
  <input><net-file value="straight.net.xml"/><routes v="late.rou.xml"/>
    <additional-files value="stops.add.xml, more/loop.add.xml"/></input>
  <output><fcd-output value="fcd.xml"/></output> <report><log value="log.txt"/></report>
  <begin value="7:00:00"/> <step-length value="1"/> <default.speeddev value="0"/>
  <collision.action value="warn"/> <lateral-resolution value="0.8"/>
  <gui_only><gui-settings-file value="absent.xml"/></gui_only>
</configuration>"""


@pytest.fixture(autouse=True)
def libsumo():
    return pytest.importorskip("libsumo")


def load(name, keys=None):
    return api.load_scenario(SUMO / f"{name}.yaml", QUICK | (keys or {}))


def edited(folder, name, edits):
    text = (SUMO / name).read_text()
    for old, new in edits.items():
        assert old in text
        text = text.replace(old, new)
    (folder / name).write_text(text)
    return folder / name


def mirrored(scenario):
    """Return a run's last truth, after checking at each step that SUMO agrees with the plant."""
    loop = Loop(scenario)
    for step in loop:
        truth = step.after
        assert loop.plant.strangers.positions() == pytest.approx(truth.states[:, 0], abs=1e-3)
        assert np.nanmin(truth.least_gaps) >= 1.0
    assert truth.sumo_collisions == 0
    return truth


def test_the_platoon_takes_the_main_road(libsumo):
    scenario = load("shortest_way")
    assert build_route(scenario).edges == ("west", "bend", "east")
    mirrored(scenario)
    assert libsumo.vehicle.getRoadID("aoi_dmpc.1") == "east"


@pytest.mark.parametrize(
    ("speed", "via", "taken"),
    [
        (10, [], "bend"),
        (27, [], "bend"),
        (28, [], "street"),
        (10, ["street"], "street"),
        (28, "bend", "bend"),
    ],
)
def test_of_two_ways_the_quicker_is_taken_unless_via_says(tmp_path, speed, via, taken):
    """The bend's 540 m take 18 s, as do the street's 500 m at 27.8 m/s."""
    edits = {'state="m"': 'state="M"', 'speed="10"': f'speed="{speed}"'}
    keys = {"traffic.net": edited(tmp_path, "ramp.net.xml", edits), "traffic.route.via": via}
    assert build_route(load("shortest_way", keys)).edges == ("west", taken, "east")


def test_a_quicker_way_that_yields_is_passed_over(tmp_path):
    net = edited(tmp_path, "ramp.net.xml", {'speed="10"': 'speed="50"'})
    assert "bend" in build_route(load("shortest_way", {"traffic.net": net})).edges


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"traffic.route.via": "street"},
            "onto edge 'east' .* give way.* 1,000 m to the end of edge 'street'$",
        ),
        (
            {"traffic.route.from": "street"},
            "500 m to .* 'street', or the 1,000 m from edge 'east' to edge 'east'",
        ),
        ({"traffic.route.via": "bendd"}, "traffic.route.via: .* nearest names are 'bend'"),
        ({"traffic.route.via": ["east", "bend"]}, "no way leads a passenger from 'east' to 'bend'"),
        ({"traffic.route.to": "bend"}, "too short.* end of edge 'east', 2,040 m on"),
        (
            {"traffic.route.to": "west", "vehicles.gap": 400},
            "it has 500 m, and the leader starts 508 m",
        ),
        ({"traffic.route.to": ["east"]}, "traffic.route: must have an edge"),
        ({"traffic.route.over": "bend"}, "traffic.route: must have an edge"),
        ({"traffic.net": None}, "traffic.net: is required"),
    ],
)
def test_a_refusal_names_the_edge_and_how_far_the_platoon_could_get(keys, words):
    with pytest.raises(api.InputError, match=words):
        Loop(load("shortest_way", keys))


@pytest.mark.parametrize(
    "route", [{}, {"traffic.route": {"from": "north", "via": "south", "to": "north"}}]
)
def test_a_ring_is_lapped(libsumo, route):
    scenario = load("ring", route)
    position = mirrored(scenario).states[0, 0]
    assert position == pytest.approx(20.0 * 120.0, rel=0.01)
    pose = build_route(scenario).pose(position, 4.0)
    assert pose[:2] == pytest.approx(libsumo.vehicle.getPosition("aoi_dmpc.1"), abs=0.01)


def test_a_route_back_to_its_first_edge_is_a_ring_in_a_short_run_too(libsumo):
    route = {"from": "north", "via": "south", "to": "north"}
    scenario = load("ring", {"traffic.route": route, "duration": 5})
    pose = build_route(scenario).pose(mirrored(scenario).states[0, 0], 4.0)
    assert pose[:2] == pytest.approx(libsumo.vehicle.getPosition("aoi_dmpc.1"), abs=0.01)


def test_a_route_that_passes_a_lane_twice_is_refused():
    with pytest.raises(api.InputError, match="passes lane 'north_0' more than once"):
        Loop(load("ring", {"traffic.route.via": ["south", "north"]}))


def test_on_a_short_ring_the_leader_keeps_clear_of_its_own_tail(tmp_path):
    """At 20 m/s, the follower's time gap alone would be longer than the ring of 160 m."""
    net = edited(tmp_path, "ring.net.xml", {'length="500"': 'length="80"'})
    keys = {"traffic.net": net, "controller.time_gap": 9.0, "duration": 90}
    truth = mirrored(load("ring", keys))
    assert truth.stranger_gaps[0] == pytest.approx(160.0 - 8.0 - truth.gaps[1])
    assert 5.0 < truth.states[0, 1] < 160.0 / 9.0
    with pytest.raises(api.InputError, match="ring of 160 m, and the platoon is 208 m long"):
        Loop(load("ring", keys | {"vehicles.gap": 200}))


def test_the_leader_allows_for_its_own_tails_brakes_though_strangers_have_weaker(tmp_path):
    net = edited(tmp_path, "ring.net.xml", {'length="500"': 'length="40"'})
    keys = {"traffic.net": net, "controller.stranger_brake": 4.0, "duration": 12}
    simulation = api.Simulation(load("ring", keys), driven=[1, 2])
    seen = simulation.reset()
    while not simulation.done:
        seen = simulation.step({1: 2.5, 2: 2.5 if seen[2].measurement.step < 16 else -9.0})
    (head, _, _), (tail, speed, _) = simulation.states
    assert speed == 0.0
    assert 1.0 <= tail - 4.0 + 80.0 - head < 3.0


def test_other_drivers_stay_on_a_ring(libsumo):
    loop = Loop(load("ring", {"traffic.vehicles_per_hour": 600}))
    loop.step()
    at_first = set(libsumo.vehicle.getIDList())
    list(loop)
    assert len(at_first) > 4
    assert set(libsumo.vehicle.getIDList()) == at_first


def test_a_platoon_changes_lanes_in_a_later_lap_and_goes_on(libsumo, tmp_path):
    lanes = {
        '250,250"/></edge>': '250,250"/><lane id="north_1" index="1" speed="20" length="500" shape="-3,0 -3,253 250,253"/></edge>',  # noqa: E501
        '0,0"/></edge>': '0,0"/><lane id="south_1" index="1" speed="20" length="500" shape="253,250 253,-3 0,-3"/></edge>',  # noqa: E501
        'incLanes="south_0"': 'incLanes="south_0 south_1"',
        'incLanes="north_0"': 'incLanes="north_0 north_1"',
        'response="0" foes="0"/>': 'response="00" foes="00"/><request index="1" response="00" foes="00"/>',
        "</net>": """<connection from="north" to="south" fromLane="1" toLane="1" dir="s" state="M"/>
            <connection from="south" to="north" fromLane="1" toLane="1" dir="s" state="M"/></net>""",
    }
    keys = {"traffic.net": edited(tmp_path, "ring.net.xml", lanes)}
    truth = mirrored(load("ring", keys | {"manoeuvres": [{"at": 80, "lane": "left"}]}))
    assert truth.sideways == 3.2
    assert libsumo.vehicle.getLaneID("aoi_dmpc.2") == "south_1"


def test_a_rerouter_does_not_divert_the_platoon(libsumo, tmp_path):
    (tmp_path / "away.add.xml").write_text(
        """<additional><route id="stop" edges="south"/><rerouter id="r" edges="south">
        <interval end="1e9"><routeProbReroute id="stop"/></interval></rerouter></additional>"""
    )
    keys = {"traffic.additional_files": [tmp_path / "away.add.xml"], "duration": 60}
    mirrored(load("ring", keys))
    assert libsumo.vehicle.getRoadID("aoi_dmpc.1") == "north"


@pytest.mark.parametrize(
    "keys",
    [{}, {"traffic.route_files": ["bus.rou.xml"], "traffic.additional_files": ["stops.add.xml"]}],
)
def test_a_bus_has_its_stop(libsumo, keys):
    mirrored(load("additional_file", keys))
    assert libsumo.vehicle.getStops("bus")[0].stoppingPlaceID == "halt"


@pytest.mark.parametrize(
    ("own", "added", "is_passed"),
    [
        ("r", '<phase duration="9" state="G"/></tlLogic>', True),
        ("G", '<phase duration="9" state="G"/><phase duration="9" state="r"/></tlLogic>', False),
        (
            "G",
            '<phase duration="9" state="G"/></tlLogic><wautJunction wautID="w" junctionID="light"/>',
            False,
        ),
    ],
)
def test_a_signal_runs_the_programme_of_an_additional_file(tmp_path, own, added, is_passed):
    net = edited(
        tmp_path, "signal.net.xml", dict.fromkeys(('state="r"', 'state="y"'), f'state="{own}"')
    )
    (tmp_path / "a.xml").write_text(
        f'<additional><tlLogic id="light" type="static" programID="new">{added}</additional>'
    )
    keys = {"traffic.net": net, "traffic.additional_files": [tmp_path / "a.xml"]}
    if is_passed:
        mirrored(load("red_light", keys))
    else:
        with pytest.raises(api.InputError, match="obey the signal 'light'"):
            Loop(load("red_light", keys))


@pytest.fixture
def stored(tmp_path):
    """The keys of a scenario whose files lie in a folder of the user's."""
    folder = tmp_path / "my town"
    (folder / "more").mkdir(parents=True)
    for name in ("straight.net.xml", "stops.add.xml"):
        shutil.copy(SUMO / name, folder)
    bus = (SUMO / "bus.rou.xml").read_text()
    (folder / "late.rou.xml").write_text(bus.replace('depart="0"', 'depart="25201"'))
    (folder / "more" / "loop.add.xml").write_text(
        f"""<additional><inductionLoop id="a" lane="road_0" pos="9" period="1" file="loop.xml"/>
        <edgeData id="b" file="{folder}/edges.xml"/></additional>"""
    )
    (folder / "town.sumocfg").write_text(CONFIG)
    return {"traffic": {"config": folder / "town.sumocfg", "route": {"from": "road", "to": "road"}}}


def test_a_configuration_gives_files_begin_and_options(libsumo, stored):
    mirrored(load("additional_file", stored))
    assert libsumo.simulation.getTime() == 25200.0 + 0.25 + 5.0
    assert libsumo.vehicle.getStops("bus")[0].stoppingPlaceID == "halt"
    assert libsumo.vehicle.getSpeedFactor("bus") == 1.0


def test_no_output_reaches_the_users_folder_or_stays_elsewhere(stored, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    before = set(tmp_path.rglob("*"))
    api.run(load("additional_file", stored))
    assert set(tmp_path.rglob("*")) == before


def test_what_is_overridden_is_named(stored, tmp_path):
    (tmp_path / "a.yaml").write_text(scenario_text(load("additional_file", stored)))
    done = called(tmp_path, "check", "a.yaml")
    assert done.stderr.splitlines() == [
        "warning: traffic.config: overridden: step-length (1 becomes 0.25), "
        "lateral-resolution (0.8 is dropped)",
        "warning: traffic.config: not written: fcd-output, log",
    ]
    assert "in all 3,000 m, from lane 'road_0'" in done.stdout
    assert (
        "set traffic.warm_up above 1\n"
        in called(tmp_path, "check", "a.yaml", "--set", "duration=0.5").stderr
    )


def test_a_key_replaces_the_configurations_files(libsumo, stored):
    mirrored(load("additional_file", stored | {"traffic.route_files": []}))
    assert "bus" not in libsumo.vehicle.getIDList()


def test_sweeps_and_hosts_know_every_file_of_a_configuration(stored):
    scenario = load("additional_file", stored)
    files = [section[key] for section, key in data_files(scenario.model_dump())]
    assert len(files) == 5
    digests = {scenario_digest(scenario)}
    for path in files:
        with open(path, "a") as file:
            file.write("\n")
        digests.add(scenario_digest(scenario))
    assert len(digests) == 6


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<net/>", "is XML of <net>, and not a configuration"),
        ("<configuration>", "damaged or unfinished XML"),
        ("<configuration/>", "traffic.net: is required"),
        (CONFIG.replace("stops.add", "lost.add"), "lost.add.xml: cannot be read"),
        (CONFIG.replace("default.speeddev", "no-such-option"), "SUMO refuses"),
    ],
)
def test_a_bad_configuration_is_explained(stored, text, words):
    stored["traffic"]["config"].write_text(text)
    with pytest.raises(api.InputError, match=words):
        Loop(load("additional_file", stored))
