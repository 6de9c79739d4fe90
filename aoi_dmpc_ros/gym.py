"""A Gymnasium environment: ``gymnasium.make("aoi_dmpc_ros.gym:Platoon-v0", scenario=...)``."""

import math
import os
import reprlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import gymnasium
import numpy as np
from numpy.typing import NDArray

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.world import believed_bodies, initial_states
from aoi_dmpc_ros.stepping import Observation, Simulation, vehicle_numbers

Floats = NDArray[np.float32]

_COSTLY_GAP = 20.0
_COSTLY_ACCEL = 2.0
"""In m and m/s^2. Either alone halves a step's reward."""
_REMOTE = "aoi_dmpc_ros.vehicle.remote:Remote"


class Features(NamedTuple):
    """A driven vehicle's observation, in SI units. It holds only what that vehicle knows."""

    gap: float
    relative_speed: float
    speed: float
    acceleration: float
    input_ahead: float
    age: float
    age_forecast: float
    safe_gap: float
    room: float


_HIGH = Features(1000.0, 100.0, 100.0, 20.0, 20.0, 100.0, 100.0, 1000.0, 1000.0)
"""Each feature is cut to this size."""


def _with_shield(scenario: Scenario, driven: list[int], shield: bool) -> Scenario:
    """Return the scenario in which the driven vehicles have the shield, or do not."""
    if all(scenario.is_shielded(number) == shield for number in driven):
        return scenario
    followers = range(2, scenario.count + 1)
    shields = [shield if n in driven else scenario.is_shielded(n) for n in followers]
    keys: dict[str, Any] = {"controller.shield": shields}
    if not shield:  # safe_mpc cannot go without, so a plug-in's name takes its place.
        keys["controller.kind"] = [
            _REMOTE if n in driven and scenario.kind(n) == "safe_mpc" else scenario.kind(n)
            for n in followers
        ]
    return load_scenario(scenario, keys)


class PlatoonEnv(gymnasium.Env[Floats, Floats]):
    """A policy drives one follower or several. The others keep the scenario's controllers."""

    def __init__(
        self,
        scenario: str | os.PathLike[str] | Mapping[str, Any] | Scenario = "emergency_stop",
        driven: int | Iterable[int] | str = 2,
        shield: bool = True,
    ) -> None:
        """``driven`` is a follower's number, a list of them, or ``all``."""
        given = load_scenario(scenario)
        if given.subsystems:
            raise InputError("scenario: must have vehicles; for subsystems, use api.Simulation")
        numbers: Any = driven
        if isinstance(driven, str) and driven == "all":
            numbers = range(2, given.count + 1)
        self._driven = vehicle_numbers(numbers, given.count)
        if not self._driven or 1 in self._driven:
            raise InputError("driven: must name followers; to drive the leader, use api.Simulation")
        chosen = _with_shield(given, self._driven, bool(shield))
        self._period = chosen.step
        self._bodies = believed_bodies(chosen)
        self._starts = initial_states(chosen)
        self.simulation = Simulation(chosen, self._driven)
        """Its ``result()`` has the present episode's trace and metrics."""
        count = len(self._driven)
        high = np.tile(np.array(_HIGH, np.float32), count)
        self._bounds = -high, high
        self.observation_space = gymnasium.spaces.Box(-high, high)
        self.action_space = gymnasium.spaces.Box(-1.0, 1.0, (count,))

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Floats, dict[str, Any]]:
        """Start the scenario with this seed, or with the next of those that follow from the last."""
        super().reset(seed=seed)
        if seed is None:
            seed = int(self.np_random.integers(2**31))
        return self._vector(self.simulation.reset(seed)), {"seed": seed}

    def step(self, action: Floats) -> tuple[Floats, float, bool, bool, dict[str, Any]]:
        """Take each driven vehicle's pedal: -1 is full braking, 0 none, and 1 full acceleration."""
        pedals = np.asarray(action, dtype=float).ravel().tolist()
        if len(pedals) != len(self._driven):
            raise InputError(
                f"action: must have {len(self._driven)} entries; got {reprlib.repr(action)}"
            )
        commands = {}
        for number, pedal in zip(self._driven, pedals, strict=True):
            body = self._bodies[number - 1]
            commands[number] = pedal * (body.max_accel if pedal > 0.0 else body.max_brake)
        simulation = self.simulation
        seen = simulation.step(commands)
        all_gaps = simulation.least_gaps.tolist()
        states = simulation.states
        gaps = [all_gaps[number - 1] for number in self._driven]
        accels = [states[number - 1].item(2) for number in self._driven]
        collided = any(gap < 0.0 for gap in all_gaps)
        reward = 0.0 if collided else sum(map(_reward, gaps, accels)) / len(gaps)
        info = {
            "shield_acted": np.array([one.shield_acted for one in seen.values()]),
            "gap": np.array(gaps),
            "acceleration": np.array(accels),
        }
        return self._vector(seen), reward, collided, simulation.done, info

    def close(self) -> None:
        """End the episode's engines."""
        self.simulation.close()

    def _vector(self, seen: Mapping[int, Observation]) -> Floats:
        values = np.array([self._features(one) for one in seen.values()], np.float32).ravel()
        low, high = self._bounds
        return np.minimum(np.maximum(values, low), high)

    def _features(self, seen: Observation) -> Features:
        """Take gap and relative speed from the range sensor, or else from the newest packet."""
        own = seen.measurement
        position, speed, accel = own.state.tolist()
        gap = math.inf
        relative_speed = input_ahead = age = age_forecast = 0.0
        if ahead := own.ahead:
            packet = seen.packets.get(ahead)
            their_position, their_speed, _ = (
                self._starts[ahead - 1] if packet is None else packet.state.tolist()
            )
            age = self._period * (own.step - (0 if packet is None else packet.step))
            age_forecast = self._period * seen.forecasts[ahead].ahead.item(-1)
            gap = their_position + age * their_speed - self._bodies[ahead - 1].length - position
            relative_speed = their_speed - speed
            if packet is not None and not own.stranger:
                input_ahead = packet.plan.item(0)
        if math.isfinite(own.range):
            gap = own.range
            relative_speed = own.range_rate
        return Features(
            gap=gap,
            relative_speed=relative_speed,
            speed=speed,
            acceleration=accel,
            input_ahead=input_ahead,
            age=age,
            age_forecast=age_forecast,
            safe_gap=own.safe_gap or 0.0,
            room=own.room or 0.0,
        )


def _reward(gap: float, accel: float) -> float:
    """Return from 0 to 1, so that a policy never gains by ending an episode."""
    distance = 0.0 if math.isnan(gap) else gap / _COSTLY_GAP
    return 1.0 / (1.0 + distance + (accel / _COSTLY_ACCEL) ** 2)


gymnasium.register("Platoon-v0", entry_point="aoi_dmpc_ros.gym:PlatoonEnv")
