"""Odometry in a ROS 2 bag, stored as MCAP."""

import io
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.rows import Row, Sheet, listed
from aoi_dmpc_ros.readers.text import too_large

_ODOMETRY = "nav_msgs/msg/Odometry"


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


def _odometry(path: Path, limit: int) -> Iterator[list[str]]:
    from mcap.records import Channel, Message, Schema
    from mcap_ros2.decoder import DecoderFactory

    factory = DecoderFactory()
    schemas = {}
    channels = {}
    start = None
    for record in _records(path, limit):
        if isinstance(record, Schema):
            schemas[record.id] = record
        elif isinstance(record, Channel):
            channels[record.id] = record
        elif isinstance(record, Message):
            channel = channels[record.channel_id]
            if (schema := schemas.get(channel.schema_id)) and schema.name == _ODOMETRY:
                decode = factory.decoder_for(channel.message_encoding, schema)
                if decode is None:
                    raise ValueError("its odometry is not CDR with a ros2msg definition")
                message = decode(record.data)
                stamp = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec
                start = stamp if start is None else start
                speed = message.twist.twist.linear.x
                yield [repr((stamp - start) / 1e9), channel.topic, repr(speed)]
    if start is None:
        topics = listed(channel.topic for channel in channels.values()) or "none"
        raise InputError(
            f"{path}: has no {_ODOMETRY}; its topics are {topics}. "
            "Play it, and save one with ros2 topic echo --csv"
        )


def bag_sheet(path: Path, limit: int) -> Sheet:
    """Return a row for each ``Odometry``: its header's time, and its speed along the vehicle."""

    def rows() -> Iterator[Row]:
        try:
            yield from enumerate(_odometry(path, limit), 1)
        except (InputError, ImportError):
            raise
        except Exception as error:  # The libraries pass on whatever their parsers raise.
            raise InputError(
                f"{path}: is not a readable MCAP bag ({error!r:.200}); mcap recover may repair it"
            ) from None

    return Sheet("odometry in an MCAP bag", rows, ("time [s]", "topic", "speed [m/s]"), "topic")
