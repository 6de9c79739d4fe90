"""The stop for the whole platoon. Each vehicle repeats the newest order that it knows of.

So one vehicle's hearing it is enough, and a vehicle that restarts learns it from the others.
"""

import random

from aoi_dmpc_ros.onboard.messages import StopOrder

_LAST_NUMBER = 2**32 - 1


class Orders:
    """In doubt, a stop holds: a release ends only the very stop that it names."""

    def __init__(self, chance: random.Random) -> None:
        self._chance = chance
        self.newest = StopOrder()
        self._ordered: int | None = None
        """The token of a stop that was ordered on this vehicle, and is not yet released."""

    def stop(self) -> None:
        """Order a new stop. The one that seems to hold may have been released unheard."""
        self._ordered = self._chance.getrandbits(32)
        self._after(self.newest, self._ordered, stopped=True)

    def release(self) -> None:
        """End the stop that holds."""
        self._ordered = None
        if self.newest.stopped:
            self._after(self.newest, self.newest.token, stopped=False)

    def hear(self, order: StopOrder) -> None:
        """Take what another vehicle knows."""
        own = self.newest
        if (order.number, order.stopped, order.token) <= (own.number, own.stopped, own.token):
            return
        self.newest = order
        if order.stopped or not own.stopped:
            return
        held = own.token if self._ordered is None else self._ordered
        if order.token == held:
            self._ordered = None
        else:  # Whoever released knew nothing of this stop.
            self._after(order, held, stopped=True)

    def _after(self, last: StopOrder, token: int, *, stopped: bool) -> None:
        self.newest = StopOrder(min(last.number + 1, _LAST_NUMBER), token, stopped)
