"""The node that serves rviz2, rqt_plot and the other standard tools."""

import math
import os

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64, Header

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.launching.graph import DISPLAY, vehicle_name
from aoi_dmpc_ros.nodes.base import DEPTH, LATCHED, PlatoonNode
from aoi_dmpc_ros.nodes.display.health import Health
from aoi_dmpc_ros.nodes.display.messages import stamp
from aoi_dmpc_ros.nodes.display.road import RoadDisplay
from aoi_dmpc_ros.views.viewers import quantities

_NICENESS = 10


def follows_another_clock(node: Node) -> bool:
    """Return whether the node uses simulated time, and ``clock`` has a second publisher."""
    return bool(node.get_parameter("use_sim_time").value and node.count_publishers("clock") > 1)


class DisplayNode(PlatoonNode):
    """Only listens to the run. No node waits for it, and it yields the processor to them all."""

    def __init__(self) -> None:
        super().__init__(DISPLAY)
        scenario = self.scenario
        self._health = Health(scenario, self.get_namespace())
        self._road = RoadDisplay(self) if scenario.vehicles is not None else None
        self._clock_publisher = self.create_publisher(Clock, "clock", 1)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 1)
        self._curves = [
            (number, name, self.create_publisher(Float64, f"{vehicle_name(number)}/{name}", DEPTH))
            for number in range(1, scenario.count + 1)
            for name in quantities(scenario, number)
        ]
        self.listen(msg.PlantState, "truth", self._on_truth, QoSProfile(depth=DEPTH))
        self.listen(msg.NodeStatus, "status", self._health.hear, LATCHED)
        self.create_timer(1.0, self._diagnose)

    def start(self) -> None:
        """Lower this process's priority, now that the run has begun."""
        os.nice(_NICENESS)

    def close(self) -> None:
        """Draw once more if the run has ended, and end the node."""
        try:
            if self._road is not None and self.exit_status == 0 and self.context.ok():
                self._road.finish()
        finally:
            super().close()

    def _on_truth(self, truth: msg.PlantState) -> None:
        if not follows_another_clock(self):
            self._clock_publisher.publish(Clock(clock=stamp(truth.time)))
        self._health.see(truth)
        for number, name, publisher in self._curves:
            if publisher.get_subscription_count():
                vehicle = truth.vehicles[number - 1]
                value = vehicle.gap if name == "gap" else getattr(vehicle.applied, name) or math.nan
                if math.isfinite(value):
                    publisher.publish(Float64(data=float(value)))
        if self._road is not None:
            self._road.show(truth)

    def _diagnose(self) -> None:
        header = Header(stamp=self.get_clock().now().to_msg())
        self._diagnostics.publish(DiagnosticArray(header=header, status=self._health.report()))


NODE = DisplayNode
