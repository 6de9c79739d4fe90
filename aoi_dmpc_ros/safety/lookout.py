"""Which vehicles are known to be ahead, and their envelopes, from packets and the range sensor."""

import math
from collections.abc import Mapping
from typing import Final

from aoi_dmpc_ros.motion import Path, piece_at
from aoi_dmpc_ros.safety.own_state import OwnState
from aoi_dmpc_ros.safety.paths import Envelopes, measured_envelope, packet_envelope, standing
from aoi_dmpc_ros.safety.ranging import RangeObserver, Reading
from aoi_dmpc_ros.safety.settings import Neighbour, ShieldSettings
from aoi_dmpc_ros.safety.stranger import Stranger
from aoi_dmpc_ros.signals import Measurement, Packet

_CLEARLY_BEHIND: Final = 0.01
"""Metres beyond all errors by which a vehicle must be behind its promise to count as breaking it."""


class Lookout:
    """Call :meth:`observe` once a step, after the own state has been updated."""

    def __init__(
        self, own: OwnState, neighbours: Mapping[int, Neighbour], settings: ShieldSettings
    ) -> None:
        self._settings = settings
        self._bodies = {name: known.body for name, known in neighbours.items()}
        self._observer = RangeObserver(own, settings)
        self._broken_promises = dict.fromkeys(neighbours, 0)
        self.radioed: dict[int, Path] = {
            name: measured_envelope(known.body, known.initial_state, None, 0.0, settings)
            for name, known in neighbours.items()
        }
        """Each neighbour's envelope, from its newest packet."""
        self.reading: Reading | None = None
        self.predecessor: Envelopes = []
        """The predecessor's envelopes, hidden or not; none if there is no predecessor."""
        self.is_let_down = False
        """Whether it has broken a promise that the backup may rest on."""
        self.stranger: Stranger | None = None
        self.is_blind = False
        """Whether there may be a stranger of which the sensor has given no reading yet."""

    def receive(self, packet: Packet) -> None:
        """Take a neighbour's packet."""
        sender = packet.sender
        self.radioed[sender] = packet_envelope(self._bodies[sender], packet, self._settings)
        if packet.broken_promises > self._broken_promises[sender]:
            self.is_let_down = True
        self._broken_promises[sender] = packet.broken_promises

    def observe(self, measurement: Measurement) -> None:
        """Take a step's measurement."""
        name = measurement.ahead
        if self._settings.range_sensor:
            self.reading = self._observer.read(measurement, self._bodies[name] if name else None)
        self.predecessor = self._envelopes_of(name, measurement.stranger != 0) if name else []
        if (hardest := self._settings.stranger_brake) is not None:
            self._watch_strangers(measurement, hardest)

    def _envelopes_of(self, name: int, is_hidden: bool) -> Envelopes:
        radioed = self.radioed[name]
        reading = self.reading
        if reading is None:
            return [radioed]
        if is_hidden:  # It is at least ahead of the stranger, and may be standing there.
            return [radioed, standing(reading.least[0], reading.time)]
        sensed = reading.envelope(self._bodies[name], self._settings)
        # Only a stranger makes a vehicle break a promise.
        if self._settings.stranger_brake is not None and self._refutes(reading, radioed):
            self.radioed[name] = reading.kept().envelope(self._bodies[name], self._settings)
            self.is_let_down = True
            return [sensed]
        return [radioed, sensed]

    def _refutes(self, reading: Reading, envelope: Path) -> bool:
        """Return whether the sensor has the predecessor behind an envelope."""
        if reading.is_empty or reading.time < envelope[0].start:
            return False
        errors = self._settings.errors
        own_way_error = 2.0 * errors.position + errors.speed * self._settings.period
        noise = errors.range + errors.position + self._settings.sensor_delay * own_way_error
        promised = piece_at(envelope, reading.time).at(reading.time)[0]
        return reading.position < promised - noise - _CLEARLY_BEHIND

    def _watch_strangers(self, measurement: Measurement, hardest: float) -> None:
        number = measurement.stranger
        watches_edge = not measurement.ahead and self._settings.max_range < math.inf
        if not (number or watches_edge):
            self.stranger = None
            self.is_blind = False
            return
        if self.stranger is not None and self.stranger.number != number:
            self.stranger = None
        if self.stranger is None and self.reading is not None:
            self.stranger = Stranger(number, self.reading, self._settings, hardest)
        self.is_blind = self.stranger is None
        if self.stranger is not None:
            self.stranger.observe(self.reading)
