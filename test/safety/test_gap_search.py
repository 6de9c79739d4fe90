"""An optimiser finds no gap below ``min_gap``, but does once a fault is planted in the bound."""

import pytest
from gap_search import FAULTS, search

pytestmark = [pytest.mark.slow, pytest.mark.uncompiled]


@pytest.mark.parametrize("family", ["none", "all"])
def test_the_least_gap_is_just_above_min_gap(family):
    assert 0.0 <= search(family, 40).min() < 0.01


@pytest.mark.parametrize("fault", FAULTS)
def test_the_search_finds_a_planted_fault(fault):
    family, planted = FAULTS[fault]
    with planted():
        assert search(family, 250).min() < 0.0
