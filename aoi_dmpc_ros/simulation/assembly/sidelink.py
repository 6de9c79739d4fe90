"""Builds a scenario's cellular sidelink, with the scheduler that rides in vehicle 1."""

from dataclasses import replace

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.network.granting import LaneGranter
from aoi_dmpc_ros.radio.medium import SIDELINK
from aoi_dmpc_ros.radio.sidelink.grid import NO_LEAKAGE, STANDARDS
from aoi_dmpc_ros.radio.sidelink.highway import Highway, audible_range
from aoi_dmpc_ros.radio.sidelink.medium import SidelinkMedium
from aoi_dmpc_ros.radio.sidelink.stations import Stations
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.scenario.stations import Sidelink

_MOST_STATIONS = 5000


def build_sidelink(scenario: Scenario, given: Sidelink) -> SidelinkMedium:
    """Return the medium. Its other traffic repeats only beyond the platoon's earshot."""
    grid = replace(STANDARDS[given.standard], interval=scenario.step)
    if not given.leakage:
        grid = replace(grid, leakage_db=NO_LEAKAGE)
    length = float(np.ptp(scenario.platoon.positions)) + 2.0 * audible_range(given.power_dbm)
    others = round(given.background.per_km * length / 1000.0)
    if others > _MOST_STATIONS:
        raise InputError(
            f"network.sidelink.background.per_km: makes over {_MOST_STATIONS:,} stations "
            f"along the {length:,.0f} m within earshot of the platoon"
        )
    rng = np.random.default_rng([scenario.seed, SIDELINK])
    highway = Highway(vehicles=scenario.count, others=others, length=length, rng=rng)
    granter = None
    if given.resources == "granted":
        granter = LaneGranter(
            vehicles=scenario.count, subframes=grid.subframes, slot_seconds=scenario.step
        )
    return SidelinkMedium(
        scenario.links,
        Stations(grid, highway, keep=given.keep, power_dbm=given.power_dbm, rng=rng),
        background_bytes=given.background.bytes,
        granter=granter,
        rng=rng,
    )
