"""Radio logs, and the chains fitted to them."""

import itertools

import numpy as np
import pytest
from helpers import called

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.network.forecast.fit import choose_states, fit_chain, log_likelihood
from aoi_dmpc_ros.network.forecast.fit_quality import burst_lengths, burst_rate, judge_forecasts
from aoi_dmpc_ros.readers.link_log import read_link_log
from aoi_dmpc_ros.scenario.network import Network
from aoi_dmpc_ros.scenario.yaml_text import parse_yaml

BURSTY = np.array([0.95, 0.2]), np.array([[0.98, 0.02], [0.1, 0.9]])
THREE = (
    np.array([0.98, 0.6, 0.03]),
    np.array([[0.98, 0.015, 0.005], [0.02, 0.97, 0.01], [0.02, 0.03, 0.95]]),
)


def sample(success, transition, count):
    state, delivered, edges = 0, [], transition.cumsum(axis=1)
    for luck, move in np.random.default_rng(0).random((count, 2)):
        delivered.append(luck < success[state])
        state = int(np.searchsorted(edges[state], move))
    return np.array(delivered)


SENT = np.concatenate([[True], sample(*BURSTY, 700), [True]])
GOT = np.flatnonzero(SENT)
JITTERED = GOT / 10 + np.random.default_rng(0).uniform(-0.012, 0.012, len(GOT))


def read(tmp_path, header, rows, **keys):
    path = tmp_path / "radio.csv"
    path.write_text("\n".join([header, *map(str, rows)]))
    return read_link_log(path, **keys)


FORMS = {
    "flags": ("time,received", [f"{k / 10},{ok:d}" for k, ok in enumerate(SENT)], 0.1),
    "bare flags": ("", SENT.astype(int), None),
    "true and false": ("Delivered", SENT, None),
    "loss flags": ("seq;Lost", [f"{k};{not ok:d}" for k, ok in enumerate(SENT)], None),
    "words": ("id,result", [f"{k},{'ok' if ok else 'LOST'}" for k, ok in enumerate(SENT)], None),
    "counter": ("", GOT + 5000, None),
    "wraps at 128": ("msgCnt", (GOT + 100) % 128, None),
    "wraps at 65536": ("rssi,Seq", [f"-70,{(k + 65300) % 65536}" for k in GOT], None),
    "wraps at 1000": ("seq", (GOT + 800) % 1000, None),
    "counts from 1": ("seq", GOT % 100 + 1, None),
    "copies and overtaking": ("seq", np.r_[GOT[:9], GOT[10], GOT[9], GOT[10:]] % 256, None),
    "counter and time": ("t [ms],seq", [f"{100 * k},{k % 256}" for k in GOT], 0.1),
    "sender's log": ("seq,rx_time", [f"{k},{k / 10 if ok else ''}" for k, ok in enumerate(SENT)], 0.1),
    "receiver's flags": ("time,received", [f"{k / 10},1" for k in GOT], 0.1),
    "arrivals": ("arrival", JITTERED, 0.1),
    "arrivals with copies": ("arrival", JITTERED.repeat(2), 0.1),
    "decimal commas": ("arrival", [f"{time + 1:.3f}".replace(".", ",") for time in JITTERED], 0.1),
    "unix ms": ("timestamp", (1.7e12 + 1e3 * JITTERED).astype(int), 0.1),
}  # fmt: skip


@pytest.mark.parametrize("name", FORMS)
def test_forms_of_one_log(tmp_path, name):
    header, rows, period = FORMS[name]
    log = read(tmp_path, header, rows)
    assert log.delivered.tolist() == SENT.tolist()
    assert log.period == period


def test_times_reveal_a_loss_longer_than_the_counter(tmp_path):
    log = read(
        tmp_path, "time,seq", [f"{k / 10},{k % 128}" for k in (*range(200), *range(500, 600))]
    )
    assert burst_lengths(log.delivered).tolist() == [300]


def test_a_late_packet_is_no_loss(tmp_path):
    times = np.arange(50) / 10
    times[20] += 0.08
    assert read(tmp_path, "arrival", times).delivered.tolist() == [True] * 50


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("seq", [*range(4900, 5000), *range(100)], "falls from 4999 to 0"),
        ("seq", [1, 2, 10**12], "the limit is 5,000,000"),
        ("time,crc", ["0.1,1", "0.2,0", "0.3,1"], "name the column"),
        ("time,received", ["0.1,", "0.2,"], "line 2"),
        ("received", [1, 0, 1, 2], "line 5"),
        ("sender,received", ["a,1", "b,0"], "keep one link's rows"),
        ("arrival", [0.1, 0.2, 0.15], "line 4: time goes back"),
        ("arrival", range(0, 2000, 100), "states no known unit"),
        ("arrival", np.random.default_rng(0).exponential(0.1, 300).cumsum(), "no steady beat"),
        ("msg_id", [2] * 20, "cannot tell"),
        ("seq", range(0, 200, 10), "never counts up by one"),
        ("seq", [1, 2, 3, 900], "only 4 of 900 packets"),
        ("arrival", [0.1, 0.2, 0.3, 0.4, 3600.0], "only 5 of 36,000 packets"),
    ],
    ids=range(13),
)
def test_refusals(tmp_path, header, rows, words):
    with pytest.raises(InputError, match=r"radio\.csv") as refusal:
        read(tmp_path, header, rows)
    assert words in str(refusal.value)


