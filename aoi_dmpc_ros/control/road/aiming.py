"""Chooses where a follower aims: behind its predecessor, or behind the one that a manoeuvre brings."""

import math
from collections.abc import Mapping
from typing import Final

from aoi_dmpc_ros.control.road.predecessor import Aim, Predecessor
from aoi_dmpc_ros.control.road.settings import CLOSE_ENOUGH, HOLD_SPEED, Settings
from aoi_dmpc_ros.control.road.spacing import Policy
from aoi_dmpc_ros.motion import Body, State
from aoi_dmpc_ros.safety.ranging import Reading
from aoi_dmpc_ros.safety.settings import Neighbour
from aoi_dmpc_ros.signals import Forecast, Measurement, Packet

_APART: Final = 2.0
"""Seconds that the head of a second platoon adds to its time gap, as a person would keep."""


class Aiming:
    """Call :meth:`sense` and then :meth:`aim`, once a step."""

    def __init__(
        self, body: Body, neighbours: Mapping[int, Neighbour], settings: Settings, policy: Policy
    ) -> None:
        self._body = body
        self._settings = settings
        self._others = {
            name: Predecessor(known, body, settings, policy) for name, known in neighbours.items()
        }
        self._cruising_speed = math.nan
        """What a vehicle with no one to follow keeps: its last speed in the lane."""
        self.is_in_place = False
        """Whether the next predecessor could be followed from here with no hard braking."""
        self.planned_age: int | None = None
        self.is_late = False
        """Whether the predecessor's data has just become older than that."""

    def hear(self, packet: Packet) -> None:
        """Take a neighbour's packet."""
        self._others[packet.sender].track.hear(packet)

    def sense(self, measurement: Measurement, reading: Reading) -> None:
        """Take the range sensor's reading, which shows the predecessor or something nearer."""
        sighting = self._others[measurement.ahead].track.sighting
        then = measurement.step - self._settings.sensor_delay
        if reading.is_empty:
            sighting.miss(then, reading.position, None)
        elif measurement.stranger:
            sighting.miss(then, reading.position, reading.speed)
        else:
            sighting.see(then, reading.position, reading.speed)

    def aim(self, measurement: Measurement, forecasts: Mapping[int, Forecast], own: State) -> Aim:
        """Return the aim behind the predecessor, or behind the next one if that is further back."""
        step = measurement.step
        position, speed, _ = own
        aim: Aim | None = None
        self.planned_age = None
        self.is_late = False
        self.is_in_place = False
        if name := measurement.ahead:
            aim = self._others[name].aim(step, forecasts[name], in_lane=True)
            self.planned_age = self._others[name].spacing.age
            self.is_late = self._others[name].lateness.calls_for_easing
        if measurement.ahead or math.isnan(self._cruising_speed):
            self._cruising_speed = speed
        if (name := measurement.next_ahead) and self._is_heard(name, step, forecasts[name]):
            coming = self._others[name].aim(step, forecasts[name], in_lane=False)
            to_match_speed = max(speed - coming.speed, 0.0) * speed / self._body.max_brake
            self.is_in_place = coming.position - position + CLOSE_ENOUGH >= to_match_speed
            aim = coming if aim is None else self._making_way(aim, coming, self._others[name], own)
        if aim is None:
            return Aim(position, self._cruising_speed, 0.0, [0.0] * self._settings.horizon, 0.0)
        return aim.back(_APART * aim.speed) if measurement.leads else aim

    def _making_way(self, present: Aim, coming: Aim, merging: Predecessor, own: State) -> Aim:
        """While a merging vehicle is on its way, open no more room than a like one will need."""
        position, speed, _ = own
        spacing = merging.spacing
        needed = merging.body.length + spacing.standstill + spacing.time_gap * speed + CLOSE_ENOUGH
        is_behind = coming.position + needed < position - self._body.length
        is_on_its_way = is_behind or coming.speed > present.speed + HOLD_SPEED
        if is_on_its_way and coming.position < min(position, present.position - needed):
            return present.back(needed)
        return coming if coming.position < present.position else present

    def _is_heard(self, name: int, step: int, forecast: Forecast) -> bool:
        """Until a vehicle's link has come into use, what is known of it is too old to aim by."""
        stamp = self._others[name].track.stamp
        usual_age = forecast.lasting[0].link if forecast.lasting else 0
        oldest = self._settings.least_age + max(self._settings.horizon, usual_age)
        return stamp >= 0 and step - stamp <= oldest
