"""Trains a follower with PPO, behind the shield or without, and counts its collisions.

pip install '.[gym]' stable-baselines3
python examples/train_policy.py [--no-shield] [--steps N] [--seed N]
"""

import argparse

import gymnasium
import numpy as np
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

from aoi_dmpc_ros import api

# One follower on bursty links, with noisy sensors. After 20 s the leader brakes hard.
SCENARIO = api.load_scenario(
    "emergency_stop",
    {
        "duration": 26,
        "vehicles.count": 2,
        "leader.events": [{"at": 20, "accel": -8}],
        "sensors": {"range": 0.1, "range_rate": 0.1, "speed": 0.05},
    },
)


class Tally(gymnasium.Wrapper):
    """Keeps the metrics of each episode."""

    def __init__(self, env):
        super().__init__(env)
        self.episodes = []

    def step(self, action):
        """Take a step, and at the end of an episode its metrics."""
        observation, reward, collided, is_over, info = self.env.step(action)
        if collided or is_over:
            self.episodes.append(self.unwrapped.simulation.result().metrics)
        return observation, reward, collided, is_over, info

    def report(self, title):
        """Print the episodes since the last report."""
        keys = "collided", "min_gap", "mean_gap", "limited", "steps"
        column = {key: np.array([one[key] for one in self.episodes]) for key in keys}
        print(
            f"{title}: {column['collided'].sum()} collisions in {len(self.episodes)} episodes; "
            f"least gap {column['min_gap'].min():.2f} m, mean gap {column['mean_gap'].mean():.1f} m; "
            f"the shield acted in {column['limited'].sum() / column['steps'].sum():.1%} of the steps"
        )
        self.episodes = []


def main():
    """Train, and then try the policy on 20 further episodes."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--no-shield", action="store_true")
    parser.add_argument("--steps", type=int, default=50_000)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()

    name = "aoi_dmpc_ros.gym:Platoon-v0"
    tally = Tally(gymnasium.make(name, scenario=SCENARIO, shield=not given.no_shield))
    env = VecNormalize(DummyVecEnv([lambda: tally]))
    policy = PPO("MlpPolicy", env, seed=given.seed, policy_kwargs={"log_std_init": -1.5})
    policy.learn(given.steps)
    tally.report("Training")

    env.training = False
    observation = env.reset()
    while len(tally.episodes) < 20:
        action, _ = policy.predict(observation, deterministic=True)
        observation, *_ = env.step(action)
    tally.report("Afterwards")


if __name__ == "__main__":
    main()
