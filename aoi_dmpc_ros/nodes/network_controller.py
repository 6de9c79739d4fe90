"""The node that publishes the schedule and each vehicle's age forecasts."""

from collections import deque
from functools import partial

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.launching.graph import vehicle_name
from aoi_dmpc_ros.network.fleet import FleetReport
from aoi_dmpc_ros.nodes import convert
from aoi_dmpc_ros.nodes.base import DEPTH, LATCHED, PlatoonNode
from aoi_dmpc_ros.signals import LinkReport
from aoi_dmpc_ros.simulation.assembly.radio import build_network_controller
from aoi_dmpc_ros.simulation.assembly.vehicle import has_plugin
from aoi_dmpc_ros.simulation.reports import fleet_report


class NetworkControllerNode(PlatoonNode):
    """Answers each link report, knowing where the vehicles are and whom they follow."""

    def __init__(self) -> None:
        super().__init__("network_controller")
        self._controller = build_network_controller(self.scenario)
        self._report: LinkReport | None = None
        self._fleets: deque[FleetReport] = deque(maxlen=DEPTH)
        receivers = {link.receiver for link in self.scenario.links}
        # A plug-in may change its weights at any step, so lockstep waits for its word.
        self._weighed = {
            n: 0 for n in receivers if has_plugin(self.scenario, n) and not self.realtime
        }
        self._send_schedule = self.sender(msg.Schedule, "schedule")
        self._send_forecasts = {
            n: self.sender(msg.AgeForecast, f"{vehicle_name(n)}/forecast") for n in receivers
        }
        self.listen(msg.LinkReport, "links", self._on_report)
        self.listen(msg.PlantState, "truth", self._on_truth)
        for n in receivers:
            topic, qos = f"{vehicle_name(n)}/link_weights", LATCHED if n in self._weighed else DEPTH
            self.create_subscription(msg.LinkWeights, topic, partial(self._on_weights, n), qos)

    def _on_report(self, message: msg.LinkReport) -> None:
        self._report = convert.report(message)
        self._try_step()

    def _on_truth(self, message: msg.PlantState) -> None:
        self._fleets.append(fleet_report(convert.truth(message)))
        self._try_step()

    def _on_weights(self, receiver: int, message: msg.LinkWeights) -> None:
        if message.run_id not in (0, self.run_id):
            return
        try:
            self._controller.set_weights(
                receiver, dict(zip(message.senders, message.weights, strict=True))
            )
        except InputError as error:
            self.get_logger().warning(str(error))
        except ValueError:
            self.get_logger().warning("link weights: must give one weight per sender")
        if receiver in self._weighed:
            self._weighed[receiver] = max(self._weighed[receiver], message.steps_done)
            self._try_step()

    def _try_step(self) -> None:
        report = self._report
        if report is None or any(done < report.step for done in self._weighed.values()):
            return
        fleet = next((fleet for fleet in reversed(self._fleets) if fleet.step == report.step), None)
        if fleet is None and self.realtime and self._fleets and self._fleets[-1].step > report.step:
            fleet = self._fleets[-1]
        if fleet is None:
            return
        self._report = None
        schedule = self._controller.step(report, fleet)
        self._send_schedule(msg.Schedule(step=schedule.step, senders=sorted(schedule.senders)))
        for receiver, forecasts in schedule.forecasts.items():
            self._send_forecasts[receiver](convert.forecasts_message(schedule.step, forecasts))


NODE = NetworkControllerNode
