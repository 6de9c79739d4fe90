"""Learning that starts from a prior, and lasting forecasts that do not swing."""

import json

import numpy as np
import pytest
from helpers import called
from radio_trials import TUTORIAL_RADIO, lasting_ages, log_of, row_of
from studies import TUTORIAL

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.scenario.digest import scenario_digest
from aoi_dmpc_ros.simulation.assembly.logs import build_prior


def planned(link, steps, links=3, **network):
    return lasting_ages(row_of(links, link, "safe_mpc", forecast_risk=0.001, **network), steps)


def least_age_by_powers(chain, risk):
    """Return the least age that a link's stationary chain exceeds with at most this chance."""
    success, transition = np.array(chain["success"]), np.array(chain["transition"])
    shares = np.linalg.matrix_power(transition, 4096)[0]
    lost = np.diag(1.0 - success) @ transition
    return next(
        n for n in range(1, 999) if (shares @ np.linalg.matrix_power(lost, n)).sum() <= risk
    )


def test_a_true_prior_gives_the_true_age_from_the_first_step_on():
    ages = planned(TUTORIAL_RADIO, 600, prior=TUTORIAL_RADIO)
    assert np.abs(ages - least_age_by_powers(TUTORIAL_RADIO, 0.001)).max() <= 1


def test_with_no_prior_the_age_rises_to_what_was_seen_and_does_not_overshoot():
    ages = planned(TUTORIAL_RADIO, 600, links=8, learn=True)
    truth = least_age_by_powers(TUTORIAL_RADIO, 0.001)
    assert ages[0].tolist() == [3] * 8
    assert truth / 2 <= np.median(ages[-1]) <= truth
    assert (np.maximum.accumulate(ages) - ages).max() <= 2


@pytest.mark.slow
def test_one_silence_is_not_taken_for_a_longer_one_and_is_forgotten():
    ages = planned({}, 2150, links=1, learn=True, outages=[{"start": 5.0, "end": 6.2}])
    assert ages.max() == 13
    assert ages[-1, 0] <= 7


def test_a_burst_that_is_under_way_does_not_move_the_age():
    slow = {"success": [1.0, 0.3], "transition": [[0.998, 0.002], [0.01, 0.99]]}
    ages = planned(slow | {"initial_state": 1}, 400, prior=slow)
    assert np.unique(ages).tolist() == [least_age_by_powers(slow, 0.001)]


def test_an_announced_outage_opens_the_gap_beyond_the_record():
    outage = {"start": 0.0, "end": 100.0, "success": 0.3, "announced": True}
    assert planned({}, 1, learn=True, outages=[outage]).min() == 20  # 0.7 ** 20 < 0.001


@pytest.mark.parametrize(
    ("link", "prior", "low", "high"),
    [({}, TUTORIAL_RADIO, 1, 2), (TUTORIAL_RADIO, {"success": [1.0]}, 8, 25)],
)
def test_a_false_prior_gives_way(link, prior, low, high):
    assert low <= np.median(planned(link, 500, prior=prior)[-1]) <= high


def prior_of(given):
    return build_prior(row_of(1, {}, prior=given), memory=2000)


def test_a_log_what_fit_link_prints_of_it_and_its_keys_are_the_same_prior(tmp_path):
    log = str(TUTORIAL / "radio.csv")
    (tmp_path / "link.yaml").write_text(called(tmp_path, "fit-link", log).stdout)
    fitted, printed = prior_of(log), prior_of(str(tmp_path / "link.yaml"))
    keys = {"success": printed.success.tolist(), "transition": printed.transition.tolist()}
    (tmp_path / "bare.YML").write_text(json.dumps(keys))
    for same in (
        printed,
        prior_of(keys | {"observable": False}),
        prior_of(str(tmp_path / "bare.YML")),
    ):
        assert same.success == pytest.approx(fitted.success, abs=1e-4)
        assert same.transition == pytest.approx(fitted.transition, abs=1e-4)


def test_all_links_of_a_log_are_fitted_together_and_weigh_their_slots(tmp_path):
    rows = [
        f"{packet / 5},{sender},{int(sender == 1 or packet >= 50)}"
        for packet in range(100)
        for sender in (1, 2)
    ]
    (tmp_path / "drive.csv").write_text("\n".join(["time,sender,received", *rows]))
    prior = prior_of(str(tmp_path / "drive.csv"))
    assert prior.slots == 400
    assert prior.success == pytest.approx([1.0, 0.0], abs=0.01)
    assert 1.0 / prior.transition[1, 0] == pytest.approx(100.0, rel=0.1)


def test_hosts_compare_a_priors_file_by_its_content(tmp_path):
    paths = [
        log_of(TUTORIAL_RADIO, 50, seed, tmp_path / name)
        for seed, name in ((0, "a"), (0, "b"), (1, "c"))
    ]
    first, same, other = (scenario_digest(row_of(1, {}, prior=path)) for path in paths)
    assert first == same
    assert first != other


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("none.csv", None, "network.prior: .*none.csv"),
        ("dead.csv", "received\n0\n0\n0\n", "has no delivered packet"),
        ("words.csv", "a,b\nx,y\n", "read it with fit-link"),
        ("list.yaml", "[0.9]", "must hold success and transition"),
        ("odd.yaml", "link: {success: [0.9, 0.1]}", "transition: must be 2 by 2"),
        ("more.yaml", "link: {success: [0.9], shared: true}", "shared"),
    ],
)
def test_a_file_that_is_no_prior_is_refused(tmp_path, name, text, message):
    if text is not None:
        (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        prior_of(str(tmp_path / name))


@pytest.mark.parametrize(
    ("prior", "message"),
    [
        ({"success": [0.5] * 9}, r"network\.prior\.success"),
        ({"success": [0.9], "sucess": 1}, r"network\.prior\.sucess"),
        ({"success": [0.9], "observable": True}, r"network\.prior\.observable"),
        (3, r"network\.prior"),
    ],
)
def test_keys_that_are_no_prior_are_refused(prior, message):
    with pytest.raises(InputError, match=message):
        prior_of(prior)
