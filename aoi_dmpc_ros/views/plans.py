"""Each vehicle's plan, and the envelope of its predecessor, as shapes.

The envelope is the furthest back that the predecessor can be, given its last packet. Plans of
neighbours overlap, so each vehicle has a track of its own under the road.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from aoi_dmpc_ros.dead_time import acting
from aoi_dmpc_ros.motion import Body, Path, State, piece_at
from aoi_dmpc_ros.plant.dynamics import drive_through
from aoi_dmpc_ros.safety.paths import packet_envelope
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Packet
from aoi_dmpc_ros.simulation.assembly.road import road_settings
from aoi_dmpc_ros.simulation.assembly.world import believed_bodies
from aoi_dmpc_ros.views.cars import Car
from aoi_dmpc_ros.views.colours import AMBER, vehicle_colour
from aoi_dmpc_ros.views.layout import Layout
from aoi_dmpc_ros.views.shapes import Shape, painted


def _state(packet: Packet) -> State:
    position, speed, accel = packet.state.tolist()
    return position, speed, accel


class Plans:
    """Turns packets into the plans that they announce and the envelopes that they guarantee."""

    def __init__(self, scenario: Scenario, *, realtime: bool) -> None:
        self._bodies = believed_bodies(scenario)
        self._period = scenario.step
        self._settings = road_settings(scenario, 1, realtime=realtime)

    def _follow(self, body: Body, packet: Packet, inputs: Iterable[float]) -> Path:
        commands = [*packet.queued.tolist(), *inputs]
        first = packet.step - len(packet.queued)
        issued = [(step * self._period, one) for step, one in enumerate(commands, first)]
        late = body.dead_time
        acts = acting(issued, packet.step * self._period, late, late, highest=True)
        end = (first + len(commands)) * self._period + late
        return drive_through(body, _state(packet), acts, end)[0]

    def plan(self, packet: Packet) -> list[float]:
        """Return where the sender means its front bumper to be after each step of its plan."""
        path = self._follow(self._bodies[packet.sender - 1], packet, packet.plan[:, 0].tolist())
        times = [(packet.step + n + 1) * self._period for n in range(len(packet.plan))]
        return [piece_at(path, time).at(time)[0] for time in times]

    def hindmost(self, packet: Packet, step: int) -> tuple[float, float]:
        """Return how far back the sender's rear bumper can be at ``step``, and in the end.

        The end is standstill. A vehicle that can reverse has none, so there it is the end of the
        plan, under the lowest inputs that the packet's promise allows.
        """
        body = self._bodies[packet.sender - 1]
        settings = self._settings
        now = step * self._period
        first = float(packet.plan[0, 0]) if settings.exact_inputs else None
        if body.reverses:
            count = max(len(packet.plan), step - packet.step)
            lowest = [-float(row[1]) for row in packet.promise] + [-body.max_brake] * count
            lowest[0] = lowest[0] if first is None else first
            path = self._follow(body, packet, lowest[:count])
            end = packet.step + count
            near, far = (
                piece_at(path, t).at(t)[0] - body.length for t in (now, end * self._period)
            )
            return near, far
        path = packet_envelope(body, packet, settings)
        return piece_at(path, now).at(now)[0], path[-1].position

    def shapes(
        self,
        cars: Sequence[Car],
        layout: Layout,
        step: int,
        sent: Mapping[int, Packet],
        held: Mapping[int, Packet],
    ) -> Iterator[Shape]:
        """Yield shapes from each vehicle's own packet, and the one it holds of its predecessor.

        What reaches beyond the front of the picture ends there in an arrowhead.
        """
        origin = cars[0].position
        dot = layout.text * (0.2 if layout.brief else 0.32)
        for car in cars:
            number = car.number
            track = layout.track(car.number)
            furthest = []
            if layout.row(car.position - origin) is None:
                continue
            if number in held:
                near, far = (x - origin for x in self.hindmost(held[number], step))
                line = [(near, 0.3 * layout.lane_width), (near, track), (far, track)]
                if ends := layout.segments(line):
                    yield Shape("envelopes", number, "segments", ends, dot / 3.5, AMBER)
                    furthest.append((far, "envelopes", AMBER))
            if number in sent:
                places = [x - origin for x in self.plan(sent[number])]
                colour = vehicle_colour(number)
                rows = [(layout.row(x), x) for x in places]
                if dots := [layout.point(row, x, track) for row, x in rows if row is not None]:
                    yield Shape("plans", number, "dots", dots, dot, colour)
                    furthest.append((places[-1], "plans", colour))
            beyond = [one for one in furthest if one[0] > layout.reach[1]]
            for index, (_, group, colour) in enumerate(beyond):
                x, y = layout.point(0, layout.reach[1], track)
                x += dot * (0.5 + 2.0 * index)
                arrow = [(x, y - 0.6 * dot), (x + 1.8 * dot, y), (x, y + 0.6 * dot)]
                yield painted(group, -number, [(arrow, colour)])
