"""Refuses sizes that are each allowed, but whose product takes too much memory or time.

Each product counts the numbers that one call of the network controller holds, or its operations.
The limits keep that call to about a gigabyte and twenty seconds.
"""

import math

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.network.forecast.lasting import OLDEST, LastingForecaster
from aoi_dmpc_ros.scenario.schema import Scenario

_FITTED_STATES = 4
"""A learned chain has up to this many states."""
_NEGLIGIBLE = 1e-5
"""About the chance at which a lasting forecast cuts its tail off, at a usual risk."""
_OVERHEAD = 6
"""A long forecast costs about as much for each link as this many more states would."""


def _require_below(limit: float, task: str, factors: list[tuple[str, int, int]]) -> None:
    """Take each factor as the key that sets it, its size and its power."""
    product = math.prod(size**power for _, size, power in factors)
    if product > limit:
        terms = (f"{key} ({size:,}){'²' if power == 2 else ''}" for key, size, power in factors)
        raise InputError(
            f"network: is too large to {task}: {' times '.join(terms)} is {product:.2g}, "
            f"and the limit is {limit:.2g}; lower one of them"
        )


def _longest_silence(scenario: Scenario, senders: int) -> float:
    """Return about how many slots pass before the chance of no delivery is negligible."""
    network = scenario.network
    lost = (1.0 - np.array(network.link.success))[..., None] * np.array(network.link.transition)
    decay = float(np.abs(np.linalg.eigvals(lost)).max())
    turn = 1.0 if network.senders_per_slot == "all" else senders / network.senders_per_slot
    turn = max(turn, (network.period or 0.0) / scenario.step, 1.0)
    return turn * (1.0 + math.log(_NEGLIGIBLE) / math.log(min(max(decay, 1e-9), 1.0 - 1e-9)))


def _require_gaps_sizable(
    scenario: Scenario, links: tuple[str, int], states: int, senders: int
) -> None:
    """Refuse too much work for the long forecasts by which ``safe_mpc`` sizes its gaps."""
    forecaster = LastingForecaster(scenario.step, delay=0, jitter=0)
    ages = math.ceil(min(OLDEST / scenario.step, forecaster.reach))
    slots = forecaster.reach
    if not any(outage.announced for outage in scenario.network.outages):
        ages = math.ceil(min(ages, _longest_silence(scenario, senders)))
        slots = max(2 * ages, forecaster.refresh)
    factors = [
        (*links, 1),
        ("the slots looked ahead at this step", slots, 1),
        ("the longest age in steps", ages, 1),
        (f"{_OVERHEAD} more than the states of network.link", states + _OVERHEAD, 1),
    ]
    _require_below(1e9, "size the gaps of safe_mpc", factors)


def require_tractable(scenario: Scenario) -> None:
    """Refuse a network that is too large to forecast or to schedule."""
    network = scenario.network
    count = len(scenario.links)
    held = _FITTED_STATES if network.link.log else np.shape(network.link.success)[-1]
    slots = network.horizon or scenario.controller.horizon
    senders = len({link.sender for link in scenario.links})
    links = (
        f"the links that {'subsystems' if scenario.subsystems else 'vehicles.count'} makes",
        count,
    )
    states = ("the states of network.link", held, 2)
    horizon = ("network.horizon", slots)
    _require_below(2e7, "forecast", [(*links, 1), (*horizon, 1), states])
    _require_below(1e10, "forecast", [(*links, 1), (*horizon, 2), states])
    if scenario.has_shields:
        _require_gaps_sizable(scenario, links, held, senders)
    crowded = network.senders_per_slot != "all" and network.senders_per_slot < senders
    restricted = network.interference or network.broadcast_sets
    if network.scheduler in ("greedy", "greedy_relaxed") and (crowded or restricted):
        task = f"schedule with network.scheduler {network.scheduler}"
        _require_below(2e10, task, [(*links, 2), (*horizon, 2)])
        _require_below(1e7 if restricted else math.inf, task, [(*links, 1), (*horizon, 2)])
