"""Writes ``run.mcap``, in the profile that rosbag2 uses."""

import os
import sys
from pathlib import Path
from typing import Any

from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.report.folder import partial

BAG = "run.mcap"


def require_mcap() -> Any:
    """Return the class that writes MCAP files."""
    try:
        from mcap.writer import Writer
    except ImportError:
        raise InputError("record: needs the mcap package; pip install mcap") from None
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
    raise PlatoonError(f"record: cannot find the definition of the message {name}")


def definition(kind: str) -> str:
    """Return the text of ``package/msg/Message``, followed by that of each message inside it."""
    names, texts = [kind.replace("/msg/", "/")], []
    for name in names:
        texts.append(_source(name))
        for line in texts[-1].splitlines():
            words = line.partition("#")[0].partition("[")[0].split()
            if words and ("/" in words[0] or words[0][0].isupper()):
                inner = words[0] if "/" in words[0] else f"{name.split('/')[0]}/{words[0]}"
                names += [inner] * (inner not in names)
    headings = ["", *(f"\n{'=' * 80}\nMSG: {name}\n" for name in names[1:])]
    return "".join(heading + text for heading, text in zip(headings, texts, strict=True))


class Bag:
    """Serialised messages. The file is ``run.mcap.partial`` until it is closed and whole."""

    def __init__(self, folder: Path, kinds: dict[str, str]) -> None:
        """Take each topic's type, such as ``std_msgs/msg/Float64``."""
        self.path, self._sound = folder / BAG, True
        if os.path.lexists(self.path):
            raise InputError(f"out: {folder} already holds {BAG}; choose another folder")
        writer, texts = require_mcap(), {kind: definition(kind) for kind in set(kinds.values())}
        self._file = partial(self.path).open("xb")
        self._writer = writer(self._file)
        self._writer.start(profile="ros2")
        schemas = {
            kind: self._writer.register_schema(kind, "ros2msg", text.encode())
            for kind, text in sorted(texts.items())
        }
        self._channels = {
            topic: self._writer.register_channel(
                topic, "cdr", schemas[kind], {"offered_qos_profiles": ""}
            )
            for topic, kind in kinds.items()
        }

    def add(self, topic: str, nanoseconds: int, data: bytes) -> None:
        """Write a message with its time of arrival."""
        try:
            self._writer.add_message(self._channels[topic], nanoseconds, data, nanoseconds)
        except OSError as error:
            self._sound, error.filename = False, str(self.path)
            raise

    def close(self) -> None:
        """Write the index and name the file, unless a write has failed."""
        with self._file:
            if self._sound:
                self._writer.finish()
                self._file.flush()
                os.fsync(self._file.fileno())
                partial(self.path).replace(self.path)
