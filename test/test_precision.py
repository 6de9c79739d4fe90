"""``drive`` and ``least_distance``, which the proof takes to be exact, against 50 digits."""

import numpy as np
import pytest
from precision_trials import DRIVES, PAIRS, TOLERANCE, distance_error, drive_error

from aoi_dmpc_ros import motion


@pytest.mark.parametrize("kind", DRIVES)
def test_drive(kind):
    assert np.max([drive_error(kind, seed) for seed in range(40)]) < TOLERANCE


@pytest.mark.parametrize("kind", PAIRS)
def test_least_distance(kind):
    errors, dips = np.array([distance_error(kind, seed) for seed in range(25)]).T
    assert errors.max() < TOLERANCE
    assert kind == "twins" or dips.max() > 10.0 * TOLERANCE, "no minimum lies between the knots"


@pytest.mark.uncompiled
def test_a_stop_that_is_a_millisecond_late_is_noticed(monkeypatch):
    right = motion._stop
    monkeypatch.setattr(motion, "_stop", lambda *given: (stop := right(*given)) and stop + 1e-3)
    assert any(drive_error("ordinary", seed) > TOLERANCE for seed in range(40))


@pytest.mark.uncompiled
def test_a_minimum_between_two_maxima_is_noticed_if_it_is_missed(monkeypatch):
    right = motion._crossings

    def ends_only(function, knots, rising_only):
        return right(function, [knots[0], knots[-1]], rising_only)

    monkeypatch.setattr(motion, "_crossings", ends_only)
    assert any(distance_error("three turns", seed)[0] > TOLERANCE for seed in range(25))
