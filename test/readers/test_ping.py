"""Logs of ``ping``, and tables of counts that are no curve of delivery."""

from pathlib import Path

import pytest
from helpers import called

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.distance_table import read_distance_table
from aoi_dmpc_ros.readers.link_log import read_link_log

FAULTS = Path(__file__).parent / "faults"
LINUX = "PING car (192.0.2.7) 56(84) bytes of data."
BSD = "PING car (192.0.2.7): 56 data bytes"


def replies(*numbers, counter="icmp_seq", host="192.0.2.7"):
    return [f"64 bytes from {host}: {counter}={n} ttl=64 time=3.1 ms" for n in numbers]


def read(folder, lines):
    (folder / "ping.log").write_text("\n".join(lines), "utf-8")
    return read_link_log(folder / "ping.log")


def test_fit_link_counts_the_losses_and_says_what_it_assumed():
    done = called(FAULTS, "fit-link", "ping.txt")
    assert "35 of 40 packets delivered, one every 0.1 s; longest loss 3" in done.stdout
    assert "each round trip is taken for one packet" in done.stdout


@pytest.mark.parametrize(
    "summary",
    [
        "4 Pakete übertragen, 2 empfangen, 50% Paketverlust, Zeit 600ms",
        "\x1b[1m4 packets\xa0transmitted, 2 received, +1 errors, 50% packet loss, time 600ms\x1b[0m",
    ],
)
def test_a_summary_counts_in_any_language_and_colour(tmp_path, summary):
    figures = read(tmp_path, [LINUX, *replies(1, 2), summary]).figures
    assert figures == "2 of 4 packets delivered, one every 0.2 s; longest loss 2"


def test_a_scenario_replays_it():
    done = called(FAULTS, "check", "emergency_stop", "--set", "network.link={log: ping.txt}")
    assert "35 of 40 packets" in done.stdout
    assert "round trip" in done.stdout


@pytest.mark.parametrize(
    ("lines", "flags", "period"),
    [
        (
            [
                LINUX,
                *replies(3, 4),
                "6 packets transmitted, 2 received, 66% packet loss, time 1001ms",
            ],
            "001100",
            0.2,
        ),
        (
            [
                LINUX,
                *replies(1, 2, 3),
                "3 packets transmitted, 3 received, 0% packet loss, time 2003ms",
            ],
            "111",
            1.0,
        ),
        (["PING ::1(::1) 56 data bytes", *replies(1, 3, host="::1")], "101", None),
        (
            [
                BSD,
                "Request timeout for icmp_seq 0",
                *replies(1, 2),
                "4 packets transmitted, 2 packets received",
            ],
            "0110",
            None,
        ),
        (
            [
                "PING6(56=40+8+8 bytes) ::1 --> ::1",
                *[f"16 bytes from ::1, icmp_seq={n} hlim=64 time=1 ms" for n in (1, 2)],
            ],
            "011",
            None,
        ),
        ([BSD, *replies(0, 2, counter="seq")], "101", None),
        (
            [LINUX, *replies(1), "From 192.0.2.1 icmp_seq=2 Destination Host Unreachable"],
            "10",
            None,
        ),
        (
            [LINUX, "no answer yet for icmp_seq=1", *replies(2, 1), replies(2)[0] + " (DUP!)"],
            "11",
            None,
        ),
        ([f"[17000000{n:02}.5] {replies(n)[0]}" for n in (7, 8, 11)], "11001", 1.0),
        (replies(65534, 65535, 1), "1101", None),
        (
            [
                LINUX,
                *[f"64 Bytes von car (192.0.2.7): icmp_seq={n} ttl=64 Zeit=3 ms" for n in (1, 3)],
            ],
            "101",
            None,
        ),
        (
            [
                *[f"64 字节，来自 192.0.2.7: icmp_seq={n} ttl=64 时间=3 毫秒" for n in (1, 3)],  # noqa: RUF001
                "已发送 4 个包， 已接收 2 个包, 50% packet loss, time 600ms",  # noqa: RUF001
            ],
            "101",
            0.2,
        ),
        (["PING ::2(::2) from ::1 wlan0: 56 data bytes", *replies(1, 3, host="::2")], "101", None),
        (["PING car (192.0.2.7) from 192.0.2.1: 56 data bytes", *replies(1, 2)], "011", None),
        (
            [
                f"Dec 25 09:00:01 {line}"
                for line in (LINUX, *replies(1, 2), "3 packets transmitted, 2 received, time 400ms")
            ],
            "110",
            0.2,
        ),
        (
            [f"[{1000 + n // 5 * 0.5}] {replies(n)[0]}" for n in range(1, 101)],
            "1" * 100,
            0.1,
        ),
        ([LINUX, *replies(1, 40_000)], "1" + "0" * 39_998 + "1", None),
    ],
    ids=[
        "both ends lost",
        "none lost",
        "IPv6",
        "macOS",
        "macOS IPv6",
        "BusyBox",
        "unreachable",
        "late and doubled",
        "timestamps",
        "wrap",
        "German",
        "Chinese",
        "IPv6 on an interface",
        "BSD from an address",
        "through ts",
        "in batches",
        "long silence",
    ],
)
def test_each_ping_gives_a_flag_for_each_packet_sent(tmp_path, lines, flags, period):
    log = read(tmp_path, lines)
    assert "".join(str(int(flag)) for flag in log.delivered) == flags
    assert log.period == period


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([LINUX, *replies(1, 2), LINUX, *replies(3)], "line 4: is of a second run"),
        (replies(1, 2, 1), "line 3: is of a second run"),
        (replies(1) + replies(2, host="192.0.2.8"), "line 2: .* a second host"),
        ([LINUX, "9 packets transmitted, 8 received"], "without -q"),
        ([LINUX, *replies(1), "999999999 packets transmitted, 1 received"], "beyond the limit"),
        (
            [
                "Pinging car with 32 bytes of data:",
                "Reply from 192.0.2.7: bytes=32 time<1ms TTL=64",
            ],
            "Windows.*WSL",
        ),
    ],
)
def test_what_is_not_one_links_log_is_explained(tmp_path, lines, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, lines)


def test_counts_by_range_get_a_message_that_says_what_is_wanted(tmp_path):
    (tmp_path / "headed.csv").write_text("distance,received\n50,990\n100,1940\n")
    for path in (FAULTS / "counts.xls", tmp_path / "headed.csv"):
        with pytest.raises(InputError, match=r"share of packets that arrive .* cumulative"):
            read_distance_table(path)
