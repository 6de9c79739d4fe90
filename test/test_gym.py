"""The Gymnasium environment."""

import warnings

import numpy as np
import pytest

from aoi_dmpc_ros import api

SHORT = {"duration": 5, "vehicles.count": 4, "leader.events": [{"at": 1, "accel": -9}]}


def make(keys=None, **arguments):
    gymnasium = pytest.importorskip("gymnasium")
    arguments.setdefault("scenario", api.load_scenario("emergency_stop", SHORT | (keys or {})))
    return gymnasium.make("aoi_dmpc_ros.gym:Platoon-v0", **arguments)


def episode(env, pedal, seed=0):
    env.reset(seed=seed)
    steps = []
    while not (steps and any(steps[-1][2:4])):
        steps.append(env.step(np.full(env.action_space.shape, pedal, np.float32)))
    return steps


@pytest.mark.parametrize("shield", [True, False])
@pytest.mark.parametrize("driven", [2, "all"])
def test_gymnasiums_own_check_passes_with_no_warning(driven, shield):
    env = make({"sensors.range": 0.1}, driven=driven, shield=shield)
    from gymnasium.utils.env_checker import check_env

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env.unwrapped)


@pytest.mark.parametrize("kind", ["safe_mpc", "ploeg"])
def test_full_throttle_ends_in_a_collision_only_with_no_shield(kind):
    guarded = episode(make({"controller.kind": kind, "vehicles.count": 2}), 1.0)
    assert guarded[-1][2:4] == (False, True)
    assert min(step[4]["gap"][0] for step in guarded) >= 1.0
    assert any(step[4]["shield_acted"][0] for step in guarded)
    bare = episode(make({"controller.kind": kind, "vehicles.count": 2}, shield=False), 1.0)
    assert bare[-1][1:4] == (0.0, True, False)
    assert not any(step[4]["shield_acted"][0] for step in bare)


def test_the_others_keep_their_controllers_and_shields():
    env = make({"controller.kind": ["safe_mpc", "safe_mpc", "ploeg"]}, driven=3, shield=False)
    episode(env, -1.0)
    result = env.unwrapped.simulation.result()
    plain = api.run(api.load_scenario("emergency_stop", SHORT))
    np.testing.assert_array_equal(result.gaps[:, 1], plain.gaps[: len(result.gaps), 1])
    assert set(result.inputs[:, 2, 0]) == {-9.0}
    assert set(result.statuses[:, 3]) == {"ok"}


@pytest.mark.parametrize("has_sensor", [True, False])
def test_the_features_and_the_reward_are_those_of_the_manual(has_sensor):
    keys = {"network": {}, "controller.range_sensor": has_sensor, "vehicles.gap": [30, 40, 50]}
    env = make(keys | {"vehicles.lag": 0.0}, driven=[4, 2])
    first, _ = env.reset(seed=0)
    assert first.reshape(2, 9)[:, :3].tolist() == [[50, 0, 25], [30, 0, 25]]
    seen, reward, *_ = env.step([0.4, -0.5])  # 1 and -4.5 m/s^2, for 0.1 s.
    last, second = seen.reshape(2, 9)
    assert second[:7] == pytest.approx([30.0225, 0.45, 24.55, -4.5, 0.0, 0.1, 0.1], abs=1e-4)
    assert last[2:4] == pytest.approx([25.1, 1.0])
    shares = 1 / (1 + 50 / 20 + 1 / 4), 1 / (1 + 30 / 20 + 4.5**2 / 4)
    assert reward == pytest.approx(np.mean(shares), rel=1e-3)


def test_episodes_differ_and_each_repeats_from_its_seed():
    env = make({"sensors.range": 0.1})
    env.reset(seed=3)
    (first, named), (second, _) = env.reset(), env.reset()
    assert first[0] != second[0]
    assert env.reset(seed=named["seed"])[0].tolist() == first.tolist()


def test_observations_stay_in_their_space_out_of_the_lane():
    env = make(scenario=api.load_scenario("join_and_leave", {"duration": 1}), driven="all")
    assert all(step[0] in env.observation_space for step in episode(env, 0.0))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"driven": 1}, "must name followers"),
        ({"driven": []}, "must name followers"),
        ({"driven": 9}, "from 1 to 4"),
        ({"scenario": "tanks"}, "must have vehicles"),
        ({"scenario": "paper"}, "controller.shield"),
    ],
)
def test_what_cannot_be_driven_is_explained(arguments, words):
    with pytest.raises(api.InputError, match=words):
        make(**arguments)


@pytest.mark.parametrize("action", [[np.nan], [0.0, 0.0]])
def test_a_bad_action_is_refused(action):
    env = make().unwrapped
    env.reset()
    with pytest.raises(api.PlatoonError):
        env.step(action)
