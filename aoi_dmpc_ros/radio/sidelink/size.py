"""How many bytes a vehicle's broadcast has on the air."""

from dataclasses import fields

import numpy as np

from aoi_dmpc_ros.signals import Packet

_HEADERS = 40
"""Bytes for the layers below the message. A signature would add about a hundred more."""
_WHOLE = 4
_REAL = 8
_SINGLE: dict[object, int] = {int: _WHOLE, bool: _WHOLE, float: _REAL}
_ARRAYS = [field.name for field in fields(Packet) if field.type not in _SINGLE]
_FIXED = _HEADERS + sum(_SINGLE.get(field.type, _WHOLE) for field in fields(Packet))


def packet_bytes(packet: object) -> int:
    """Return the size of a :class:`Packet`, or of its message, whose fields have the same names.

    Numbers are as long as in the message, and each array has a whole number for its length.
    """
    arrays = (getattr(packet, name) for name in _ARRAYS)
    return _FIXED + _REAL * sum(int(np.size(array)) for array in arrays if array is not None)
