"""How well a chain describes a log: its bursts of losses, and its forecasts of the age."""

import math

import numpy as np

from aoi_dmpc_ros.network.forecast.ages import Outlook, forecast_ages
from aoi_dmpc_ros.network.forecast.fit import beliefs
from aoi_dmpc_ros.signals.common import Array, BoolArray, IntArray

_MOST_FORECASTS = 20_000
"""Enough to measure a share of 1 % to within a tenth of it, were the packets independent."""


def stationary(transition: Array) -> Array:
    """Return the share of time that a chain spends in each state."""
    states = len(transition)
    equations = np.vstack([transition.T - np.eye(states), np.ones(states)])
    return np.linalg.lstsq(equations, np.eye(states + 1)[-1], rcond=None)[0].clip(min=0.0)


def burst_lengths(delivered: BoolArray) -> IntArray:
    """Return the length of each run of losses."""
    lengths = np.diff(np.flatnonzero(np.concatenate([[True], delivered, [True]]))) - 1
    return lengths[lengths > 0]


def burst_rate(success: Array, transition: Array, length: int) -> float:
    """Return the chance that a burst of at least ``length`` losses begins at a given packet."""
    after_delivery = (stationary(transition) * success) @ transition
    losing = np.linalg.matrix_power((1.0 - success)[:, None] * transition, length)
    return float((after_delivery @ losing).sum())


def judge_forecasts(
    delivered: BoolArray, first: int, success: Array, transition: Array, leads: int, risk: float
) -> tuple[Array, Array]:
    """Return how often the age exceeds its forecast, and the mean forecast, 1 to ``leads`` packets on.

    Forecasts are made from packet ``first`` on, each from the deliveries before it alone.
    """
    index = np.arange(len(delivered))
    ages = np.append(1, index + 1 - np.maximum.accumulate(np.where(delivered, index, -1)))
    starts = index[first : len(delivered) - leads + 1]
    starts = starts[:: math.ceil(len(starts) / _MOST_FORECASTS)]
    # Each moment stands as a link of its own, so that the controller's own forecast serves.
    outlook = Outlook(
        belief=beliefs(delivered, success, transition)[starts],
        ages=ages[starts],
        success=np.broadcast_to(success, (leads, len(starts), len(success))),
        transition=np.broadcast_to(transition, (len(starts), *transition.shape)),
    )
    forecasts = forecast_ages(outlook, np.ones((leads, len(starts)), dtype=bool), risk)
    exceeded = ages[starts + np.arange(1, leads + 1)[:, None]] > forecasts
    return exceeded.mean(axis=1), forecasts.mean(axis=1)
