"""Seeded attempts to break the guarantee, and proof that they would find a fault."""

import importlib.util

import numpy as np
import pytest
from promise_audit import TOLERANCE
from safety_trials import drives_on, trial

from aoi_dmpc_ros.safety import backup, ranging

pytestmark = pytest.mark.slow
NONLINEAR = importlib.util.find_spec("casadi") is not None


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_no_gap_is_below_min_gap_and_no_promise_is_broken(first):
    outcomes = [trial(seed, NONLINEAR) for seed in range(first, first + 20)]
    gaps, leads = np.array([(one.gap, one.promise) for one in outcomes]).T
    assert gaps.min() >= 0.0 and leads.min() >= -TOLERANCE
    assert (gaps < 0.05).mean() > 0.2, "the trials no longer press against the gap"
    assert (leads < 0.01).mean() > 0.2, "the trials no longer press against the promises"


def test_a_quick_actuator_that_stops_within_a_substep_of_the_nonlinear_plant():
    pytest.importorskip("casadi")
    assert 0.0 <= trial(7773, plain=True).gap < 1e-2


def is_caught(fails):
    return any(fails(trial(seed, nonlinear=False)) for seed in range(60))


@pytest.mark.uncompiled
def test_the_trials_find_a_bound_that_is_a_centimetre_short(monkeypatch):
    right = backup.margin
    monkeypatch.setattr(backup, "margin", lambda path, bounds, gap: right(path, bounds, gap - 0.01))
    assert is_caught(lambda outcome: outcome.gap < 0.0)


@pytest.mark.uncompiled
def test_the_trials_find_promises_that_are_not_kept(monkeypatch):
    monkeypatch.setattr(backup.Backup, "_keeps_promises", lambda *_: True)
    assert is_caught(lambda outcome: outcome.promise < -TOLERANCE)


@pytest.mark.uncompiled
def test_the_trials_find_an_observer_that_is_too_hopeful(monkeypatch):
    monkeypatch.setattr(ranging, "least_accel", lambda *_: 0.0)
    assert is_caught(lambda outcome: outcome.gap < 0.0)


@pytest.mark.parametrize("seed", range(6))
def test_after_each_disturbance_the_platoon_drives_on(seed):
    assert drives_on(seed)
