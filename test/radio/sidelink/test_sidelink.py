"""The sidelink's physics, and resources that stations pick for themselves."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import SCENARIOS, simulate
from radio_trials import run_sweep_and_live
from sidelink_trials import cruise, delivery_by_distance, highway, packet_of, published_curves

from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.radio.sidelink.air import Air
from aoi_dmpc_ros.radio.sidelink.grid import STANDARDS
from aoi_dmpc_ros.radio.sidelink.highway import Highway, path_gain
from aoi_dmpc_ros.radio.sidelink.sensing import pick
from aoi_dmpc_ros.radio.sidelink.size import packet_bytes
from aoi_dmpc_ros.radio.sidelink.stations import Stations
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.signals import PromisedPath
from aoi_dmpc_ros.simulation.assembly.radio import build_channel

HIGHWAY = SCENARIOS / "sidelink_highway.yaml"
LTE = STANDARDS["lte"]


def test_path_loss_is_winner_b1_on_both_sides_of_its_breakpoint():
    losses = -10.0 * np.log10(path_gain(np.array([1.0, 10.0, 150.0, 500.0])))
    assert losses == pytest.approx([57.36, 67.82, 91.80, 111.51], abs=0.01)


def chance_beside(other_subframe, other_subchannel, other_power):
    """Return the chance that station 2 decodes station 0, at -60 dBm, while station 1 sends too."""
    subframes, subchannels = np.array([[0, other_subframe, 9], [0, other_subchannel, 0]])
    air = Air(LTE, subframes, subchannels, np.array([1, 1, 1]), np.ones(3, bool))
    power = np.array([[1e-6], [other_power], [0.0]])
    return air.chances(power, np.array([0]), np.array([2])).item()


def test_interference_counts_fully_in_the_same_resource_and_leaks_into_the_next():
    assert chance_beside(1, 0, 1.0) == pytest.approx(1.0 - 1e-4)
    assert chance_beside(0, 0, 1e-6 / 10**0.6) == pytest.approx(0.6, abs=1e-3)  # 6 dB
    assert chance_beside(0, 1, 1e-6 * 10**1.7) == pytest.approx(0.6, abs=1e-3)  # 23 dB - 17 dB


def test_a_sender_hears_nothing_in_its_own_subframe():
    air = Air(LTE, np.array([5, 5, 6]), np.array([0, 3, 0]), np.ones(3, int), np.ones(3, bool))
    chances = air.chances(np.full((3, 3), 1e-6), np.arange(3), np.arange(3))
    assert (chances > 0.9).tolist() == [[0, 0, 1], [0, 0, 1], [1, 1, 0]]


def picks(reserved, energy=None, unheard=(), width=1):
    """Return the set of resources that 600 stations pick from ten subframes of four subchannels."""
    alike = [None if grid is None else np.tile(grid, (600, 1, 1)) for grid in (reserved, energy)]
    deaf = np.tile(np.isin(np.arange(10), unheard), (600, 1))
    rng = np.random.default_rng(0)
    chosen = pick(width, reserved=alike[0], energy=alike[1], unheard=deaf, rng=rng)
    return set(zip(*(numbers.tolist() for numbers in chosen), strict=True))


def test_a_station_avoids_what_is_reserved_and_what_it_could_not_hear():
    reserved = np.zeros((10, 4))
    reserved[:5, 1] = 1e-8
    free = {(subframe, 2) for subframe in range(5)} | {(n, c) for n in (5, 6) for c in range(3)}
    assert picks(reserved, unheard=(7, 8, 9), width=2) == free


def test_the_threshold_rises_by_3_db_until_a_fifth_is_left():
    reserved = 1e-11 * 2.0 ** (np.arange(40) // 3 + 0.5).reshape(10, 4)
    assert picks(reserved) == {divmod(n, 4) for n in range(9)}


def test_lte_picks_among_the_quietest_fifth():
    energy = np.arange(40.0, 0.0, -1.0).reshape(10, 4)
    assert picks(np.zeros((10, 4)), energy) == {divmod(n, 4) for n in range(32, 40)}


def clash_tail(keep, longest=600):
    """Return ``P(length > n)`` for a clash, which lasts from one move of either station to the next.

    A stay is a geometric sum of counters. With ``R(n)`` the chance that a station makes no move in
    ``n`` given steps, neither does with ``R(n)²``. Its differences are the tail of the time between moves.
    """
    counter = np.zeros(longest)
    counter[5:16] = 1.0 / 11.0
    stay, so_far = np.zeros(longest), counter
    for kept in range(longest // 5):
        stay += (1.0 - keep) * keep**kept * so_far
        so_far = np.convolve(so_far, counter)[:longest]
    outlasts = 1.0 - stay.cumsum()
    quiet = (outlasts[::-1].cumsum()[::-1] / outlasts.sum()) ** 2
    return np.diff(quiet) / np.diff(quiet)[0]


@pytest.mark.parametrize(
    ("keep", "mean", "over"),
    [(0.0, 5.3, [0.06, 0, 0]), (0.4, 8.6, [0.3, 0.05, 0]), (0.8, 25.3, [0.72, 0.46, 0.12])],
)
def test_clashes_last_as_long_as_the_closed_form_says(keep, mean, over):
    tail = clash_tail(keep)
    assert tail.sum() == pytest.approx(mean, abs=0.1)
    assert tail[[10, 20, 50]] == pytest.approx(over, abs=0.01)

    count, rng = 150, np.random.default_rng(0)
    road = Highway(vehicles=0, others=count, length=2000.0, rng=rng)
    stations = Stations(STANDARDS["nr"], road, keep=keep, power_dbm=23.0, rng=rng)
    lasted, lengths = np.zeros((count, count), int), []
    for interval in range(200 + round(80 * mean)):
        stations.prepare(np.ones(count, int))
        air = stations.air()
        stations.finish(air)
        deaf = np.triu(air.subframes[:, None] == air.subframes, 1)
        if interval > 200:
            lengths += lasted[~deaf & (lasted > 0)].tolist()
        lasted = np.where(deaf, lasted + 1, 0)
    assert len(lengths) > 1000
    assert np.mean(lengths) == pytest.approx(tail.sum(), rel=0.06)
    shares = [np.mean(np.array(lengths) > n) for n in (10, 20, 50)]
    assert shares == pytest.approx(tail[[10, 20, 50]], abs=0.03)


def test_delivery_against_distance_is_that_of_a_published_simulator(shared):
    setting = 100, 10, 20, 4
    theirs = published_curves(shared / "data/sidelink/ltev2x_mode4_pdr.csv")[setting]
    assert np.abs(delivery_by_distance(*setting, seconds=3, leaks=False) - theirs).mean() < 0.03


@pytest.mark.nodes
def test_a_packet_is_as_large_as_its_message():
    serialization = pytest.importorskip("rclpy.serialization")
    from aoi_dmpc_ros.nodes.convert import packet_message

    promising = replace(packet_of(30), promised_path=PromisedPath(*[1.0] * 6), queued=np.zeros(2))
    for packet in (packet_of(1), promising):
        message = packet_message(packet)
        assert packet_bytes(message) == packet_bytes(packet)
        # The message also has a header, a run's number, its tables' rows and some padding.
        assert (
            0 <= len(serialization.serialize_message(message)) - (packet_bytes(packet) - 40) <= 32
        )


def test_the_load_of_an_empty_road_is_the_other_vehicles_share_of_the_grid():
    keys = {"resources": "own", "leakage": False, "background": {}, "vehicles.count": 2}
    for plan_steps, subchannels in ((1, 1), (30, 2), (60, 4)):
        channel = build_channel(scenario := highway(**keys))
        cruise(scenario, 1, plan_steps, channel)
        assert channel.medium.load * 1000 == pytest.approx(subchannels)


def test_a_packet_that_fits_no_subframe_is_refused():
    with pytest.raises(PlatoonError, match=r"has 9\d\d bytes, and a subframe holds 760; lower"):
        cruise(highway(standard="lte"), 1, plan_steps=100)


@pytest.mark.parametrize("resources", ["own", "granted"])
def test_a_seed_repeats(resources):
    keys = {"resources": resources, "vehicles.gap": 300.0, "vehicles.count": 4}
    first = highway(**keys)
    again, other = (cruise(first.model_copy(update={"seed": seed}), 30) for seed in (0, 1))
    assert (cruise(first, 30) == again).all()
    assert (again != other).any()


@pytest.mark.slow
def test_the_highway_cruises_within_7_m_and_stops_safely():
    metrics = simulate(HIGHWAY)[1]
    assert metrics["settled_mean_gap"] <= 7.0
    assert metrics["min_gap_kept"]
    assert metrics["peak_age"] <= 3


@pytest.mark.slow
@pytest.mark.nodes
def test_the_sidelink_is_the_same_under_run_sweep_and_the_nodes(tmp_path):
    pytest.importorskip("rclpy")
    keys = ("duration=2", "vehicles.count=3", "vehicles.gap=500", "network.write_deliveries=true")
    run, live, swept = run_sweep_and_live(tmp_path, HIGHWAY, keys)
    assert run["peak_age"] > 1
    assert run["channel_load"] == live["channel_load"] == swept["channel_load"]


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        (HIGHWAY, {"step": 0.3}, "step: must be 0.02, 0.05 or 0.1"),
        (HIGHWAY, {"network.sidelink.keep": 0.9}, "keep: must be less than or equal to 0.8"),
        (HIGHWAY, {"network.link.success": [0.5]}, "sidelink: replaces network.link"),
        (HIGHWAY, {"network.ns3": {}}, "sidelink: conflicts with network.ns3"),
        ("formation", {"network": {"sidelink": {}}}, "sidelink: applies to vehicles"),
    ],
)
def test_keys_that_do_not_suit_the_sidelink_are_refused(name, keys, message):
    with pytest.raises(InputError, match=message):
        load_scenario(name, keys)
