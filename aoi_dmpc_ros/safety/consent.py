"""Agreeing on a manoeuvre over a radio that may lose any packet.

The vehicle that will get a new predecessor says in a packet that it is safe behind that one too,
and binds itself to stay so until the packet's step of arrival has ended. The mover acts only in
that very step. So a lost packet can delay a manoeuvre, but never makes one unsafe, and no one
stays bound for longer than a packet travels.
"""

from collections.abc import Mapping
from typing import Final

from aoi_dmpc_ros.signals import Measurement

NO_CONSENT: Final = -1


def answer(
    measurement: Measurement,
    is_clear: bool,
    stamps: Mapping[int, int],
    consents: Mapping[int, int],
    least_age: int,
) -> tuple[bool, int]:
    """Return ``Command.clear`` and ``Packet.consent`` of a vehicle that takes part in a manoeuvre.

    ``is_clear`` is its controller's ``Plan.clear``. ``stamps`` and ``consents`` are the step and the
    consent of the newest packet from each sender.
    """
    number = measurement.manoeuvre
    is_clear = is_clear or not measurement.next_ahead
    if name := measurement.awaits:
        is_given = consents.get(name, NO_CONSENT) in (0, number)
        is_clear = is_clear and is_given and measurement.step - stamps[name] <= least_age
    return is_clear, number if is_clear else NO_CONSENT
