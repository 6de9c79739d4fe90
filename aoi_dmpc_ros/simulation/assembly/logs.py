"""Puts radio logs on the scenario's steps, and builds the prior that learning starts from."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.links.model import Prior
from aoi_dmpc_ros.network.forecast.fit import choose_states, fit_chain
from aoi_dmpc_ros.process import doing
from aoi_dmpc_ros.readers.link_log import LinkLog
from aoi_dmpc_ros.scenario.fields import MAX_STEPS, first_step
from aoi_dmpc_ros.scenario.link import FittedLink
from aoi_dmpc_ros.scenario.prior import is_model_file, read_drive, read_fitted_link
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import BoolArray

_SAME_RATE = 0.02
"""A log's period is measured, so one within this share of a whole number of steps counts as that."""


def log_by_slot(log: LinkLog, step: float) -> tuple[BoolArray, int]:
    """Return the outcome of the packet that is due in each slot, and the log's period in steps."""
    steps = (log.period or step) / step
    steps = round(steps) if abs(round(steps) / steps - 1.0) < _SAME_RATE else steps
    slots = min(max(int(len(log.delivered) * steps), 1), MAX_STEPS)
    due = (np.arange(slots) / steps + 1e-9).astype(np.int64)
    return log.delivered[due], first_step(steps, 1.0)


def _of_model(model: FittedLink, slots: int) -> Prior:
    transition = np.array(model.transition)
    return Prior(np.array(model.success), transition / transition.sum(axis=1, keepdims=True), slots)


@lru_cache(maxsize=4)
def _fitted(outcomes: bytes) -> Prior:
    """Fit a chain once, however many parts and runs are built."""
    delivered = np.frombuffer(outcomes, bool)
    doing(f"fitting a chain to the {len(delivered):,} packets of network.prior")
    return Prior(*fit_chain(delivered, choose_states(delivered)), len(delivered))


def build_prior(scenario: Scenario, memory: int) -> Prior | None:
    """Return the scenario's prior. It weighs as much as its log, and at most ``memory`` slots."""
    given = scenario.network.prior
    if given is None:
        return None
    if isinstance(given, FittedLink):
        return _of_model(given, memory)
    try:
        if is_model_file(given):
            return _of_model(read_fitted_link(Path(given)), memory)
        logs = read_drive(Path(given))
    except InputError as error:
        raise InputError(f"network.prior: {error}") from None
    prior = _fitted(np.concatenate([log_by_slot(log, scenario.step)[0] for log in logs]).tobytes())
    return prior._replace(slots=min(prior.slots, memory))
