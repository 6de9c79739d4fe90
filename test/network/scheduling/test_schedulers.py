"""Schedulers, admissible sets and forecasts, against enumeration and closed forms."""

import itertools

import numpy as np
import pytest
from radio_trials import BURSTY, exceedance, network_of, radio

from aoi_dmpc_ros.network.forecast.ages import Outlook, expected_ages
from aoi_dmpc_ros.network.forecast.belief import update_belief
from aoi_dmpc_ros.network.scheduling.admissible import Admissible
from aoi_dmpc_ros.network.scheduling.greedy import Greedy, relaxed
from aoi_dmpc_ros.network.scheduling.optimal import Optimal
from aoi_dmpc_ros.network.scheduling.scheduler import SlotProblem
from aoi_dmpc_ros.scenario.load import load_scenario

SCHEDULERS = ["greedy", "greedy_relaxed", "optimal", "round_robin", "oldest_first", "max_weight"]


def random_problem(rng, slots):
    transition = rng.dirichlet(np.ones(2), (4, 2))
    success = np.tile(rng.random((4, 2)), (slots, 1, 1))
    outlook = Outlook(
        np.eye(2)[rng.integers(2, size=4)], rng.integers(1, 6, 4), success, transition
    )
    return SlotProblem(
        0,
        outlook,
        np.array([1, 1, 2, 3]),
        rng.random(4),
        Admissible((1, 2, 3), 1),
        [frozenset({2})],
    )


