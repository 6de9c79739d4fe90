"""Which of a user's options SUMO is started with, and which are ours."""

import re
from collections.abc import Mapping
from typing import NamedTuple

_NEEDED = {
    "step-method.ballistic": "true",
    "collision.action": "warn",
    "collision.mingap-factor": "0",
    "collision.check-junctions": "true",
    "eager-insert": "true",  # Else one driver with no room holds up all others on its edge.
    "time-to-teleport": "-1",
}
_QUIET = {
    "xml-validation": "never",
    "xml-validation.net": "never",
    "xml-validation.routes": "never",
    "no-step-log": "true",
    "no-warnings": "true",
}
_UNFIT = re.compile(
    r"end|random|mesosim|no-internal-links|lateral-resolution|lanechange\.duration"
    r"|collision\.stoptime|time-to-teleport\..*|remote-port|num-clients"
)
"""The run decides its end and its luck. The mirror needs each vehicle on one lane at a time."""
_WRITES = re.compile(r".*(output|dump).*|(message-|error-)?log|save-.*|device\.(ssm|toc)\.file")
_ONLY_SHOWN = re.compile(
    r"gui.*|window-.*|start|delay|quit-on-end|breakpoints|tracker-interval|game.*|edgedata-files"
    r"|verbose|print-options|duration-log.*|step-log\..*|aggregate-warnings|language"
)
_INPUTS = ("net-file", "route-files", "additional-files")
"""The scenario has these as keys of its own."""


class Options(NamedTuple):
    """What becomes of a user's options."""

    passed: dict[str, str]
    """All that SUMO is given, but for its files."""
    overridden: list[str]
    """For each of the user's that would change the traffic, words on what takes its place."""
    outputs: list[str]
    """The names of those that would write files."""


def _is_same(one: str, other: str) -> bool:
    try:
        return float(one) == float(other)
    except ValueError:
        return one.lower() == other.lower()


def sumo_options(users: Mapping[str, str], *, period: float, seed: int) -> Options:
    """Return the options for steps of ``period`` seconds."""
    ours = _NEEDED | {"step-length": f"{period:g}", "seed": str(seed % 2**31)}
    options = Options(ours | _QUIET, overridden=[], outputs=[])
    for name, value in users.items():
        if name in _QUIET or name in _INPUTS or _ONLY_SHOWN.fullmatch(name):
            continue
        if name in ours:
            if not _is_same(value, ours[name]):
                instead = "the scenario's" if name == "seed" else ours[name]
                options.overridden.append(f"{name} ({value} becomes {instead})")
        elif _UNFIT.fullmatch(name):
            if value.lower() != "false":
                options.overridden.append(f"{name} ({value} is dropped)")
        elif _WRITES.fullmatch(name):
            options.outputs.append(name)
        else:
            options.passed[name] = value
    return options


def diverted_to(folder: str) -> dict[str, str]:
    """Return the option that sends every file that SUMO writes into a folder, by its absolute path.

    Detectors and devices name their outputs in the user's own files. SUMO puts this prefix between
    such a file's folder and its name, so the prefix first climbs to the root.
    """
    return {"output-prefix": f"{'../' * 64}{folder.lstrip('/')}/"}
