"""Where a follower aims to be behind a vehicle that it follows, or is about to."""

import math

from aoi_dmpc_ros.control.road.settings import Settings
from aoi_dmpc_ros.control.road.spacing import GapSizer, Policy, Spacing
from aoi_dmpc_ros.control.road.track import Track
from aoi_dmpc_ros.motion import Body
from aoi_dmpc_ros.safety.settings import Neighbour
from aoi_dmpc_ros.signals import Forecast


class Aim:
    """Where the foreseen state should be, and how to go on. Accelerations are net of steady disturbances."""

    def __init__(
        self, position: float, speed: float, accel: float, inputs: list[float], drift: float
    ) -> None:
        """Take the ``inputs`` over the horizon, for the follower's own lag."""
        self.position = position
        self.speed = speed
        self.accel = accel
        self.inputs = inputs
        self.drift = drift

    def back(self, metres: float) -> "Aim":
        """Return the same aim, further back."""
        return Aim(self.position - metres, self.speed, self.accel, self.inputs, self.drift)


def _response(lag: float, period: float) -> float:
    """Return the share of a change of input that an actuator makes within a step."""
    return -math.expm1(-period / lag) if lag else 1.0


class Predecessor:
    """Its track, and the spacing that the follower keeps to that."""

    def __init__(self, known: Neighbour, own: Body, settings: Settings, policy: Policy) -> None:
        self.body = known.body
        self.track = Track(self.body, known.initial_state, settings, own.dead_time)
        self.spacing = Spacing(0.0, 0.0, 0.0)
        self._sizer = GapSizer(self.body, own, settings, policy, known.promised_steps)
        self.lateness = self._sizer.lateness
        period = settings.period
        self._quicker = _response(self.body.lag, period) / _response(own.lag, period)
        self._speed = known.initial_state[1]

    def aim(self, step: int, forecast: Forecast, *, in_lane: bool) -> Aim:
        """Return the place behind it. Call this once a step."""
        self.spacing = self._sizer.spacing(step, self._speed, forecast, in_lane=in_lane)
        row, inputs = self.track.aim(step, self.spacing)
        self._speed = row.speed
        accel = row.accel
        # An actuator of another lag needs another input for the same change of acceleration.
        inputs[0] = accel + self._quicker * (inputs[0] - accel)
        return Aim(row.position, row.speed, accel, inputs, row.drift)
