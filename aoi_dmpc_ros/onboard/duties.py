"""Whether a vehicle may drive, and if not, why."""

import math

from aoi_dmpc_ros.onboard.messages import OnboardReport
from aoi_dmpc_ros.onboard.orders import Orders
from aoi_dmpc_ros.onboard.pilot import Wish
from aoi_dmpc_ros.onboard.settings import OnboardSettings

SETTLING = 2.0
"""Seconds on its path before a vehicle moves off, since it may have just been put down."""
LISTENING = 6.0
"""Seconds after its start for which a vehicle waits to hear of a stop. DDS may need that long to find
the others. Any report ends the wait, so a vehicle sends none before it knows whether a stop holds."""
_SENSOR_TIMEOUT = 0.5
_COMPANY_LASTS = 60.0
"""Seconds for which a vehicle that has reported is taken to be on the path."""


class Duties:
    """What the operator and the other vehicles have asked of one vehicle."""

    def __init__(self, own: OnboardSettings, name: str, now: float, orders: Orders) -> None:
        self._own = own
        self._name = name
        self.orders = orders
        self.listens_until = now + LISTENING
        self.is_active = False
        self.wish: Wish | None = None
        """Once given, a wish replaces the controller until the vehicle is activated anew."""
        self._wished_at = -math.inf
        self.scanned_at = -math.inf
        self._company_at = -math.inf

    def take_wish(self, wish: Wish, now: float) -> None:
        """Take a user's command. One that is no number is ignored, and so times out."""
        if math.isfinite(wish.accel if wish.speed is None else wish.speed):
            self.wish = wish
            self._wished_at = now

    def take_report(self, report: OnboardReport, now: float) -> None:
        """Take any vehicle's report."""
        self.orders.hear(report.order)
        if report.vehicle != self._name:
            self._company_at = now
            self.listens_until = -math.inf

    def is_informed(self, now: float) -> bool:
        """Return whether the vehicle can tell if a stop holds."""
        return now >= self.listens_until or self.orders.newest.stopped

    def reason_to_stand(self, now: float, *, found_at: float, is_closed: bool) -> str | None:
        """Return why a vehicle that found its place at some time must stop, if it must."""
        own = self._own
        if not self.is_active:
            return "it is not active"
        if self.orders.newest.stopped:
            return "the platoon is ordered to stop"
        if now - found_at < SETTLING:
            return "it has just found its path"
        if not self.is_informed(now):
            return "it listens for other vehicles, which may know of a stop"
        if is_closed and not own.follows and now - self._company_at < _COMPANY_LASTS:
            return "it shares a closed path and follows no one; set follows to the tail"
        if own.range_sensor and now - self.scanned_at > _SENSOR_TIMEOUT:
            return "its range sensor is silent"
        if self.wish is not None and now - self._wished_at > own.wish_timeout:
            return "its wish has timed out"
        if self.wish is None and own.cruise_speed is None and not own.follows:
            return "it has no cruise_speed, no wish, and no one to follow"
        return None
