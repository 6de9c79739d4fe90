"""Links that depend on distance."""

from dataclasses import replace

import numpy as np
import pytest
from radio_trials import BURSTY, row_of

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.distance_table import read_distance_table
from aoi_dmpc_ros.scenario.digest import scenario_digest
from aoi_dmpc_ros.simulation.assembly.radio import build_channel, build_network_controller
from aoi_dmpc_ros.simulation.loop import Loop
from aoi_dmpc_ros.simulation.reports import fleet_report

CURVE = [[100, 1.0], [300, 0.0]]


def apart(scenario, distance, speed=0.0):
    """Return the platoon with this distance between neighbours, growing at this speed."""
    states = [np.array([-n * distance, 25 - n * speed, 0]) for n in range(scenario.count)]
    return replace(Loop(scenario).plant.truth, states=tuple(states))


@pytest.mark.parametrize(
    ("chain", "distance", "share"),
    [({}, 5, 1.0), ({}, 150, 0.75), ({}, 2000, 0.0), (BURSTY, 200, 0.5 * (0.95 * 5 + 0.3) / 6)],
)
def test_delivery_follows_the_curve_times_the_chain(chain, distance, share):
    scenario = row_of(30, chain | {"by_distance": CURVE})
    channel, truth = build_channel(scenario), apart(scenario, distance)
    delivered = [len(channel.transmit(dict.fromkeys(range(1, 31)), truth)) for _ in range(400)]
    assert np.mean(delivered) / 30 == pytest.approx(share, abs=0.02)


@pytest.mark.parametrize(("speed", "age"), [(0.0, 1), (50.0, 7)])
def test_forecasts_use_the_expected_distance(speed, age):
    # From 50 m at 50 m/s it is 200 m after 3 s. There 0.5 ** 7 is the first power under 1 %.
    scenario = row_of(1, {"by_distance": CURVE}, "safe_mpc", horizon=50)
    report, truth = build_channel(scenario).report, apart(scenario, 50.0, speed)
    forecast = build_network_controller(scenario).step(report, fleet_report(truth)).forecasts[2][1]
    assert (forecast.ahead[0], forecast.ahead[-1], forecast.lasting[0].link) == (1, age, age)


@pytest.mark.parametrize(
    "text",
    [
        "distance,PDR\n100,1\n300,0.25\n",
        "100 1.0\n300 0.25\n",
        "PDR [%];Distance (km)\r\n25;0,3\r\n100;0,1\r\n",
        "distance_m,packet loss,samples\n100,0%,9\n300,75%,9\n",
    ],
)
def test_a_file_gives_the_curve(tmp_path, text):
    (tmp_path / "curve.csv").write_text(text)
    assert read_distance_table(tmp_path / "curve.csv").tolist() == [[100, 1.0], [300, 0.25]]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("distance,PDR\n10,99\n20,98\n", "line 2: the chance must lie from 0 to 1, or to 100"),
        ("distance,PDR\n10,1\n20,0.9\n10,0.8\n", "line 4: .* listed twice"),
        ("time,received\n0,1\n1,0\n", "needs one column headed 'distance'"),
        ([[10, 1.0], [10, 0.5]], "distances must rise"),
        ([[10, 1.0], [20, 50]], "chances lie from 0 to 1"),
    ],
)
def test_a_faulty_curve_is_refused(tmp_path, given, message):
    if isinstance(given, str):
        (tmp_path / "curve.csv").write_text(given)
        given = str(tmp_path / "curve.csv")
    with pytest.raises(InputError, match=rf"network\.link\.by_distance.*{message}"):
        Loop(row_of(1, {"by_distance": given}))


def test_nodes_compare_the_file_by_its_content(tmp_path):
    digests = []
    for name, far in (("a", 0.5), ("b", 0.5), ("c", 0.4)):
        (tmp_path / name).write_text(f"0,1\n100,{far}\n")
        digests.append(scenario_digest(row_of(1, {"by_distance": str(tmp_path / name)})))
    assert digests[0] == digests[1] != digests[2]


@pytest.mark.parametrize(
    "rows", ["-,-\n100,1\n300,0.25", "m,-\n100,1\n300,0.25", "[km],[%]\n0.1,100\n0.3,25"]
)
def test_a_row_of_units_belongs_to_the_headings(tmp_path, rows):
    (tmp_path / "curve.csv").write_text(f"distance,delivery\n{rows}\n")
    assert read_distance_table(tmp_path / "curve.csv").tolist() == [[100, 1.0], [300, 0.25]]
