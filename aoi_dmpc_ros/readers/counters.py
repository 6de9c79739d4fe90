"""Works out which packets were sent, from the counters or the times of those that arrived.

An arrival's *place* is its index among all packets sent, counted from the first arrival. Places
that do not occur are losses. A log that does not determine them raises ``ValueError``.
"""

import numpy as np

from aoi_dmpc_ros.signals import Array

_MOST_OVERTAKEN = _MOST_QUEUED = 8
"""How many packets may pass a late one, and how many may wait behind it."""
_ENOUGH_TO_JUDGE = 10
_WRAPS = sorted([2**bits for bits in range(3, 54)] + [10**digits for digits in range(1, 16)])


def wrap_of(counters: Array) -> int:
    """Return after how many packets a counter repeats, if it counts from 0 or from 1."""
    top = counters.max()
    return next(size for size in _WRAPS if size > top or (size == top and counters.min() > 0))


def typical_period(places: Array, times: Array) -> float | None:
    """Return the median time per packet sent, if it is positive. Unknown ``times`` are NaN."""
    timed = np.isfinite(times)
    sent = np.diff(places[timed])
    if not (onward := sent > 0.0).any():
        return None
    period = float(np.median(np.diff(times[timed])[onward] / sent[onward]))
    return period if period > 0.0 else None


def places_by_counter(counters: Array, times: Array | None) -> tuple[Array, int | None]:
    """Return each arrival's place from its sequence number, and the counter's modulus if it wraps.

    The arrival ``times`` in s, NaN where unknown, reveal losses that outlast a round of the counter.
    """
    if (counters != counters.round()).any() or counters.min() < 0 or counters.max() >= _WRAPS[-1]:
        raise ValueError("sequence numbers must be whole, and not negative")
    steps = np.diff(counters)
    size = wrap_of(counters)
    if (steps > 0.0).sum() >= _ENOUGH_TO_JUDGE and not (np.diff(np.unique(counters)) == 1.0).any():
        raise ValueError(
            "never counts up by one, as a sequence number would; if it holds times, "
            "head it 'time [ms]' or the like"
        )
    overtaken = min(_MOST_OVERTAKEN, size // 8)
    wraps = steps < -overtaken
    if not wraps.any():
        return np.append(0.0, steps.cumsum()), None
    steps = (steps + overtaken) % size - overtaken
    places = np.append(0.0, steps.cumsum())
    if times is not None and (period := typical_period(places, times)):
        timed = np.flatnonzero(np.isfinite(times))
        uncounted = np.diff(times[timed]) / period - np.diff(places[timed])
        hidden = size * np.maximum((uncounted / size).round(), 0.0)
        steps[timed[1:] - 1] += hidden
        # A fall of the counter that the times bear out is a wrap beyond doubt.
        unexplained = np.abs(uncounted - hidden) > size / 8
        wraps[timed[0] : timed[-1]] &= np.repeat(unexplained, np.diff(timed))
    doubtful = wraps & (steps > max(128.0, 4.0 * steps[~wraps].max(initial=0.0)))
    if doubtful.any():
        index = doubtful.argmax()
        raise ValueError(
            f"the counter falls from {counters[index]:.0f} to {counters[index + 1]:.0f}, which is "
            "a restart or a second sender rather than a wrap; keep one run of one sender"
        )
    return np.append(0.0, steps.cumsum()), size


def sending_period(times: Array) -> float:
    """Return the time between packets: the shortest interval that is common."""
    intervals = np.diff(times)
    intervals = intervals[intervals > 0.0]
    if not intervals.size:
        raise ValueError("all packets have the same time")
    period = float(np.quantile(intervals, 0.2, method="lower"))
    for _ in range(5):
        near = intervals[np.abs(intervals / period - 1.0) < 0.5]
        period = float(np.quantile(near, 0.5, method="lower"))
    multiples = intervals / period
    if np.mean(np.abs(multiples - multiples.round()) < 0.3) < 0.8:
        raise ValueError("the arrivals keep no steady beat; give the sender's period")
    short = (multiples > 0.5) & (multiples < 5.5) & (np.abs(multiples - multiples.round()) < 0.35)
    period = float(intervals[short].sum() / multiples[short].round().sum())
    # Senders run at round rates, and over a long loss a small error would miscount packets.
    neat = float(f"{period:.2g}")
    return neat if abs(neat / period - 1.0) < 0.005 else period


def places_by_time(times: Array, period: float) -> Array:
    """Return each arrival's place, by counting the sender's periods between the ``times`` (s).

    An arrival within half a period of the last shows that an earlier one was delayed. It takes
    the next place, and a long interval nearby then counts one loss fewer.
    """
    intervals = np.diff(times)
    steps = (intervals / period).round()
    early = intervals <= 0.5 * period
    # Rows with one time are copies of a packet, unless they all follow a hold-up that explains them.
    since_wait = np.maximum.accumulate(np.where(early, 0, np.arange(len(steps))))
    explained = np.arange(len(steps)) - since_wait < steps[since_wait]
    queued = early & ((intervals > 0.0) | explained[intervals == 0.0].all())
    for index in np.flatnonzero(queued):
        steps[index] = 1
        nearby = (*range(index - 1, index - 1 - _MOST_QUEUED, -1), index + 1, since_wait[index])
        for other in nearby:
            if 0 <= other < len(steps) and steps[other] > 1:
                steps[other] -= 1
                break
    room = (times[-1] - times[0]) / period
    if steps.sum() > 1.25 * room + _MOST_QUEUED:
        raise ValueError(
            f"has {np.count_nonzero(steps) + 1:,} arrivals in {times[-1] - times[0]:g} s, too many "
            f"for one every {period:g} s; check the period, and keep one link's rows"
        )
    return np.append(0.0, steps.cumsum())
