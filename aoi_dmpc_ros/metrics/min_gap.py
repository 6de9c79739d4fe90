"""Whether the vehicles that are meant to keep ``controller.min_gap`` did."""

import numpy as np

from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array

_ROUNDING = 1e-9
"""Metres by which a gap that is exactly ``min_gap`` may come out short."""


class MinGapWatch:
    """Judges by the true gaps, to strangers too, whoever was at fault."""

    def __init__(self, scenario: Scenario) -> None:
        self._limit = scenario.controller.min_gap - _ROUNDING
        self._keepers = np.array([scenario.keeps_min_gap(n) for n in range(1, scenario.count + 1)])
        self.kept: bool | None = None
        """None until one of those vehicles has had anything ahead of it."""

    def add(self, least_gaps: Array) -> None:
        """Take gaps in m by step and vehicle, with NaN where there is none."""
        gaps = least_gaps[:, self._keepers]
        if (gaps < self._limit).any():
            self.kept = False
        elif self.kept is None and not np.isnan(gaps).all():
            self.kept = True
