"""Seeded attempts to break the guarantee, and proof that they would find a fault."""

import importlib.util
from collections import Counter

import numpy as np
import plan_audit
import pytest
import yaml
from helpers import SCENARIOS
from promise_audit import TOLERANCE
from safety_trials import drives_on, judged, mixed_trial, trial

from aoi_dmpc_ros.safety import backup, ranging
from aoi_dmpc_ros.safety.lookout import Lookout
from aoi_dmpc_ros.safety.paths import standing
from aoi_dmpc_ros.safety.settings import ShieldSettings
from aoi_dmpc_ros.safety.shield import Shield

pytestmark = pytest.mark.slow
NONLINEAR = importlib.util.find_spec("casadi") is not None


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_no_gap_is_below_min_gap_and_no_promise_is_broken(first):
    outcomes = [trial(seed, NONLINEAR) for seed in range(first, first + 20)]
    gaps, leads = np.array([(one.gap, one.promise) for one in outcomes]).T
    assert gaps.min() >= 0.0
    assert leads.min() >= -TOLERANCE
    assert min(one.plan for one in outcomes) >= -plan_audit.TOLERANCE
    assert not any(one.counts["outside_bounds"] for one in outcomes)
    assert (gaps < 0.05).mean() > 0.2, "the trials no longer press against the gap"
    assert (leads < 0.01).mean() > 0.2, "the trials no longer press against the promises"


@pytest.mark.parametrize("first", range(0, 40, 20))
def test_among_strangers_no_plan_is_called_safe_unless_it_is(first):
    outcomes = [trial(seed, NONLINEAR, strangers=True) for seed in range(first, first + 20)]
    assert min(one.plan for one in outcomes) >= -plan_audit.TOLERANCE
    assert min(one.gap for one in outcomes) >= 0.0
    assert min(one.promise for one in outcomes) >= -TOLERANCE
    counts = sum((one.counts for one in outcomes), Counter())
    assert not counts["broken for nothing"]
    assert not counts["outside_bounds"]
    for situation in ("behind a stranger", "hidden and unheard", "recovery", "broken_promise"):
        assert counts[situation], situation


@pytest.mark.parametrize("strangers", [False, True])
def test_with_dead_times_anywhere_within_their_bounds_the_gap_holds_with_no_alarm(strangers):
    outcomes = [trial(seed, NONLINEAR, strangers=strangers, dead_time=True) for seed in range(20)]
    assert 0.0 <= min(one.gap for one in outcomes) < 0.05
    assert min(one.plan for one in outcomes) >= -plan_audit.TOLERANCE
    assert not any(one.counts["outside_bounds"] for one in outcomes)
    assert not any(one.counts["broken for nothing"] for one in outcomes)


def require_safe(outcomes):
    assert min(one.gap for one in outcomes) >= 0.0
    assert min(one.promise for one in outcomes) >= -TOLERANCE
    assert min(one.plan for one in outcomes) >= -plan_audit.TOLERANCE
    assert not any(one.counts["outside_bounds"] for one in outcomes)
    assert min(one.gap for one in outcomes) < 0.05, "the trials no longer press against the gap"


@pytest.mark.parametrize("kind", ["path", "ploeg", "wild_policies:Random"])
def test_any_controller_behind_the_shield_keeps_min_gap(kind):
    require_safe([mixed_trial(seed, kind=kind) for seed in range(6)])


def test_without_trust_no_forged_packet_brings_a_vehicle_below_min_gap():
    require_safe([mixed_trial(seed, trust_radio=False) for seed in range(12)])


def test_a_quick_actuator_that_stops_within_a_substep_of_the_nonlinear_plant():
    pytest.importorskip("casadi")
    assert 0.0 <= trial(7773, plain=True).gap < 1e-2


def is_caught(fails, **kind):
    return any(fails(trial(seed, nonlinear=False, **kind)) for seed in range(60))


@pytest.mark.uncompiled
def test_the_trials_find_a_dead_time_that_is_taken_as_exact(monkeypatch):
    monkeypatch.setattr(ShieldSettings, "dead_times", lambda _, body: (body.dead_time,) * 2)
    assert is_caught(lambda outcome: outcome.counts["outside_bounds"], dead_time=True)


@pytest.mark.uncompiled
def test_the_audit_finds_a_hidden_predecessor_that_is_forgotten(monkeypatch):
    right = Lookout._envelopes_of

    def wrong(self, name, is_hidden):
        return [standing(1e9, 0.0)] if is_hidden else right(self, name, is_hidden)

    monkeypatch.setattr(Lookout, "_envelopes_of", wrong)
    assert is_caught(lambda outcome: outcome.plan < -plan_audit.TOLERANCE, strangers=True)


@pytest.mark.uncompiled
def test_the_audit_finds_a_backup_that_is_trusted_unchecked(monkeypatch):
    """That shows only behind a stranger that is too close and brakes fully, which few trials have."""
    doomed = yaml.safe_load((SCENARIOS / "status_limited_while_doomed.yaml").read_text())
    assert judged(doomed).plan >= -plan_audit.TOLERANCE
    monkeypatch.setattr(Shield, "_doubted", lambda *_: [])
    assert judged(doomed).plan < -1.0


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
