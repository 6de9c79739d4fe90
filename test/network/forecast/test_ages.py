"""Expected ages and forecasts against enumeration of every outcome."""

import itertools
import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from aoi_dmpc_ros.network.forecast.ages import Outlook, expected_ages, forecast_ages, silences
from aoi_dmpc_ros.network.scheduling.greedy import sending_gains

REFERENCE = Path(__file__).resolve().parents[2] / "reference" / "aoi.json"


def one_link(success, transition, state, age, slots):
    return Outlook(
        belief=np.eye(len(success))[[state]],
        ages=np.array([age]),
        success=np.tile(np.array(success, float), (slots, 1, 1)),
        transition=np.array([transition], float),
    )


def enumerate_ages(success, transition, state, age, sends):
    """Return the law of the age after each slot, summed over every path and every luck."""
    laws = [Counter() for _ in sends]
    for later in itertools.product(range(len(success)), repeat=len(sends) - 1):
        path = (state, *later)
        chance_of_path = np.prod([transition[a][b] for a, b in itertools.pairwise(path)])
        for luck in itertools.product((True, False), repeat=len(sends)):
            chance = chance_of_path
            for now, lucky in zip(path, luck, strict=True):
                chance *= success[now] if lucky else 1 - success[now]
            current = age
            for law, sent, lucky in zip(laws, sends, luck, strict=True):
                current = 1 if sent and lucky else current + 1
                law[current] += chance
    return laws


def random_link(rng, slots):
    states = rng.integers(1, 4)
    success = rng.choice([0.0, 1.0, rng.random(), rng.random()], states)
    transition = rng.random((states, states)) * (rng.random((states, states)) < 0.7)
    transition[np.arange(states), rng.integers(states, size=states)] += 0.2
    transition /= transition.sum(axis=1, keepdims=True)
    return success, transition, rng.integers(states), rng.integers(1, 6), rng.random(slots) < 0.7


def test_reference_cases():
    for case in json.loads(REFERENCE.read_text()):
        sends = np.array(case["sends"], bool)[:, None]
        outlook = one_link(
            case["success"], case["transition"], case["state"], case["age"], len(sends)
        )
        assert expected_ages(outlook, sends)[:, 0] == pytest.approx(case["expected_age"], abs=1e-9)
        for risk, ages in case["forecast"].items():
            assert forecast_ages(outlook, sends, float(risk))[:, 0].tolist() == ages, case["name"]


@pytest.mark.parametrize("seed", range(40))
def test_random_links_against_enumeration(seed):
    *link, sends = random_link(np.random.default_rng(seed), 5)
    outlook, laws = one_link(*link, 5), enumerate_ages(*link, sends)
    means = [sum(age * chance for age, chance in law.items()) for law in laws]
    assert expected_ages(outlook, sends[:, None])[:, 0] == pytest.approx(means)
    for risk in (0.0, 0.01, 0.1, 0.4):
        quantiles = [
            next(
                a for a in itertools.count(1) if sum(p for age, p in law.items() if age > a) <= risk
            )
            for law in laws
        ]
        assert forecast_ages(outlook, sends[:, None], risk)[:, 0].tolist() == quantiles


@pytest.mark.parametrize("seed", range(10))
def test_silences_under_jitter_against_enumeration(seed):
    """Each packet is lost, or arrives after 0, 1 or 2 further slots."""
    success, transition, state, age, sends = random_link(np.random.default_rng(seed), 4)
    tails = np.zeros((4, 4))  # By n - 1, then by slot.
    for later in itertools.product(range(len(success)), repeat=3):
        path = (state, *later)
        chance_of_path = np.prod([transition[a][b] for a, b in itertools.pairwise(path)])
        for waits in itertools.product((0, 1, 2, np.inf), repeat=4):
            luck = np.where(np.isinf(waits), 1 - success[[*path]], success[[*path]] / 3)
            arrivals = np.where(sends, np.arange(4) + waits, np.inf)
            for oldest, slot in itertools.combinations_with_replacement(range(4), 2):
                if arrivals[oldest : slot + 1].min() > slot:
                    tails[slot - oldest, slot] += chance_of_path * luck.prod()
    outlook = one_link(success, transition, state, age, 4)
    for first in range(4):
        found = list(silences(outlook, sends[:, None], 2, first))
        assert len(found) == 4
        for n, chances in enumerate(found):
            assert chances[0] == pytest.approx(tails[n, max(n, first) :])


@pytest.mark.parametrize("seed", range(10))
def test_gains_equal_the_fall_in_expected_age(seed):
    *link, sends = random_link(np.random.default_rng(seed), 7)
    outlook, sends = one_link(*link, 7), sends[:, None]
    gains = sending_gains(outlook, sends)
    for slot in np.flatnonzero(~sends):
        more = sends.copy()
        more[slot] = True
        fall = expected_ages(outlook, sends).sum() - expected_ages(outlook, more).sum()
        assert gains[slot, 0] == pytest.approx(fall, abs=1e-12)
