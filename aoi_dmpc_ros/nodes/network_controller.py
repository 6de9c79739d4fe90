"""The node that publishes the schedule and each vehicle's age forecasts."""

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.nodes import convert
from aoi_dmpc_ros.nodes.base import PlatoonNode
from aoi_dmpc_ros.nodes.graph import vehicle_name
from aoi_dmpc_ros.simulation.radio import build_network_controller


class NetworkControllerNode(PlatoonNode):
    """Answers each link report."""

    def __init__(self) -> None:
        super().__init__("network_controller")
        self._controller = build_network_controller(self.scenario)
        self._send_schedule = self.sender(msg.Schedule, "schedule")
        self._send_forecasts = {
            receiver: self.sender(msg.AgeForecast, f"{vehicle_name(receiver)}/forecast")
            for receiver in {link.receiver for link in self.scenario.links}
        }
        self.listen(msg.LinkReport, "links", self._on_report)

    def _on_report(self, message: msg.LinkReport) -> None:
        schedule = self._controller.step(convert.report(message))
        self._send_schedule(msg.Schedule(step=schedule.step, senders=sorted(schedule.senders)))
        for receiver, forecasts in schedule.forecasts.items():
            self._send_forecasts[receiver](convert.forecasts_message(schedule.step, forecasts))


NODE = NetworkControllerNode
