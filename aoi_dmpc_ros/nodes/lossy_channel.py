"""The node that relays scheduled packets to their listeners, or drops them."""

from functools import partial

from std_msgs.msg import Float64

from aoi_dmpc_ros import msg, srv
from aoi_dmpc_ros.launching.graph import vehicle_name
from aoi_dmpc_ros.links.outages import Outage
from aoi_dmpc_ros.nodes import convert
from aoi_dmpc_ros.nodes.base import LATCHED, LOSSY, PlatoonNode
from aoi_dmpc_ros.scenario.fields import LARGEST, first_step
from aoi_dmpc_ros.signals import Truth
from aoi_dmpc_ros.simulation.assembly.radio import build_channel


class LossyChannelNode(PlatoonNode):
    """Runs a slot once it has the schedule and the packets, or in real time when the step is over."""

    def __init__(self) -> None:
        super().__init__("lossy_channel")
        self._channel = build_channel(self.scenario)
        self._senders = {link.sender for link in self.scenario.links}
        self._schedule: msg.Schedule | None = None
        self._truths: dict[int, Truth] = {}
        self._packets: dict[int, dict[int, msg.Packet]] = {}
        self._reported = -1
        self._send_report = self.sender(msg.LinkReport, "links")
        if self.scenario.network.has_stations:
            self._load = self.create_publisher(Float64, "channel_load", LATCHED)
        self._deliver = {
            receiver: self.sender(msg.Packet, f"{vehicle_name(receiver)}/received")
            for receiver in {link.receiver for link in self.scenario.links}
        }
        self.listen(msg.Schedule, "schedule", self._on_schedule)
        self.listen(msg.PlantState, "truth", self._on_truth)
        for sender in self._senders:
            self.listen(
                msg.Packet,
                f"{vehicle_name(sender)}/broadcast",
                partial(self._on_packet, sender),
                LOSSY,
            )
        self.create_service(srv.StartOutage, "start_outage", self._on_outage)

    def _on_outage(
        self, request: srv.StartOutage.Request, response: srv.StartOutage.Response
    ) -> srv.StartOutage.Response:
        response.success = 0.0 < request.duration < LARGEST and 0.0 <= request.delivery <= 1.0
        response.message = "duration must be positive, and delivery from 0 to 1"
        if response.success:
            start = self._channel.report.step
            end = start + first_step(request.duration, self.scenario.step)
            self._channel.coverage.outages.append(Outage(start, end, request.delivery))
            response.message = f"an outage in slots {start} to {end - 1}"
        return response

    def _on_schedule(self, message: msg.Schedule) -> None:
        self._schedule = message
        self._advance()

    def _on_truth(self, message: msg.PlantState) -> None:
        truth = self._truths[message.step] = convert.truth(message)
        while self.realtime and self._channel.report.step < truth.step:
            self._run_slot(truth)
        self._advance()

    def _on_packet(self, sender: int, message: msg.Packet) -> None:
        step = self._channel.report.step
        if message.sender != sender or not step <= message.step <= step + 2:
            self.drop("is not its sender's for this slot")
        elif self._packets.setdefault(message.step, {}).setdefault(sender, message) is not message:
            self.drop("is a repeat")
        self._advance()

    def _advance(self) -> None:
        step = self._channel.report.step
        schedule = self._schedule
        heard = self._packets.get(step, {}).keys()
        if (
            step in self._truths
            and schedule is not None
            and schedule.step == step
            and self._senders <= heard
        ):
            self._run_slot(self._truths[step])
        if self._truths or self._reported >= 0:
            report = self._channel.report
            if report.step > self._reported:
                self._reported = report.step
                self._send_report(convert.report_message(report))

    def _run_slot(self, truth: Truth) -> None:
        step = self._channel.report.step
        schedule = self._schedule
        self._truths.pop(step, None)
        senders = schedule.senders if schedule is not None and schedule.step == step else ()
        packets = {n: packet for n, packet in self._packets.pop(step, {}).items() if n in senders}
        for receiver, packet in self._channel.transmit(packets, truth):
            self._deliver[receiver](packet)
        if (load := self._channel.medium.load) is not None:
            self._load.publish(Float64(data=load))


NODE = LossyChannelNode
