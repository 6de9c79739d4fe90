"""A run's traction energy, and what it saves against driving alone."""

from typing import Any

import numpy as np

from aoi_dmpc_ros.plant.energy import RoadLoad, drag_share
from aoi_dmpc_ros.scenario.fields import spread
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.traffic import grades
from aoi_dmpc_ros.simulation.loop import Step

_JOULES_PER_KWH = 3.6e6
_AIR_DENSITY = 1.2
"""kg/m^3."""


class EnergyMeter:
    """Alone, a vehicle would pass each place at the speed that vehicle 1 had there, with full drag.

    So it saves by the slipstream, and pays for any braking that the leader did not ask for.
    """

    def __init__(self, scenario: Scenario) -> None:
        given, count = scenario.energy, scenario.count
        assert given is not None
        self._load = RoadLoad(
            spread(given.mass, count),
            spread(given.rolling, count),
            _AIR_DENSITY / 2.0 * spread(given.drag_area, count),
            grades(scenario),
        )
        self._curve = None if given.slipstream is None else np.array(given.slipstream)
        self._places, self._squares = np.zeros((2, 0))
        """Vehicle 1's positions and squared speeds, back to the last vehicle."""
        self._work, self._way, self._work_alone = np.zeros((3, count))

    def add(self, steps: list[Step]) -> None:
        """Count consecutive steps."""
        states = np.array([step.before.states for step in steps] + [steps[-1].after.states])
        positions, speeds = states[:, :, 0], states[:, :, 1]
        gaps = np.array([step.before.gaps for step in steps])
        for row, step in zip(gaps, steps, strict=True):
            row[np.flatnonzero(step.before.strangers)] = np.nan
        self._work += self._load.traction(positions, speeds, drag_share(gaps, self._curve)).sum(0)
        places = np.maximum.accumulate(np.append(self._places, positions[:, 0]))
        squares = np.append(self._squares, speeds[:, 0] ** 2)
        alone = np.sqrt(np.interp(positions, places, squares))
        self._work_alone += self._load.traction(positions, alone, 1.0).sum(0)
        # Keep the last sample of each place, from just behind the last vehicle on.
        needed = np.append(places[1:] > np.maximum(places[:-1], positions[-1].min()), True)
        self._places, self._squares = places[needed], squares[needed]
        self._way += np.abs(np.diff(positions, axis=0)).sum(0)

    def summary(self) -> dict[str, Any]:
        """Return the metrics, in kWh and km. Those per km need every vehicle to have moved."""
        used = self._work / _JOULES_PER_KWH
        if self._way.min() < 1.0:
            return {
                "energy_per_km": None,
                "energy_saving": None,
                "energy_by_vehicle": used.tolist(),
                "energy_per_km_by_vehicle": None,
            }
        per_km = 1e3 * used / self._way
        alone = float(1e3 * (self._work_alone / self._way).mean() / _JOULES_PER_KWH)
        mean = float(per_km.mean())
        return {
            "energy_per_km": mean,
            "energy_saving": 1.0 - mean / alone if alone > 0.0 else None,
            "energy_by_vehicle": used.tolist(),
            "energy_per_km_by_vehicle": per_km.tolist(),
        }
