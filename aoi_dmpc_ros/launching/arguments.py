"""Reads the values that both the command line and the launch files take."""

import argparse
import math


def speed_factor(text: str) -> float:
    """Return a positive factor on real time, infinite for ``max``."""
    try:
        factor = math.inf if text == "max" else float(text)
    except ValueError:
        factor = math.nan
    if not factor > 0.0:
        raise argparse.ArgumentTypeError(f"must be a positive number or 'max'; got {text!r}")
    return factor


def positive_count(text: str) -> int:
    """Return a whole number from 1 on."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 on; got {text!r}")
    return int(text)
