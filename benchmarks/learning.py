"""How fast the Gymnasium environment steps, beside highway-env, in processor time."""

import statistics
import time

import gymnasium
import highway_env  # noqa: F401  # It registers its environments.
from common import PLEXE, table, verdict

from aoi_dmpc_ros import api

ROUNDS = 5
SECONDS = 1.5
"""Each environment gets this much processor time in each round, and then ends its episode."""
DURATION = 40
"""s, as in highway-env."""
HIGHWAY = {
    "vehicles_count": 7,  # Besides the one that the policy drives.
    "simulation_frequency": 10,
    "policy_frequency": 10,
    "duration": DURATION,
    "action": {"type": "ContinuousAction", "lateral": False},
}


def environments():
    """Return them by label, highway-env first. Ours have the bursty links of `emergency_stop`."""
    scenario = api.load_scenario("emergency_stop", PLEXE | {"duration": DURATION})

    def ours(**keys):
        return gymnasium.make("aoi_dmpc_ros.gym:Platoon-v0", scenario=scenario, **keys)

    return {
        "`highway-v0`": gymnasium.make("highway-v0", config=HIGHWAY),
        "`highway-fast-v0`": gymnasium.make("highway-fast-v0", config=HIGHWAY),
        "One follower, shielded; six on `safe_mpc`": ours(driven=2),
        "One follower, no shield; six on `safe_mpc`": ours(driven=2, shield=False),
        "All seven followers, shielded": ours(driven="all"),
        "All seven followers, no shield": ours(driven="all", shield=False),
    }


def rate(env, seed):
    """Return the steps a second under random actions, with the resets."""
    env.action_space.seed(seed)
    actions = [env.action_space.sample() for _ in range(1000)]
    started = time.process_time()
    steps = 0
    while time.process_time() - started < SECONDS:
        env.reset(seed=1000 * seed + steps)
        is_over = False
        while not is_over:
            _, _, terminated, truncated, _ = env.step(actions[steps % len(actions)])
            is_over = terminated or truncated
            steps += 1
    return steps / (time.process_time() - started)


def main():
    """Make the table of steps a second. The environments take turns, and medians count."""
    envs = environments()
    rounds = [[rate(env, seed) for env in envs.values()] for seed in range(ROUNDS)]
    rates = [statistics.median(column) for column in zip(*rounds, strict=True)]
    table(
        "learning.speed",
        ["Environment", "Steps a second", "Against `highway-v0`"],
        [
            [label, f"{one:,.0f}", f"{one / rates[0]:.1f}"]
            for label, one in zip(envs, rates, strict=True)
        ],
    )
    for label, one in zip(envs, rates, strict=True):
        if "shielded" in label:
            verdict(label, f"{one / rates[0]:.1f} times highway-v0", "10", one >= 10 * rates[0])
