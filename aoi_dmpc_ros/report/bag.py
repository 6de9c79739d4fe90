"""Writes ``run.mcap``, in the profile that rosbag2 uses."""

import os
import sys
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.private import how_to_install
from aoi_dmpc_ros.report.folder import partial, writing

BAG = "run.mcap"
TF_MESSAGE = "tf2_msgs/msg/TFMessage"
_FOR_EVER = {"sec": 9223372036, "nsec": 854775807}
_KEEP_LAST = _AUTOMATIC = _RELIABLE = _TRANSIENT_LOCAL = 1
_BEST_EFFORT = _VOLATILE = 2
_DEPTH = 10


class Topic(NamedTuple):
    """A topic's type, such as ``std_msgs/msg/Float64``, and how a player should offer it."""

    kind: str
    reliable: bool = True
    latched: bool = False
    """Whether a subscriber that comes late gets earlier messages: ROS's "transient local"."""


def offered_qos(topic: Topic) -> str:
    """Return a topic's quality of service as the YAML that rosbag2 keeps with each channel.

    Policies are the numbers of ``rmw/types.h``. That is the form in which Jazzy's rosbag2 expects
    them in a file that has no metadata of rosbag2's own, and it requires every key.
    """
    profile = {
        "history": _KEEP_LAST,
        "depth": _DEPTH,
        "reliability": _RELIABLE if topic.reliable else _BEST_EFFORT,
        "durability": _TRANSIENT_LOCAL if topic.latched else _VOLATILE,
        "deadline": dict(_FOR_EVER),
        "lifespan": dict(_FOR_EVER),
        "liveliness": _AUTOMATIC,
        "liveliness_lease_duration": dict(_FOR_EVER),
        "avoid_ros_namespace_conventions": False,
    }
    return yaml.safe_dump([profile], sort_keys=False)


def require_mcap() -> Any:
    """Return the class that writes MCAP files."""
    try:
        from mcap.writer import Writer
    except ImportError:
        raise InputError(f"record: needs the mcap package; {how_to_install('mcap')}") from None
    return Writer


def _source(name: str) -> str:
    """Return the ``.msg`` file of ``package/Message``, from a colcon or a pip installation."""
    package, message = name.split("/")
    prefixes: list[str | Path] = [
        *filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)),
        sys.prefix,
        *Path(__file__).absolute().parents[3:6],
    ]
    for prefix in prefixes:
        if (path := Path(prefix, "share", package, "msg", f"{message}.msg")).is_file():
            return path.read_text("utf-8")
    if name == TF_MESSAGE.replace("/msg/", "/"):  # PyPI has no tf2_msgs.
        return "geometry_msgs/TransformStamped[] transforms\n"
    raise PlatoonError(f"record: cannot find the definition of the message {name}")


def definition(kind: str) -> str:
    """Return the text of ``package/msg/Message``, followed by that of each message inside it."""
    names = [kind.replace("/msg/", "/")]
    texts = []
    for name in names:
        texts.append(_source(name))
        for line in texts[-1].splitlines():
            words = line.partition("#")[0].partition("[")[0].split()
            if words and ("/" in words[0] or words[0][0].isupper()):
                inner = words[0] if "/" in words[0] else f"{name.split('/')[0]}/{words[0]}"
                if inner not in names:
                    names.append(inner)
    headings = ["", *(f"\n{'=' * 80}\nMSG: {name}\n" for name in names[1:])]
    return "".join(heading + text for heading, text in zip(headings, texts, strict=True))


class Bag:
    """Serialised messages. The file is ``run.mcap.partial`` until it is closed and whole."""

    def __init__(self, folder: Path, topics: dict[str, Topic]) -> None:
        """Start the file in a folder, with a channel for each named topic."""
        self.path = folder / BAG
        self._sound = True
        if os.path.lexists(self.path):
            raise InputError(f"out: {folder} already holds {BAG}; choose another folder")
        kinds = {topic.kind for topic in topics.values()}
        writer = require_mcap()
        texts = {kind: definition(kind) for kind in kinds}
        self._file = partial(self.path).open("xb")
        self._writer = writer(self._file)
        with writing(partial(self.path)):
            self._writer.start(profile="ros2")
        schemas = {
            kind: self._writer.register_schema(kind, "ros2msg", text.encode())
            for kind, text in sorted(texts.items())
        }
        self._channels = {
            name: self._writer.register_channel(
                name, "cdr", schemas[topic.kind], {"offered_qos_profiles": offered_qos(topic)}
            )
            for name, topic in topics.items()
        }

    def add(self, topic: str, nanoseconds: int, data: bytes) -> None:
        """Write a message with its time of arrival."""
        try:
            with writing(partial(self.path)):
                self._writer.add_message(self._channels[topic], nanoseconds, data, nanoseconds)
        except OSError:
            self._sound = False
            raise

    def close(self) -> None:
        """Write the index and name the file, unless a write has failed."""
        with writing(partial(self.path)), self._file:
            if self._sound:
                self._writer.finish()
                self._file.flush()
                os.fsync(self._file.fileno())
                partial(self.path).replace(self.path)
