"""PATH's head, and the cooperative laws' fallback for stale data."""

import numpy as np
import pytest
from helpers import SCENARIOS, inputs_of, simulate

from aoi_dmpc_ros import api
from aoi_dmpc_ros.simulation.loop import Loop

SPLIT, STOP = SCENARIOS / "path_after_split.yaml", SCENARIOS / "ploeg_stop.yaml"
TIMEOUT = {"controller.radio_timeout": 0.2}


def run(name, overrides=None):
    return api.run(api.load_scenario(name, overrides))


@pytest.mark.parametrize(
    "keys",
    [
        pytest.param({}, id="split"),
        pytest.param({"manoeuvres": [{"at": 5, "split": 3}, {"at": 30, "merge": 3}]}, id="merge"),
        pytest.param(
            {"manoeuvres": [{"at": 1, "leave": 1}], "leader.events": [{"at": 20, "accel": -1}]},
            id="leave",
        ),
        pytest.param(
            {
                "manoeuvres": [],
                "controller": {"kind": ["acc", "ploeg", "path", "path"]},
                "leader.events": [{"at": 5, "accel": 1}, {"at": 10, "accel": 0}],
            },
            id="mixed",
        ),
    ],
)
@pytest.mark.slow
def test_path_keeps_its_gap_whatever_happens_ahead_of_its_head(keys):
    result = run(SPLIT, keys | {"duration": 60.0})
    assert result.metrics["unfinished_manoeuvres"] == 0
    assert np.abs(result.states[:, 0, 1] - result.states[:, 2, 1]).max() > 0.05
    assert result.gaps[:, 3:] == pytest.approx(5.0, abs=0.5)


@pytest.mark.slow
def test_path_takes_a_new_head_when_its_own_leaves():
    keys = {
        "manoeuvres": [{"at": 1, "leave": 3}],
        "controller.kind": ["ploeg", "acc", "path", "path"],
        "vehicles.gap": [14.5, 32.0, 5.0, 5.0],
        "duration": 20.0,
    }
    loop = Loop(api.load_scenario(SPLIT, keys))
    heads = [tuple(one.head for one in loop.plant.measurements) for _ in loop]
    assert list(dict.fromkeys(heads)) == [(0, 0, 0, 3, 3), (0, 0, 0, 2, 2)]


def test_values_per_link_need_not_list_the_links_from_a_head():
    # These are 1 to 2, 2 to 3, 1 and 3 to 4, and 1 and 4 to 5.
    scenario = api.load_scenario(SPLIT, {"network.weights": [1, 2, 3, 4, 5, 6]})
    assert dict(zip(scenario.links, scenario.network.weights, strict=True))[3, 5] == 5


@pytest.mark.parametrize("kind", ["path", "ploeg"])
def test_the_timeout_changes_nothing_while_data_is_fresh(kind):
    keys = {"controller": {"kind": kind}, "network.link": {"success": [1.0]}, "duration": 7.0}
    plain, timed = (simulate(STOP, keys | more)[0] for more in ({}, TIMEOUT))
    assert np.array_equal(inputs_of(plain), inputs_of(timed))


@pytest.mark.parametrize("controller", [{"kind": "path", "spacing": 16.0}, {"kind": "ploeg"}])
def test_the_fallback_survives_a_stop_in_an_outage(controller):
    keys = {
        "controller": controller,
        "vehicles.count": 3,
        "vehicles.gap": 16.0,
        "network": {"outages": [{"start": 4.9, "end": 12.0}]},
    }
    assert run(STOP, keys).metrics["collided"]
    assert not run(STOP, keys | TIMEOUT).metrics["collided"]


@pytest.mark.parametrize("kind", ["path", "ploeg"])
def test_a_stale_order_to_brake_is_not_obeyed_for_ever(kind):
    keys = {
        "controller": {"kind": kind},
        "vehicles.count": 2,
        "vehicles.gap": 16.0,
        "leader.events": [{"at": 1.0, "accel": -4.0}, {"at": 2.0, "accel": 0.0}],
        "network": {"outages": [{"start": 1.5, "end": 20.0}]},
        "duration": 20.0,
    }
    assert run(STOP, keys).gaps[-1, 1] > 30.0
    assert run(STOP, keys | TIMEOUT).gaps[-1, 1] < 16.0


@pytest.mark.slow
def test_the_fallback_ends_nearly_all_collisions_at_the_same_gap_and_comfort():
    def collisions(keys):
        return [seed for seed in range(30) if run(STOP, keys | {"seed": seed}).metrics["collided"]]

    assert len(collisions({})) >= 5
    assert len(collisions(TIMEOUT)) <= 1
    cruise = {"leader": {}, "duration": 40.0, "settle": 10.0}
    plain, timed = (run(STOP, cruise | more).metrics for more in ({}, TIMEOUT))
    assert timed["settled_mean_gap"] == pytest.approx(plain["settled_mean_gap"], abs=0.05)
    assert timed["settled_rms_accel"] <= 1.05 * plain["settled_rms_accel"]
