"""Before the first step: sizes, refused starts, and what is shown meanwhile."""

import re
import signal
import subprocess
import sys
import tracemalloc
from itertools import combinations

import numpy as np
import pytest
from helpers import called, wait_for

from aoi_dmpc_ros import process
from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.network.forecast.ages import Outlook, forecast_ages
from aoi_dmpc_ros.network.scheduling.admissible import Admissible
from aoi_dmpc_ros.network.scheduling.max_age import AgeLimiter
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.loop import Loop

CARS = {"length": 4, "lag": 0.5, "max_accel": 2.5, "max_brake": 9, "speed": 25, "gap": 18}
BURSTY = {"success": [0.95, 0.2], "transition": [[0.97, 0.03], [0.1, 0.9]]}
WIDE = {"success": [0.5] * 64, "transition": np.eye(64).tolist()}


def platoon(count, kind="acc", **network):
    keys = {"vehicles": {**CARS, "count": count}, "controller": {"kind": kind}, "network": network}
    return Scenario.model_validate({"step": 0.1, "duration": 1, **keys})


def test_forecasts_take_memory_in_proportion_to_links_and_slots():
    slots, links = 400, 20
    success, transition = np.full((slots, links, 2), 0.01), np.full((links, 2, 2), 0.5)
    outlook = Outlook(transition[:, 0], np.ones(links, int), success, transition)
    tracemalloc.start()
    ages = forecast_ages(outlook, np.ones((slots, links), bool), 0.1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert ages[-1, 0] == np.ceil(np.log(0.1) / np.log(0.99)) and peak < 10 * success.nbytes


@pytest.mark.parametrize("kind", ["path", "safe_mpc"])
def test_set_up_does_work_in_proportion_to_the_vehicles(kind):
    def calls(count):
        scenario, events = platoon(count, kind, link=BURSTY), []
        sys.setprofile(lambda *_: events.append(None))
        try:
            Loop(scenario)
        finally:
            sys.setprofile(None)
        return len(events)

    calls(2)  # Imports and caches come first.
    assert calls(120) < 4.4 * calls(30)


@pytest.mark.parametrize(
    ("count", "network", "words"),
    [
        (1000, {"link": WIDE}, "states of network.link (64)"),
        (1000, {"senders_per_slot": 2, "horizon": 1000}, "network.horizon (1,000)"),
        (
            600,
            {"senders_per_slot": 2, "horizon": 1, "scheduler": "optimal", "link": BURSTY},
            "optimal",
        ),
    ],
)
def test_a_product_of_sizes_is_refused_by_name(count, network, words):
    with pytest.raises(InputError, match=re.escape(words)):
        Loop(platoon(count, **network))


def test_long_forecasts_for_many_vehicles_are_refused_by_name():
    with pytest.raises(InputError, match=r"safe_mpc: .*vehicles\.count"):
        Loop(load_scenario("tunnel", {"vehicles.count": 600, "step": 0.02}))


def test_a_search_for_a_guaranteed_age_is_shorter_with_more_links(monkeypatch):
    steps = []
    monkeypatch.setattr(AgeLimiter, "_viable", lambda _, start, budget: steps.append(budget))
    for count in (5, 1000):
        with pytest.raises(InputError, match="limited search"):
            Loop(platoon(count, senders_per_slot=2, max_age=3))
    assert steps[1] < steps[0] / 5


def test_a_clique_of_interference_is_no_long_search():
    clique = frozenset(map(frozenset, combinations(range(21, 41), 2)))
    found = Admissible(tuple(range(1, 41)), 25, clique).ranked(np.zeros(41))
    assert list(found) == [frozenset([*range(1, 21), one]) for one in range(21, 41)]


def test_a_pattern_that_defeats_the_search_is_scheduled_greedily(monkeypatch):
    monkeypatch.setattr("aoi_dmpc_ros.network.scheduling.independent_sets._FIRST_EFFORT", 5)
    ring = [[k, k % 5 + 1] for k in range(1, 6)]
    assert len(Loop(platoon(6, interference=ring)).schedule.senders) == 2
    with pytest.raises(InputError, match=r"network\.interference"):
        Loop(platoon(6, interference=ring, scheduler="optimal", horizon=2))


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("emergency_stop", {"vehicles.count": 3, "vehicles.max_brake": [9, 8, 5]}),
        (
            "emergency_stop",
            {"controller.range_sensor": True, "sensors": {"range": 0.5, "speed": 0.2}},
        ),
        pytest.param("paper", {"vehicles.speed": [5, 9, 9]}, marks=pytest.mark.slow),
    ],
)
def test_a_refused_start_names_the_least_gap_that_would_do(name, keys):
    def start(gap):
        return Loop(load_scenario(name, {**keys, "vehicles.gap": gap}))

    with pytest.raises(InputError, match="would do") as refusal:
        start(0.5)
    gap = float(re.search(r"gaps to (\S+) m", str(refusal.value))[1])
    assert start(gap).steps > 0
    with pytest.raises(InputError, match="unsafe start"):
        start(gap - 0.1)


def test_running_out_of_memory_ends_in_a_message(tmp_path, monkeypatch):
    monkeypatch.setattr("aoi_dmpc_ros.simulation.loop.build_plant", lambda _: np.empty(1 << 58))
    result = called(tmp_path, "check", "paper")
    assert result.returncode == 1 and "ran out of memory" in result.stderr


def test_a_slow_set_up_says_what_it_is_doing(tmp_path, monkeypatch):
    def wait_to_be_shown(scenario):
        wait_for(lambda: "building the radio" in sys.stderr.getvalue())
        raise InputError("seen")

    monkeypatch.setattr(process, "_PATIENCE", 0.01)
    monkeypatch.setattr(process, "_BETWEEN_LINES", 0.01)
    monkeypatch.setattr("aoi_dmpc_ros.simulation.loop.build_channel", wait_to_be_shown)
    assert "error: seen" in called(tmp_path, "check", "paper").stderr


def test_ctrl_c_ends_a_set_up_inside_compiled_code():
    code = (
        "import signal; from aoi_dmpc_ros.process import setting_up\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "with setting_up(): print(flush=True); sum(range(1 << 60))"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            child.send_signal(signal.SIGINT)
            assert child.wait(60) == -signal.SIGINT
        finally:
            child.kill()
