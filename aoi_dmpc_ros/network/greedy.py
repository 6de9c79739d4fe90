"""The paper's greedy multi-step scheduler."""

import numpy as np

from aoi_dmpc_ros.network.admissible import Admissible
from aoi_dmpc_ros.network.ages import Outlook, age_moments
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray


def sending_gains(outlook: Outlook, sends: BoolArray) -> Array:
    """Return by how much a link's summed expected age falls if it also uses an unused slot.

    The sum is affine in each slot's decision, so one pass forward for the ages and one
    backward for their later cost give the exact gain of every slot and link at once.
    """
    failure = outlook.failure(sends)
    mu = age_moments(outlook, failure)
    later = np.ones((*outlook.success.shape, 1))
    for slot in range(len(sends) - 1, 0, -1):
        later[slot - 1] += failure[slot] @ later[slot]
    return (mu[:-1] * outlook.success * (outlook.transition @ later)[..., 0]).sum(axis=2)


def link_use(slots: list[frozenset[int]], senders: IntArray) -> BoolArray:
    """Return whether each link is used in each slot."""
    active = np.zeros((len(slots), senders.max(initial=0) + 1), dtype=bool)
    for slot, chosen in enumerate(slots):
        active[slot, list(chosen)] = True
    return active[:, senders]


def greedy(
    outlook: Outlook,
    senders: IntArray,
    weights: Array,
    admissible: Admissible,
    fixed: list[frozenset[int]],
) -> list[frozenset[int]]:
    """Fill the slots after ``fixed``, each time with the slot and senders that gain most."""
    horizon = len(outlook.success)
    slots = fixed + [frozenset()] * (horizon - len(fixed))
    free = list(range(len(fixed), horizon))
    by_sender = weights[:, None] * (senders[:, None] == np.arange(senders.max() + 1))
    while free:
        gains = sending_gains(outlook, link_use(slots, senders)) @ by_sender
        choices = {slot: admissible.best(gains[slot]) for slot in free}
        slot = max(free, key=lambda slot: gains[slot, list(choices[slot])].sum())
        slots[slot] = choices[slot]
        free.remove(slot)
    return slots
