"""The node that relays scheduled packets to their listeners, or drops them."""

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.nodes import convert
from aoi_dmpc_ros.nodes.base import PlatoonNode
from aoi_dmpc_ros.nodes.graph import vehicle_name
from aoi_dmpc_ros.simulation.radio import build_channel


class LossyChannelNode(PlatoonNode):
    """Runs a slot once it has the schedule and every sender's packet."""

    def __init__(self) -> None:
        super().__init__("lossy_channel")
        self._channel = build_channel(self.scenario)
        self._senders = {link.sender for link in self.scenario.links}
        self._schedule: msg.Schedule | None = None
        self._packets: dict[int, dict[int, msg.Packet]] = {}
        self._send_report = self.sender(msg.LinkReport, "links")
        self._deliver = {
            receiver: self.sender(msg.Packet, f"{vehicle_name(receiver)}/received")
            for receiver in {link.receiver for link in self.scenario.links}
        }
        self.listen(msg.Schedule, "schedule", self._on_schedule)
        for sender in self._senders:
            self.listen(msg.Packet, f"{vehicle_name(sender)}/broadcast", self._on_packet)

    def start(self) -> None:
        """Report the links at step 0."""
        self._send_report(convert.report_message(self._channel.report))

    def _on_schedule(self, message: msg.Schedule) -> None:
        self._schedule = message
        self._try_slot()

    def _on_packet(self, message: msg.Packet) -> None:
        self._packets.setdefault(message.step, {})[message.sender] = message
        self._try_slot()

    def _try_slot(self) -> None:
        step, schedule = self._channel.report.step, self._schedule
        if (
            schedule is None
            or schedule.step != step
            or self._senders - self._packets.get(step, {}).keys()
        ):
            return
        packets = self._packets.pop(step)
        for link in self._channel.transmit(frozenset(schedule.senders)):
            self._deliver[link.receiver](packets[link.sender])
        self._send_report(convert.report_message(self._channel.report))


NODE = LossyChannelNode
