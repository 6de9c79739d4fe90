"""Which vehicles are known to be ahead, and their envelopes, from packets and the range sensor."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Final

from aoi_dmpc_ros.motion import Path, piece_at
from aoi_dmpc_ros.safety.arrival import Arrivals
from aoi_dmpc_ros.safety.own_state import OwnState
from aoi_dmpc_ros.safety.paths import (
    Envelopes,
    cruising_queue,
    measured_envelope,
    packet_envelope,
    standing,
)
from aoi_dmpc_ros.safety.ranging import RangeObserver, Reading
from aoi_dmpc_ros.safety.settings import Neighbour, ShieldSettings
from aoi_dmpc_ros.safety.stranger import Stranger
from aoi_dmpc_ros.safety.watch import Watch
from aoi_dmpc_ros.signals import Measurement, Packet

_CLEARLY_BEHIND: Final = 0.01
"""Metres beyond all errors by which a vehicle must be behind its promise to count as breaking it."""


class Lookout:
    """Call :meth:`observe` once a step, after the own state has been updated."""

    def __init__(
        self,
        own: OwnState,
        neighbours: Mapping[int, Neighbour],
        settings: ShieldSettings,
        watch: Watch,
        arrivals: Arrivals | None = None,
    ) -> None:
        """On board there are no ``neighbours``: all that is known comes by the ``arrivals``."""
        self._arrivals = arrivals
        self._settings = settings
        self._watch = watch
        self._errors = self._stated_errors = settings.errors
        self._bodies = {name: known.body for name, known in neighbours.items()}
        self._observer = RangeObserver(own, settings)
        self._broken_promises = dict.fromkeys(neighbours, 0)
        self.radioed: dict[int, Path] = {
            name: measured_envelope(
                known.body,
                known.initial_state,
                None,
                time=0.0,
                queued=cruising_queue(known.body, settings),
                settings=settings,
            )
            for name, known in neighbours.items()
        }
        """Each neighbour's envelope, from its newest packet."""
        self._packets: dict[int, Packet] = {}
        self._promised: dict[int, Path] = {}
        """Each neighbour's furthest promise. The backup may rest on it after newer packets have come."""
        self._last_reading: Reading | None = None
        self._last_seen = 0
        """The predecessor that the last reading was of, or 0."""
        self.reading: Reading | None = None
        """This step's, if there is one."""
        self.predecessor: Envelopes = []
        """The predecessor's envelopes, hidden or not, a trusted packet's first. Empty with none."""
        self.is_let_down = False
        """Whether the backup may rest on a promise of it that was broken, or on a false bound."""
        self.stranger: Stranger | None = None
        self.out_of_sight: Envelopes = []
        """For the first vehicle, a stranger that stands just beyond the sensor's range."""
        self.obstacle: Envelopes = []
        """On board, the nearest thing in the way."""
        self.is_blind = False
        """Whether there may be a vehicle that only the sensor can show, and it has given no reading."""

    def receive(self, packet: Packet) -> None:
        """Take a neighbour's packet."""
        settings = self._settings
        sender = packet.sender
        self._watch.hear(packet)
        self._packets[sender] = packet
        envelope = self.radioed[sender] = self._envelope(packet)
        if packet.broken_promises > self._broken_promises[sender]:
            self._let_down_by(sender)
        self._broken_promises[sender] = packet.broken_promises
        if (promised := self._promised.get(sender)) is not None:
            # A sender that restarts forgets its count, so its position is watched too.
            rear = packet.state.item(0) - self._bodies[sender].length + settings.errors.position
            if _is_behind(promised, packet.step * settings.period, rear):
                self._let_down_by(sender)
        if packet.promised_path is not None:
            furthest = self._promised.get(sender, envelope)
            if envelope[-1].position >= furthest[-1].position:
                self._promised[sender] = envelope

    def observe(self, measurement: Measurement) -> None:
        """Take a step's measurement."""
        name = measurement.ahead
        if self._settings.range_sensor:
            self._read(measurement)
        if self._settings.errors is not self._errors:
            self._distrust()
        if self._arrivals is not None:
            self._draw(self._arrivals, measurement.step * self._settings.period)
        else:
            self.predecessor = self._envelopes_of(name, measurement.stranger != 0) if name else []
        self.is_blind = name != 0 and not self.predecessor
        if (hardest := self._settings.stranger_brake) is not None:
            self._watch_stranger(measurement.stranger, hardest)
            if not name and self._settings.max_range < math.inf:
                self._watch_edge()

    def _draw(self, arrivals: Arrivals, time: float) -> None:
        self.predecessor = arrivals.predecessor(time)
        self.obstacle = arrivals.obstacle(time)
        if arrivals.take_let_down():
            self.is_let_down = True

    def _read(self, measurement: Measurement) -> None:
        """Take the sensor's reading, and show it to the watch. With none, the last one stands."""
        name = measurement.ahead
        reading = self._observer.read(measurement, self._bodies[name] if name else None)
        self.reading = reading
        if reading is None:
            if self._last_reading is not None:
                self._last_reading.keep()
            return
        self._last_reading = reading
        self._last_seen = 0 if measurement.stranger else name
        if self._last_seen:
            then = measurement.step - self._settings.sensor_delay
            self._watch.see(name, then, reading.at_least, reading.at_most)

    def _distrust(self) -> None:
        """Draw the envelopes anew under the widened bounds, and doubt the backup."""
        settings = self._settings
        self._errors = settings.errors
        self._promised.clear()
        for name, packet in self._packets.items():
            self.radioed[name] = self._envelope(packet)
        self.is_let_down = True
        if self.stranger is not None:
            self.stranger.is_doubted = True

    def _envelope(self, packet: Packet) -> Path:
        if self._watch.has_fired and (promise := packet.promised_path) is not None:
            now, stated = self._settings.errors, self._stated_errors
            promise = promise._replace(  # Its maker has allowed only for the stated errors.
                position=promise.position - (now.position - stated.position),
                speed=promise.speed - (now.speed - stated.speed),
                accel=promise.accel - (now.accel - stated.accel),
            )
            packet = replace(packet, promised_path=promise)
        return packet_envelope(self._bodies[packet.sender], packet, self._settings)

    def _envelopes_of(self, name: int, is_hidden: bool) -> Envelopes:
        if not self._settings.trusts_radio:
            return [] if self._last_reading is None else [self._sensed(name, self._last_reading)]
        radioed = self.radioed[name]
        reading = self.reading
        if reading is None:
            return [radioed]
        sensed = self._sensed(name, reading)
        if not is_hidden and (
            _is_behind(radioed, reading.time, reading.at_most)
            or _is_behind(self._promised.get(name), reading.time, reading.at_most)
        ):
            reading.keep()
            radioed = self.radioed[name] = self._sensed(name, reading)
            self._let_down_by(name)
        return [radioed, sensed]

    def _sensed(self, name: int, reading: Reading) -> Path:
        """Return a vehicle's envelope by the last reading."""
        if self._last_seen != name:  # It is at least ahead of what was seen, and may stand there.
            return standing(reading.least[0], reading.time)
        return reading.envelope(self._bodies[name], self._settings)

    def _let_down_by(self, name: int) -> None:
        self._promised.pop(name, None)
        self.is_let_down = True

    def _watch_stranger(self, number: int, hardest: float) -> None:
        if self.stranger is not None and self.stranger.number != number:
            self.stranger = None
        if number and self.stranger is None and self.reading is not None:
            self.stranger = Stranger(number, self.reading, self._settings, hardest)
        if self.stranger is not None:
            self.stranger.observe(self.reading)
        if number and self.stranger is None:
            self.is_blind = True

    def _watch_edge(self) -> None:
        """Keep the edge in mind behind a stranger too, which may leave or draw away."""
        if self._last_reading is None:
            self.is_blind = True
        else:
            self.out_of_sight = [standing(self._last_reading.edge, self._last_reading.time)]


def _is_behind(envelope: Path | None, time: float, at_most: float) -> bool:
    """Return whether a rear bumper that was at most so far at a time refutes an envelope."""
    if envelope is None or time < envelope[0].start:
        return False
    return at_most < piece_at(envelope, time).at(time)[0] - _CLEARLY_BEHIND
