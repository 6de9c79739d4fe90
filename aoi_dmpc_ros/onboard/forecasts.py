"""Forecasts of a link's age on board, learned from which of its packets arrived.

The network controller makes them for all, from the vehicles' reports. A vehicle that hears none runs
the same on its own link. With no common clock there are no slots to schedule: all send in each step.
"""

from collections import deque

import numpy as np

from aoi_dmpc_ros.links.model import Links
from aoi_dmpc_ros.links.outages import Coverage
from aoi_dmpc_ros.network.controller import NetworkController, Planning
from aoi_dmpc_ros.network.fleet import FleetReport
from aoi_dmpc_ros.network.relays import Platoon
from aoi_dmpc_ros.network.scheduling.admissible import Admissible
from aoi_dmpc_ros.network.scheduling.cascade import Cascade
from aoi_dmpc_ros.onboard.messages import REPORTED_PACKETS, OnboardReport
from aoi_dmpc_ros.signals import Link, LinkReport

_RISK = 0.01
"""The chance that an age exceeds its forecast, as in a simulation of ``safe_mpc``."""
_MEMORY = 60.0
"""Seconds of packets that are learned from."""
OUTAGE = 1.0
"""Seconds. A longer silence is an outage, for which a vehicle slows. No gap is sized for more, and the
rest of it is not learned."""
_FORECAST_LASTS = 2.0
"""Seconds for which a vehicle uses the network controller's forecast."""
_MOST_AT_ONCE = 3
"""Packets that a vehicle learns from in one step, so that catching up does not delay the next."""
_MOST_VEHICLES = 1000


class LinkForecaster:
    """The network controller of a single link, stepped by its sender's packets."""

    def __init__(self, period: float) -> None:
        """Take the seconds between packets."""
        self.period = period
        pairs = (Link(1, 2),)
        links = Links(
            pairs,
            success=np.ones((1, 1)),
            transition=np.ones((1, 1, 1)),
            observable=False,
            memory=round(_MEMORY / period),
        )
        planning = Planning(
            Cascade(period=1, delay=0),
            Admissible((1,), 1, frozenset(), ()),
            horizon=1,
            risk=_RISK,
            committed=True,
            max_age=None,
        )
        self._controller = NetworkController(
            links,
            planning,
            weights=np.ones(1),
            announced=Coverage([], pairs, period),
            occasional=np.zeros(1, bool),
            platoon=Platoon(period, min_gap=0.0, relaying=[False, False]),
        )
        self._step = 0
        self._age = 1
        self.lasting_age = 0.0
        """A bound on the age, in s, that holds for long enough to size a gap by."""
        self.learn(received=True)

    def learn(self, received: bool) -> None:
        """Take the fate of the next packet."""
        if not received and self._age * self.period > OUTAGE:
            return
        self._age = 1 if received else self._age + 1
        report = LinkReport(self._step, np.zeros(1, np.int64), np.array([self._age]))
        fleet = FleetReport(self._step, np.zeros((2, 3)), np.zeros(2), (0, 1), (0, 0), ())
        forecast = self._controller.step(report, fleet).forecasts[2][1]
        self.lasting_age = min(forecast.lasting[0].link * self.period, OUTAGE)
        self._step += 1


class OwnLink:
    """One vehicle's record of its link, and the forecast that it goes by."""

    def __init__(self, period: float) -> None:
        """Guess the seconds between packets, until one is heard."""
        self._forecaster = LinkForecaster(period)
        self._unlearned = deque[bool](maxlen=REPORTED_PACKETS)
        self._told = 0.0
        self._told_until = -np.inf
        self.period = 0.0
        self.judged = 0
        self.received = 0
        """These three are as in a report."""

    def note(self, lost: int, period: float) -> None:
        """Take a packet's arrival after so many losses."""
        self.period = period
        lost = min(lost, REPORTED_PACKETS - 1)
        self.judged += lost + 1
        self.received = (self.received << (lost + 1) | 1) % 2**REPORTED_PACKETS
        self._unlearned.extend([False] * lost + [True])

    def tell(self, age: float, now: float) -> None:
        """Take the network controller's forecast, in s."""
        if 0.0 < age <= OUTAGE:
            self._told = age
            self._told_until = now + _FORECAST_LASTS

    def is_told(self, now: float) -> bool:
        """Return whether the network controller's forecast holds."""
        return now <= self._told_until

    def learn(self) -> None:
        """Keep the own forecast ready. This can wait until a step's command has gone out."""
        if self._unlearned and abs(self.period - self._forecaster.period) > 1e-6:
            self._forecaster = LinkForecaster(self.period)
        for _ in range(min(len(self._unlearned), _MOST_AT_ONCE)):
            self._forecaster.learn(self._unlearned.popleft())

    def lasting_age(self, now: float) -> float:
        """Return the forecast, in s."""
        return self._told if self.is_told(now) else self._forecaster.lasting_age


class Centre:
    """The network controller on board. What it has learned of a link outlasts a vehicle's restart."""

    def __init__(self) -> None:
        self._links: dict[str, LinkForecaster] = {}
        self._last: dict[str, OnboardReport] = {}
        self._heard: set[str] = set()

    def take(self, report: OnboardReport) -> None:
        """Learn from the packets that a report is the first to tell of."""
        name = report.vehicle
        last = self._last.get(name)
        known = last.judged if last is not None and last.start == report.start else 0
        is_one_too_many = last is None and len(self._last) >= _MOST_VEHICLES
        if not 0.01 <= report.step <= 1.0 or report.judged < known or is_one_too_many:
            return
        if last is None or last.step != report.step:
            self._links[name] = LinkForecaster(report.step)
        for ago in reversed(range(min(report.judged - known, REPORTED_PACKETS))):
            self._links[name].learn(bool(report.received >> ago & 1))
        self._last[name] = report
        self._heard.add(name)

    def forecasts(self) -> dict[str, float]:
        """Return the lasting age, in s, for each vehicle that has reported since the last call."""
        heard, self._heard = self._heard, set()
        return {name: self._links[name].lasting_age for name in sorted(heard)}
