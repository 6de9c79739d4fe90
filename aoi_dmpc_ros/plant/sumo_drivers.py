"""The other drivers that ``traffic.vehicles_per_hour`` puts on the platoon's route."""

from typing import Any

import numpy as np

from aoi_dmpc_ros.road.route import Route

OURS = "aoi_dmpc."
"""Begins every name that we give in SUMO, so that none is a user's."""
_LORRY = f"{OURS}lorry"
_LORRY_SHARE = 0.15
_LORRY_SPEEDS = (20.0, 25.0)
"""The range of their top speeds, m/s."""
_DEMAND_STREAM = 4
"""Sets the random arrivals apart from the run's other random numbers."""


class Drivers:
    """They arrive at the route's start and leave at its end. On a ring they stay, and no more come."""

    def __init__(self, sumo: Any, route: Route, per_hour: float, seed: int) -> None:
        """Spread drivers along the route as densely as the flow would, at the speed limit."""
        self._sumo = sumo
        self._arriving = per_hour if route.laps == 1 else 0.0
        self._luck = np.random.default_rng([seed, _DEMAND_STREAM])
        self._added = 0
        sumo.vehicletype.copy("DEFAULT_VEHTYPE", _LORRY)
        sumo.vehicletype.setVehicleClass(_LORRY, "truck")
        sumo.vehicletype.setLength(_LORRY, 16.5)
        sumo.vehicletype.setAccel(_LORRY, 1.3)
        edges = route.edges
        self._is_open_to_lorries = all(route.ways.net.getEdge(e).allows("truck") for e in {*edges})
        for index, edge in enumerate(edges[: len(edges) // route.laps]):
            sumo.route.add(f"{OURS}{index}", edges[index:])
            length = sumo.lane.getLength(f"{edge}_0")
            hours = length / sumo.lane.getMaxSpeed(f"{edge}_0") / 3600.0
            count = self._luck.poisson(per_hour * hours)
            for place in sorted(self._luck.uniform(0.0, length, count), reverse=True):
                self._add(index, f"{place:.2f}")

    def arrive(self, seconds: float) -> None:
        """Add those that come within this time."""
        for _ in range(self._luck.poisson(self._arriving * seconds / 3600.0)):
            self._add(0, "base")

    def _add(self, edge: int, place: str) -> None:
        self._added += 1
        name = f"{OURS}driver.{self._added}"
        is_lorry = self._luck.random() < _LORRY_SHARE and self._is_open_to_lorries
        kind = _LORRY if is_lorry else "DEFAULT_VEHTYPE"
        self._sumo.vehicle.add(
            name, f"{OURS}{edge}", kind, departLane="best", departPos=place, departSpeed="max"
        )
        if is_lorry:
            self._sumo.vehicle.setMaxSpeed(name, self._luck.uniform(*_LORRY_SPEEDS))
