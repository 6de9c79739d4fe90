"""Extends keys with a value per link to the links that a user need not list.

Those carry consent back to a vehicle that waits for it, or a head's data to a follower on ``path``.
"""

from typing import Any

from aoi_dmpc_ros.scenario.fields import depth
from aoi_dmpc_ros.scenario.network import Network
from aoi_dmpc_ros.signals import Link


def _row(link: Link, listed: tuple[Link, ...]) -> int:
    """Return the index of the link, or else of its reverse, or else of that from vehicle 1."""
    choices = link, Link(link.receiver, link.sender), Link(1, link.receiver)
    return listed.index(next(choice for choice in choices if choice in listed))


def for_all_links(network: Network, listed: tuple[Link, ...], links: tuple[Link, ...]) -> Network:
    """Return the section for all ``links``, if it was written for the ``listed`` ones alone.

    A vehicle that sends on none of those, and is in none of the ``broadcast_sets``, gets a set of
    its own.
    """

    def widened(value: Any, flat: int) -> Any:
        is_short = depth(value) > flat and len(value) == len(listed)
        return [value[_row(link, listed)] for link in links] if is_short else value

    model, sets = network.link, network.broadcast_sets
    chain = {"success": widened(model.success, 1), "transition": widened(model.transition, 2)}
    mute = {link.sender for link in links}.difference([link.sender for link in listed], *sets)
    return network.model_copy(
        update={
            "link": model.model_copy(update=chain),
            "weights": widened(network.weights, 0),
            "broadcast_sets": sets and sets + [[sender] for sender in sorted(mute)],
        }
    )
