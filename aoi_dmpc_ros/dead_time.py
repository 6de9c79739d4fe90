"""What acts on a vehicle whose commands take effect late, by a time that is known within bounds.

``queued`` are the commands of the last steps, oldest first. With dead time, some have yet to act.
"""

import math
from typing import Final

SAME_MOMENT: Final = 1e-9
"""Seconds. A dead time of whole steps puts a change of input at a step's end, give or take rounding."""

Inputs = list[tuple[float, float]]
"""Times in s, rising, each with the input in m/s^2 that holds from then until the next."""


def steps_queued(dead_time: float, period: float) -> int:
    """Return how many earlier commands can still act at the start of a step."""
    return math.ceil(dead_time / period - 1e-9)


def last_commands(queued: list[float], count: int, unknown: float) -> list[float]:
    """Return the newest ``count`` commands, with ``unknown`` for those that are not given."""
    return [unknown] * (count - len(queued)) + queued[max(len(queued) - count, 0) :]


def acting(issued: Inputs, start: float, least: float, most: float, *, highest: bool) -> Inputs:
    """Return the highest or the lowest input that can be acting, from ``start`` on.

    Each command acts between ``least`` and ``most`` seconds after it was ``issued``. The first
    stands for all earlier ones too. With the two equal, this is what does act.
    """
    begins = [-math.inf] + [time + least for time, _ in issued[1:]]
    ends = [time + most for time, _ in issued[1:]] + [math.inf]
    commands = [command for _, command in issued]
    result: Inputs = []
    oldest = newest = 0
    for time in sorted({start, *begins, *ends}):
        if not start <= time < math.inf:
            continue
        while ends[oldest] <= time:
            oldest += 1
        while newest + 1 < len(begins) and begins[newest + 1] <= time:
            newest += 1
        possible = commands[oldest : newest + 1]
        command = max(possible) if highest else min(possible)
        if not result or command != result[-1][1]:
            result.append((time, command))
    return result


def speed_to_come(queued: list[float], period: float, least: float, most: float) -> float:
    """Return the most speed, m/s, that the queued commands have yet to add."""
    greatest = -math.inf if least > 0.0 else 0.0
    gained = 0.0
    for ago, command in enumerate(reversed(queued)):
        since = ago * period
        for dead_time in (max(least, since), min(most, since + period)):
            if least <= dead_time <= most and since <= dead_time <= since + period + 1e-9:
                greatest = max(greatest, gained + command * (dead_time - since))
        gained += command * period
    return gained if greatest == -math.inf else greatest