def objective(problem, slots):
    return (
        expected_ages(problem.outlook, problem.link_use([*problem.fixed, *slots])).sum(axis=0)
        @ problem.weights
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_search_finds_the_best_of_all_schedules(seed):
    problem = random_problem(np.random.default_rng(seed), 5)
    options = [frozenset(), *(frozenset({sender}) for sender in (1, 2, 3))]
    best = min(objective(problem, slots) for slots in itertools.product(options, repeat=4))
    assert objective(problem, Optimal().plan(problem)) == pytest.approx(best)
    assert best - 1e-9 <= objective(problem, Greedy().plan(problem)) <= 1.1 * best


@pytest.mark.parametrize("seed", range(10))
def test_the_relaxed_scheduler_is_the_papers(seed):
    problem = random_problem(np.random.default_rng(seed), 5)
    outlook = problem.outlook

    def papers_objective(slots):
        total = 0.0
        for link, sender in enumerate(problem.senders):
            phi = [
                1 - (sender in slots.get(k, ())) * outlook.belief[link]
                @ np.linalg.matrix_power(outlook.transition[link], k) @ outlook.success[0, link]
                for k in range(5)
            ]  # fmt: skip
            ages = [
                1
                + sum(np.prod(phi[k - n : k]) for n in range(1, k))
                + outlook.ages[link] * np.prod(phi[:k])
                for k in range(1, 6)
            ]
            total += problem.weights[link] * sum(ages)
        return total

    slots = {0: {2}}
    while len(slots) < 5:
        slots = min(
            (slots | {k: {s}} for k in range(5) if k not in slots for s in (1, 2, 3)),
            key=papers_objective,
        )
    assert Greedy(exact=False).plan(problem) == [slots[k] for k in range(1, 5)]
    sends = problem.link_use([slots[k] for k in range(5)])
    assert expected_ages(relaxed(outlook), sends).sum(axis=0) @ problem.weights == pytest.approx(
        papers_objective(slots)
    )


@pytest.mark.parametrize("seed", range(20))
def test_admissible_sets_against_all_subsets(seed):
    rng, senders = np.random.default_rng(seed), (1, 2, 3, 5, 6, 7)
    pairs = frozenset(
        frozenset(p) for p in itertools.combinations(senders, 2) if rng.random() < 0.3
    )
    admissible, gains = Admissible(senders, int(rng.integers(1, 6)), pairs), rng.random(8)
    subsets = [frozenset(c) for n in range(7) for c in itertools.combinations(senders, n)]
    allowed = [
        s for s in subsets if len(s) <= admissible.per_slot and not any(p <= s for p in pairs)
    ]
    assert [s for s in subsets if admissible.allows(s)] == allowed
    largest = [s for s in allowed if not any(s < other for other in allowed)]
    assert sorted(map(sorted, admissible.ranked(gains))) == sorted(map(sorted, largest))
    assert admissible.best(gains) == max(allowed, key=lambda s: gains[list(s)].sum())


@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_every_scheduler_keeps_the_listed_sets_and_its_forecasts(scheduler):
    sets = [[1, 3], [2], [4, 1]]
    keys = {"senders_per_slot": "all", "broadcast_sets": sets, "scheduler": scheduler, "horizon": 5}
    ages, forecasts, senders = radio(network_of(4, BURSTY, forecast_risk=0.0, **keys), 150)
    assert set(senders) == set(map(frozenset, sets))
    assert not exceedance(ages, forecasts)[0].any()


@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_every_scheduler_keeps_the_maximum_age(scheduler):
    assert radio(load_scenario("paper", {"network.scheduler": scheduler}), 100)[1].max() == 4


@pytest.mark.parametrize(("links", "success"), [(3, 0.8), (5, 0.7)])
@pytest.mark.slow
def test_replanning_comes_within_three_percent_of_the_optimum(links, success):
    ages = radio(network_of(links, {"success": [success]}, committed=False), 4000)[0]
    assert ages[50:].mean() == pytest.approx((links + 1) / (2 * success), rel=0.03)


@pytest.mark.parametrize("observable", [True, False])
@pytest.mark.slow
def test_committed_forecasts_are_exceeded_no_more_often_than_their_risk(observable):
    scenario = network_of(
        50, BURSTY | {"observable": observable}, senders_per_slot=25, forecast_risk=0.02
    )
    ages, forecasts, _ = radio(scenario, 2010)
    rates, errors = exceedance(ages, forecasts)
    assert ages[8:].size >= 100_000
    assert (rates <= 0.02 + 3 * errors).all() and rates.max() > 0.005


def test_one_broadcast_reaches_each_listener_with_its_own_luck():
    ages, _, senders = radio(load_scenario("formation", {"network.link": {"success": [0.5]}}), 2000)
    assert set(senders) == {frozenset({1})}
    assert (ages == 1).all(axis=1).mean() == pytest.approx(0.25, abs=0.03)


def test_a_delay_adds_to_ages_and_forecasts():
    ages, forecasts, _ = radio(load_scenario("paper"), 80)
    later, told, _ = radio(load_scenario("paper", {"network.delay": 0.6, "network.max_age": 6}), 80)
    assert (later[2:] == ages[:-2] + 2).all() and (later[:3, 0] == [1, 2, 3]).all()
    assert (told[:, :, 2:] == forecasts + 2).all() and (told[:-1, :, 0] == later[1:]).all()


def test_the_belief_is_the_posterior_over_all_paths():
    success, transition = np.array([0.9, 0.2]), np.array([[0.8, 0.2], [0.3, 0.7]])
    outcomes, belief = [True, False, None, False, True], np.array([[1.0, 0.0]])
    for outcome in outcomes:
        sent, delivered = np.array([outcome is not None]), np.array([bool(outcome)])
        belief = update_belief(
            belief, success[None], transition[None], sent, delivered, shared=False
        )
    joint = np.zeros(2)
    for path in ((0, *rest) for rest in itertools.product((0, 1), repeat=5)):
        seen = [
            1.0 if o is None else success[s] if o else 1 - success[s]
            for s, o in zip(path, outcomes, strict=False)
        ]
        joint[path[-1]] += np.prod(seen) * np.prod(
            [transition[pair] for pair in itertools.pairwise(path)]
        )
    assert belief[0] == pytest.approx(joint / joint.sum())


def test_a_log_is_replayed_in_a_loop_from_each_links_own_offset(tmp_path):
    log = np.random.default_rng(0).random(97) < 0.6
    (tmp_path / "log.csv").write_text(
        "time,received\n" + "".join(f"{n / 10},{int(x)}\n" for n, x in enumerate(log))
    )
    ages = radio(network_of(3, {"log": str(tmp_path / "log.csv")}, senders_per_slot="all"), 195)[0]
    offsets = {
        next(n for n in range(97) if (np.tile(np.roll(log, -n), 2) == (ages[1:, link] == 1)).all())
        for link in range(3)
    }
    assert len(offsets) == 3
