"""The network controller for vehicles on board. They drive without it, too."""

from typing import Any

from rclpy.node import Node

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.nodes.onboard import wire
from aoi_dmpc_ros.onboard.forecasts import Centre
from aoi_dmpc_ros.onboard.messages import REPORT_PERIOD, OnboardReport


class CentreNode(Node):  # type: ignore[misc]
    """It runs in the namespace that holds the vehicles' own."""

    def __init__(self) -> None:
        super().__init__("onboard_network_controller")
        self._centre = Centre()
        self._forecasts = self.create_publisher(msg.OnboardForecast, wire.FORECASTS, wire.RADIO)
        self.create_subscription(msg.OnboardReport, wire.REPORTS, self._on_report, wire.RADIO)
        self.create_timer(REPORT_PERIOD, self._announce)

    def wind_down(self) -> bool:
        """Return that it can end at once."""
        return True

    def _on_report(self, message: Any) -> None:
        self._centre.take(wire.from_message(OnboardReport, message))

    def _announce(self) -> None:
        if ages := self._centre.forecasts():
            self._forecasts.publish(msg.OnboardForecast(vehicles=[*ages], ages=[*ages.values()]))


NODE = CentreNode
