"""Lists the sets of senders that are free of interference, and to which none can be added.

Within the search, a set is a whole number whose bit ``i`` stands for the ``i``-th sender.
"""

from collections.abc import Iterator, Mapping

from aoi_dmpc_ros.errors import InputError

_FIRST_EFFORT = 5_000_000
"""How many senders the search may look at in any case, which takes seconds."""
_EFFORT_PER_SET = 1_000
"""Each set that it finds earns it this many more, so that only a fruitless search is stopped."""


class SearchTooLong(InputError):
    """Whether a set of a given size exists is NP-hard, so some patterns defeat any search."""


def _bits(members: int) -> Iterator[int]:
    while members:
        yield (members & -members).bit_length() - 1
        members &= members - 1


def _may_hold(wanted: int, left: int, against: list[int]) -> bool:
    """Return whether the senders ``left`` may include ``wanted`` that do not interfere.

    A group in which all interfere with each other can give only one. So if fewer such groups than
    ``wanted`` cover them all, the answer is no.
    """
    if left.bit_count() < wanted:
        return False
    for _ in range(wanted):
        if not (mutual := left):
            return False
        while mutual:
            left ^= (lowest := mutual & -mutual)
            mutual &= against[lowest.bit_length() - 1]
    return True


def maximal_sets(
    order: list[int], rivals: Mapping[int, set[int]], most: int
) -> Iterator[frozenset[int]]:
    """Yield the sets of at most ``most`` senders, by depth-first search.

    Each sender in ``order`` is first taken, then passed over. A set counts only if it is full, or if
    every sender that was passed over interferes with a member.
    """
    bit = {sender: 1 << place for place, sender in enumerate(order)}
    against = [sum(bit[rival] for rival in rivals[sender]) for sender in order]
    pending: list[tuple[tuple[int, ...], int, int]] = [((), sum(bit.values()), 0)]
    effort = _FIRST_EFFORT
    while pending:
        chosen, left, passed = pending.pop()
        if (effort := effort - 1 - (left | passed).bit_count()) < 0:
            raise SearchTooLong(
                "network.interference: is too intricate to search for every set of senders; choose "
                "another network.scheduler, leave out network.max_age, or give network.broadcast_sets"
            )
        if len(chosen) == most or not (left or passed):
            effort += _EFFORT_PER_SET
            yield frozenset(chosen)
        elif left and (
            all(against[place] & left for place in _bits(passed))
            or _may_hold(most - len(chosen), left, against)
        ):
            place = next(_bits(left))
            rest = left & (left - 1)
            free = ~against[place]
            pending.append((chosen, rest, passed | 1 << place))
            pending.append(((*chosen, order[place]), rest & free, passed & free))
