"""The guaranteed maximum age."""

import itertools

import numpy as np
import pytest
from radio_trials import radio as run_radio

from aoi_dmpc_ros.errors import DesignError
from aoi_dmpc_ros.links.model import Links
from aoi_dmpc_ros.network.scheduling.admissible import Admissible
from aoi_dmpc_ros.network.scheduling.max_age import AgeLimiter, least_guaranteed_age
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.signals import Link


def radio(steps, overrides):
    return run_radio(load_scenario("paper", overrides), steps)[:2]


@pytest.mark.parametrize("committed", [True, False])
@pytest.mark.parametrize("horizon", [1, 3, 8])
def test_the_maximum_age_holds_with_the_worst_luck(committed, horizon):
    sure = [[1, 0, 0, 0, 1, 0, 1, 1], [1, 0, 1, 0, 0, 0, 1, 1]]
    overrides = {"network.committed": committed, "network.horizon": horizon}
    for success in (sure, (0.5 + np.array(sure) / 2).tolist()):
        assert radio(200, overrides | {"network.link.success": success})[0].max() == 4


def test_without_the_limiter_the_examples_bound_is_lost():
    assert radio(600, {"network.max_age": None})[0].max() > 4


@pytest.mark.parametrize("seed", range(25))
def test_the_limiter_accepts_every_bound_that_some_cycle_keeps(seed):
    rng = np.random.default_rng(seed)
    sure = rng.random((2, 4)) < 0.65
    links = Links(
        (Link(1, 2), Link(2, 3)), np.where(sure, 1.0, 0.5), np.array([np.roll(np.eye(4), 1, 1)] * 2)
    )

    def peak(cycle):
        ages, worst = np.ones(2, int), 1
        for slot in range(32):
            link = cycle[slot % 8]
            ages += 1
            ages[link] = 1 if sure[link, slot % 4] else ages[link]
            worst = max(worst, ages.max())
        return worst

    best = min(map(peak, itertools.product((0, 1), repeat=8)))
    if best <= 8:
        AgeLimiter(links, Admissible((1, 2), 1), best)
    with pytest.raises(DesignError):
        AgeLimiter(links, Admissible((1, 2), 1), min(best, 9) - 1)


def test_a_random_chain_can_guarantee_an_age():
    def bound(transition):
        return least_guaranteed_age(
            Links((Link(1, 2),), np.array([[1.0, 0.2]]), np.array([transition]))
        )

    assert bound([[0.5, 0.5], [1.0, 0.0]]) == 2
    assert bound([[0.5, 0.5], [0.9, 0.1]]) is None
