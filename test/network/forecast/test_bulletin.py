"""Forecasts that are handed out again are those that would have been made anew."""

import numpy as np

from aoi_dmpc_ros.network.forecast.bulletin import Bulletin
from aoi_dmpc_ros.signals import LastingAge, Link

PAIRS = (Link(1, 2), Link(1, 3), Link(2, 3), Link(3, 4))


def test_each_issue_shows_its_own_table_even_after_later_ones():
    rng, bulletin, issues = np.random.default_rng(0), Bulletin(PAIRS), []
    for _ in range(200):
        ages = 1 + (rng.random((3, len(PAIRS))) < 0.1)
        lasting = [(LastingAge(0, 2, 2, 0),) * (rng.random() < 0.05) for _ in PAIRS]
        issues.append((ages, lasting, bulletin.issue(ages, lasting)))
    for ages, lasting, issued in issues:
        assert sorted((s, r) for r, own in issued.items() for s in own) == sorted(PAIRS)
        for link, (sender, receiver) in enumerate(PAIRS):
            one = issued[receiver][sender]
            assert [one.age, *one.ahead] == ages[:, link].tolist() and one.lasting == lasting[link]
