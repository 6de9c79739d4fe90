"""Tells a controller that is not ours how to stay clear of the shield."""

from collections.abc import Mapping
from dataclasses import replace

from aoi_dmpc_ros.control.road.settings import Settings
from aoi_dmpc_ros.control.road.spacing import GapSizer, Policy
from aoi_dmpc_ros.motion import Body
from aoi_dmpc_ros.safety.settings import Neighbour
from aoi_dmpc_ros.safety.shield import Shield
from aoi_dmpc_ros.signals import Forecast, Measurement


class Advisor:
    """Call :meth:`advise` once a step, after the shield has observed."""

    def __init__(
        self,
        body: Body,
        neighbours: Mapping[int, Neighbour],
        settings: Settings,
        policy: Policy,
        shield: Shield,
    ) -> None:
        by_forecast = replace(policy, fixed=None)
        self._shield = shield
        self._sizers = {
            name: GapSizer(known.body, body, settings, by_forecast, known.promised_steps)
            for name, known in neighbours.items()
        }

    def advise(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Measurement:
        """Return the measurement with its ``safe_gap`` and ``room``."""
        gap = None
        if name := measurement.ahead:
            speed = self._shield.own.middle[1]
            sizer = self._sizers[name]
            spacing = sizer.spacing(measurement.step, speed, forecasts[name], in_lane=True)
            gap = spacing.standstill + spacing.time_gap * speed
        return replace(measurement, safe_gap=gap, room=self._shield.room())
