"""Odometry and commanded accelerations in a ROS 2 bag, stored as MCAP."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.rows import Row, Sheet, listed
from aoi_dmpc_ros.readers.text import too_large

_ODOMETRY = "nav_msgs/msg/Odometry"
_ACCEL = "geometry_msgs/msg/AccelStamped"


def _records(path: Path, limit: int) -> Iterator[Any]:
    """Yield a bag's records. Its chunks are unpacked here, where their size can be limited."""
    import lz4.frame
    import zstandard
    from mcap.records import Chunk
    from mcap.stream_reader import StreamReader, breakup_chunk

    unpackers: dict[str, Any] = {
        "": lambda file: file,
        "lz4": lz4.frame.open,
        "zstd": zstandard.open,
    }
    room = limit
    with path.open("rb") as file:
        for record in StreamReader(file, emit_chunks=True, record_size_limit=limit).records:
            if not isinstance(record, Chunk):
                yield record
                continue
            if (room := room - record.uncompressed_size) < 0:
                raise too_large(path, limit)
            with unpackers[record.compression](io.BytesIO(record.data)) as stream:
                data = stream.read(record.uncompressed_size)
            yield from breakup_chunk(replace(record, compression="", data=data), validate_crc=True)


@contextmanager
def _parsing(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, ImportError):
        raise
    except Exception as error:  # The libraries pass on whatever their parsers raise.
        raise InputError(
            f"{path}: is not a readable MCAP bag ({error!r:.200}); mcap recover may repair it"
        ) from None


def _messages(path: Path, limit: int) -> Iterator[tuple[Any, Any, bytes]]:
    """Yield each message's channel, its schema or None, and its data."""
    from mcap.records import Channel, Message, Schema

    schemas = {}
    channels = {}
    for record in _records(path, limit):
        if isinstance(record, Schema):
            schemas[record.id] = record
        elif isinstance(record, Channel):
            channels[record.id] = record
        elif isinstance(record, Message):
            channel = channels[record.channel_id]
            yield channel, schemas.get(channel.schema_id), record.data


def _topics(path: Path, limit: int) -> dict[str, str]:
    """Return the type of each topic that has messages."""
    with _parsing(path):
        messages = _messages(path, limit)
        return {channel.topic: schema.name if schema else "" for channel, schema, _ in messages}


def _values(path: Path, limit: int, kinds: tuple[str, ...]) -> Iterator[tuple[str, str, str]]:
    """Yield the header's time, the topic, and the speed or acceleration along the vehicle."""
    from mcap_ros2.decoder import DecoderFactory

    factory = DecoderFactory()
    start = None
    with _parsing(path):
        for channel, schema, data in _messages(path, limit):
            if schema and schema.name in kinds:
                decode = factory.decoder_for(channel.message_encoding, schema)
                if decode is None:
                    raise ValueError(f"its {schema.name} is not CDR with a ros2msg definition")
                message = decode(data)
                stamp = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec
                start = stamp if start is None else start
                motion = message.twist.twist if schema.name == _ODOMETRY else message.accel
                yield repr((stamp - start) / 1e9), channel.topic, repr(motion.linear.x)


def _lacks(path: Path, kind: str, topics: dict[str, str], advice: str) -> InputError:
    return InputError(f"{path}: has no {kind}; its topics are {listed(topics) or 'none'}. {advice}")


def bag_sheet(path: Path, limit: int) -> Sheet:
    """Return a row for each ``Odometry``: its header's time, and its speed along the vehicle."""

    def rows() -> Iterator[Row]:
        line = 0
        for line, cells in enumerate(_values(path, limit, (_ODOMETRY,)), 1):
            yield line, list(cells)
        if not line:
            advice = "Play it, and save one with ros2 topic echo --csv"
            raise _lacks(path, _ODOMETRY, _topics(path, limit), advice)

    return Sheet("odometry in an MCAP bag", rows, ("time [s]", "topic", "speed [m/s]"), "topic")


def commands_sheet(path: Path, limit: int) -> Sheet:
    """Return a column for each topic of ``Odometry`` or ``AccelStamped``, and a row for each message."""
    units = {_ODOMETRY: "m/s", _ACCEL: "m/s2"}
    topics = _topics(path, limit)
    for kind in units:
        if kind not in topics.values():
            raise _lacks(path, kind, topics, "Record one, or fit a table such as a run's trace.csv")
    columns = [topic for topic in sorted(topics) if topics[topic] in units]

    def rows() -> Iterator[Row]:
        for line, (time, topic, value) in enumerate(_values(path, limit, tuple(units)), 1):
            yield line, [time, *(value if column == topic else "" for column in columns)]

    headings = (f"{topic} [{units[topics[topic]]}]" for topic in columns)
    return Sheet("an MCAP bag, by its headers' stamps", rows, ("time [s]", *headings))
