"""The adapter, against the real ns-3."""

import os
import subprocess

import numpy as np
import psutil
import pytest
from helpers import COMMAND, SCENARIOS, recorded_rows, summary, trace, wait_for
from radio_trials import delivery_by_distance, radio, row_of, run_sweep_and_live
from scipy.stats import norm

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.radio.ns3.engine import Engine, Transmitter
from aoi_dmpc_ros.radio.ns3.program import build_program, find_ns3
from aoi_dmpc_ros.scenario.load import load_scenario

HIGHWAY = SCENARIOS / "ns3_highway.yaml"
AIRTIME = 40e-6 + 57 * 8e-6
"""Of 300 bytes at 6 Mbit/s: the preamble and header, and 57 symbols of 48 bits."""


@pytest.fixture
def ns3():
    if find_ns3() is None:
        pytest.skip("needs ns-3")
    build_program()


def broadcast(distances, offsets, slots, seconds=0.01, **transmitter):
    """Return the receptions and loads of each slot, for stations in a row."""
    given = {"power_dbm": 23, "bytes": 300, "rate_mbps": 6} | transmitter
    engine = Engine(len(distances), len(distances), 0, Transmitter(**given))
    places = np.column_stack([distances, np.zeros(len(distances))])
    return [engine.run(seconds, places, np.array([*enumerate(offsets)])) for _ in range(slots)]


@pytest.mark.engines
def test_range_follows_path_loss_and_shadowing(ns3):
    distances = np.array([0, 50, 200, 290, 400])
    heard = np.vstack([rows for rows, _ in broadcast(distances, [0.0], 1500)])[:, 1]
    shadowing = np.linspace(-12, 12, 481)[:, None]
    power = 23 - (40 * np.log10(distances[2:]) + 9.64) + shadowing
    lost = np.interp(power + 95 + 10 * np.log10(10 / 6), [5, 10, 15, 20], [1, 0.4, 0.015, 0.004])
    expected = np.average((power >= -85) * (1 - lost), 0, norm.pdf(shadowing[:, 0], scale=3))
    assert np.bincount(heard)[1:] / 1500 == pytest.approx([1.0, *expected], abs=0.04)


@pytest.mark.engines
def test_the_load_is_the_time_on_the_air(ns3):
    loads = [load for _, load in broadcast([0, 10, 20], [0.0, 0.003, 0.006], 50)]
    assert np.mean(loads) == pytest.approx(3 * AIRTIME / 0.01, rel=0.02)


@pytest.mark.engines
def test_senders_that_start_together_collide_and_staggered_ones_do_not(ns3):
    together, staggered = (
        sum(len(rows) for rows, _ in broadcast([0, 10], [0.0, later], 100)) for later in (0, 2e-4)
    )
    assert together < 20 and staggered > 190


@pytest.mark.engines
def test_a_packet_counts_from_the_step_at_which_it_arrives(ns3):
    # 2,000 bytes at 3 Mbit/s take 5.5 ms, which is into the third slot of 2 ms.
    keys = {"step": 0.002, "vehicles.count": 2, "controller": {"kind": "ploeg"}}
    network = {"ns3": {"bytes": 2000, "rate_mbps": 3}, "period": 0.02}
    ages = radio(load_scenario("speed_wave", keys | {"network": network}), 15)[0]
    assert ages[:, 0].tolist() == [1, 2, 3, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 3, 4]


@pytest.mark.engines
@pytest.mark.slow
def test_a_seed_repeats_and_an_outage_holds(ns3):
    keys = {"ns3": {"power_dbm": -13, "background": {"per_km": 60}}, "outages": [{"end": 1.0}]}
    first, again, other = (
        radio(row_of(3, {}, **keys).model_copy(update={"seed": seed}), 100)[0] for seed in (1, 1, 2)
    )
    assert (first == again).all() and (first != other).any() and (first[10] == 11).all()


@pytest.mark.engines
@pytest.mark.slow
def test_delivery_agrees_with_veins(ns3, shared):
    table = np.loadtxt(shared / "data/radio/veins_80211p_delivery.csv", delimiter=",", skiprows=1)
    theirs = table[(table[:, :5] == [0.06, 6, 10, 23, 500]).all(axis=1), 6]
    assert np.abs(delivery_by_distance(60, 10, 23, 500, 6, 10) - theirs).mean() <= 0.03


@pytest.mark.engines
@pytest.mark.slow
def test_a_run_keeps_its_rows_when_ns3_dies(ns3, tmp_path):
    run = [*COMMAND, "run", HIGHWAY, "--out", "out"]
    with subprocess.Popen(run, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: recorded_rows(tmp_path / "out") >= 12 or process.poll() is not None)
        (engine,) = psutil.Process(process.pid).children()
        engine.kill()
        assert "the ns-3 process died: Killed" in process.communicate(timeout=120)[1]
    result = summary(tmp_path / "out")
    assert process.returncode == 1 and not result["complete"]
    assert len(trace(tmp_path / "out")) == 6 * result["steps"] >= 12


@pytest.mark.engines
@pytest.mark.nodes
def test_run_sweep_and_the_nodes_agree(ns3, tmp_path):
    pytest.importorskip("rclpy")
    keys = ("duration=2", "vehicles.count=3", "network.write_deliveries=true", "network.jitter=0.2")
    run, live, swept = run_sweep_and_live(tmp_path, HIGHWAY, keys)
    assert 0.1 < run["channel_load"] < 0.3
    for key in ("channel_load", "exceeded_by_lead", "forecast_by_lead", "ns3_version"):
        assert run[key] == live[key] == swept[key]


def test_without_ns3_the_run_says_how_to_get_it(tmp_path):
    run, bare = [*COMMAND, "run", HIGHWAY], os.environ | {"PATH": str(tmp_path)}
    result = subprocess.run(run, cwd=tmp_path, env=bare, capture_output=True, text=True)
    assert result.returncode == 2 and "apt install g++ libns3-dev" in result.stderr


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        (HIGHWAY, {"network.ns3.rate_mbps": 5}, "rate_mbps: must be 3, 4.5"),
        (HIGHWAY, {"network.link.success": [0.5]}, "ns3: replaces network.link"),
        ("formation", {"network": {"ns3": {}}}, "ns3: applies to vehicles"),
    ],
)
def test_keys_that_do_not_suit_ns3_are_refused(name, keys, message):
    with pytest.raises(InputError, match=message):
        load_scenario(str(name), keys)