def test_the_column_and_the_period_can_be_given(tmp_path):
    log = read(tmp_path, "time,crc", ["0.1,1", "0.3,0", "0.4,1"], column="crc")
    assert log.delivered.tolist() == [True, False, True]
    log = read(tmp_path, "arrival", [0.0, 0.2, 0.4], period=0.1)
    assert log.delivered.tolist() == [True, False, True, False, True]
    assert len(read(tmp_path, "seq", [1, 2, 3, 900], column="seq", period=0.1).delivered) == 900
    with pytest.raises(InputError, match="never moves"):
        read(tmp_path, "msg_id", [2] * 20, column="msg_id")
    with pytest.raises(InputError, match=r"too many for one every 0\.1 s"):
        read(tmp_path, "arrival", np.arange(60) / 20, period=0.1)


@pytest.mark.parametrize(
    ("name", "delivered", "sent", "longest"),
    [
        ("wyoming_v2v_1", 138, 298, 57),
        ("wyoming_v2v_2", 105, 452, 70),
        ("pennstate_cv2x_arrivals", 2629, pytest.approx(3051, rel=0.01), 137),
    ],
)
@pytest.mark.slow
def test_measured_logs(shared, tmp_path, name, delivered, sent, longest):
    path = shared / "data" / "links" / f"{name}.csv"
    log = read_link_log(path)
    assert (log.delivered.sum(), len(log.delivered), log.period) == (delivered, sent, 0.1)
    assert burst_lengths(log.delivered).max() == longest
    result = called(tmp_path, "fit-link", path)
    assert "Bursts of losses" in result.stdout and "Age forecasts" in result.stdout
    assert not Network.model_validate(parse_yaml(result.stdout, name)["network"]).link.observable


def test_the_likelihood_is_the_sum_over_all_paths():
    (success, transition), delivered = THREE, np.array([1, 0, 0, 1, 1, 0, 1], dtype=bool)
    total = 0.0
    for path in map(np.array, itertools.product(range(3), repeat=len(delivered))):
        outcomes = np.where(delivered, success[path], 1 - success[path])
        total += outcomes.prod() * transition[path[:-1], path[1:]].prod() / 3
    assert log_likelihood(delivered, success, transition) == pytest.approx(np.log(total))


@pytest.mark.parametrize("chain", [(np.array([0.7]), np.ones((1, 1))), BURSTY, THREE])
@pytest.mark.slow
def test_known_chains_are_recovered(chain):
    delivered, states = sample(*chain, 30_000), len(chain[0])
    assert choose_states(delivered[:6000]) == states
    success, transition = fit_chain(delivered, states)
    np.testing.assert_allclose(success, chain[0], atol=0.02)
    np.testing.assert_allclose(transition, chain[1], atol=0.01)


def test_a_log_with_no_loss_gives_a_perfect_link():
    success, transition = fit_chain(np.ones(50, dtype=bool))
    assert success.tolist() == [1.0, 1.0] and transition.sum(axis=1).tolist() == [1.0, 1.0]


def test_bursts_follow_gilberts_closed_form():
    enter, leave = 0.05, 0.25
    chain = np.array([1.0, 0.0]), np.array([[1 - enter, enter], [leave, 1 - leave]])
    for length in (1, 2, 10):
        expected = leave / (enter + leave) * enter * (1 - leave) ** (length - 1)
        assert burst_rate(*chain, length) == pytest.approx(expected)


def test_the_true_chain_keeps_its_risk_and_independent_losses_do_not():
    delivered = sample(*BURSTY, 20_000)
    assert 0.002 < judge_forecasts(delivered, 0, *BURSTY, 10, 0.01)[0][-1] <= 0.01
    assert judge_forecasts(delivered, 0, *fit_chain(delivered, 1), 10, 0.01)[0][-1] > 0.05


def test_forecasts_are_judged_against_the_ages_of_the_log():
    delivered = np.array([1, 0, 0, 1, 1, 0], dtype=bool)
    shares, means = judge_forecasts(delivered, 1, np.ones(1), np.ones((1, 1)), 2, 0.1)
    assert shares.tolist() == [2 / 4, 2 / 4] and means.tolist() == [1.0, 1.0]
