"""Hands the table of forecast ages out, link by link."""

import numpy as np

from aoi_dmpc_ros.signals.common import Forecast, IntArray, LastingAge, Link


class Bulletin:
    """Most links' forecasts are those of the step before, and only the others are made anew."""

    def __init__(self, pairs: tuple[Link, ...]) -> None:
        self._pairs = pairs
        self._ages = np.zeros((1, len(pairs)), np.int64)
        self._lasting: list[tuple[LastingAge, ...]] = []
        self._issued: dict[int, dict[int, Forecast]] = {receiver: {} for _, receiver in pairs}

    def issue(
        self, ages: IntArray, lasting: list[tuple[LastingAge, ...]]
    ) -> dict[int, dict[int, Forecast]]:
        """Return the forecasts by receiver, then by sender. What was returned before stays as it is.

        ``ages`` has the present ages and then the forecasts, shape (1 + leads, links).
        """
        is_new = (ages != self._ages).any(axis=0) | (lasting != self._lasting)
        self._ages = ages
        self._lasting = lasting
        issued = self._issued.copy()
        links = is_new.nonzero()[0].tolist()
        columns = ages.T[is_new]
        for link, age, coming in zip(links, columns[:, 0].tolist(), columns[:, 1:], strict=True):
            sender, receiver = self._pairs[link]
            own = issued[receiver] = issued[receiver].copy()
            own[sender] = Forecast(age, coming, lasting[link])
        self._issued = issued
        return issued
