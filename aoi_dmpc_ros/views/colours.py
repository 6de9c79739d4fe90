"""The colours that the live table, rviz2 and the animation share."""

import zlib

Colour = tuple[float, float, float]

FRESH, AGEING, STALE = (0.2, 0.75, 0.35), (0.95, 0.75, 0.1), (0.9, 0.2, 0.2)
BACKGROUND, ASPHALT = (0.1, 0.11, 0.13), (0.25, 0.26, 0.29)
WHITE, GREY = (0.95, 0.95, 0.95), (0.68, 0.7, 0.73)
AMBER, ALARM = (1.0, 0.55, 0.1), (0.95, 0.12, 0.12)
PROMISE = (0.8, 1.0, 0.85)
STRANGER = (0.85, 0.8, 0.68)
_STALE_AGE = 7
_SILVER = (0.65, 0.7, 0.75)
_VEHICLES = (
    (0.27, 0.55, 0.9), (0.55, 0.85, 0.9), (0.7, 0.5, 0.9), (0.95, 0.6, 0.8), _SILVER,
    (0.1, 0.65, 0.65),
)  # fmt: skip
"""None of them is a colour of age."""
_ROBOTS = tuple(colour for colour in _VEHICLES if colour != _SILVER)
"""A grey robot is one that has stopped."""


def age_colour(age: int) -> Colour:
    """Return green for data one step old, through yellow at 4 steps, to red from 7 on."""
    share = 2.0 * min(max(age - 1, 0) / (_STALE_AGE - 1), 1.0)
    low, high, share = (FRESH, AGEING, share) if share < 1.0 else (AGEING, STALE, share - 1.0)
    red, green, blue = (a * (1.0 - share) + b * share for a, b in zip(low, high, strict=True))
    return red, green, blue


def vehicle_colour(number: int) -> Colour:
    """Return the colour of a vehicle and its plan."""
    return _VEHICLES[(number - 1) % len(_VEHICLES)]


def robot_colour(name: str) -> Colour:
    """Return the colour of a robot that drives, by the number that ends its name if there is one."""
    digits = name[len(name.rstrip("0123456789")) :]
    number = int(digits) if digits else zlib.crc32(name.encode())
    return _ROBOTS[(number - 1) % len(_ROBOTS)]
