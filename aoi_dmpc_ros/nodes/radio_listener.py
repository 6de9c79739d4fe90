"""Gathers, for the recorder, what the network controller and the channel publish about each step."""

from collections import defaultdict, deque
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from std_msgs.msg import Float64

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.launching.graph import vehicle_name
from aoi_dmpc_ros.nodes import convert
from aoi_dmpc_ros.nodes.base import LATCHED, PlatoonNode
from aoi_dmpc_ros.signals import Forecast, IntArray, Schedule
from aoi_dmpc_ros.simulation.loop import Radio


class RadioListener:
    """Keeps the messages of each step until it is taken."""

    def __init__(self, node: PlatoonNode, on_news: Callable[[], None]) -> None:
        """Subscribe on ``node``, and call ``on_news`` after each message."""
        self._links = node.scenario.links
        self._receivers = sorted({link.receiver for link in self._links})
        self._topics: dict[int | str, tuple[Any, str]] = {
            n: (msg.AgeForecast, f"{vehicle_name(n)}/forecast") for n in self._receivers
        }
        self._topics["schedule"] = msg.Schedule, "schedule"
        if node.scenario.network.write_deliveries:
            self._topics["links"] = msg.LinkReport, "links"
        self._heard: defaultdict[int, dict[int | str, Any]] = defaultdict(dict)
        self._loads: deque[float] = deque()
        self._on_news = on_news
        self._taken = -1
        self._load_source = None
        for key, (kind, topic) in self._topics.items():
            node.listen(kind, topic, partial(self._on_message, key), LATCHED)
        if node.scenario.network.has_stations:
            self._load_source = node.create_subscription(
                Float64, "channel_load", self._on_load, LATCHED
            )

    def is_whole(self, step: int) -> bool:
        """Return whether all of a step is here. A user's own channel need not tell its load."""
        load_is_due = self._load_source is not None and self._load_source.get_publisher_count()
        return len(self._heard[step]) == len(self._topics) and bool(self._loads or not load_is_due)

    def take(self, step: int) -> Radio:
        """Return what has come of a step, and forget it and the steps before it."""
        heard = self._heard[step]
        self._taken = step
        for old in [old for old in self._heard if old <= step]:
            del self._heard[old]
        senders = frozenset(heard["schedule"].senders if "schedule" in heard else ())
        forecasts = {n: convert.forecasts(heard[n]) for n in self._receivers if n in heard}
        return Radio(
            Schedule(step, senders, forecasts, self._by_link(forecasts)),
            convert.report(heard["links"]) if "links" in heard else None,
            self._loads.popleft() if self._loads else None,
        )

    def _by_link(self, forecasts: dict[int, dict[int, Forecast]]) -> IntArray | None:
        try:
            each = [forecasts[receiver][sender] for sender, receiver in self._links]
            return np.column_stack([np.append(one.age, one.ahead) for one in each])
        except (KeyError, ValueError):
            return None

    def _on_message(self, key: int | str, message: Any) -> None:
        if message.step > self._taken:
            self._heard[message.step][key] = message
        self._on_news()

    def _on_load(self, message: Float64) -> None:
        self._loads.append(message.data)
        self._on_news()
