"""Small files, on the layouts of public ones, that were once misread or refused with no way on."""

from pathlib import Path

import pytest
from helpers import called, simulate

from aoi_dmpc_ros.readers.link_log import read_link_log

FAULTS = Path(__file__).parent / "faults"
METRES = "speed_unit=m/s"


def check(file, *keys):
    options = [word for key in (f"file={file}", *keys) for word in ("--set", f"leader.trace.{key}")]
    return called(FAULTS, "check", "base.yaml", *options)


@pytest.mark.parametrize(
    ("file", "keys", "seconds", "metres"),
    [
        ("hhmmss.csv", [], 5, 50),
        ("rmc.nmea", [], 5, 50),
        ("dash_speeds.csv", [], 4, 40),
        ("gps_week.csv", ["speed_column=SoG", METRES, "period=1"], 4, 40),
        ("gps_week.csv", ["speed_column=SoG", METRES, "time_column=Index"], 4, 40),
        ("past_midnight.xlsx", [], 4, 40),
        ("numbered_sheets.xlsx", ["sheet=2"], 3, 30),
        ("fcd.xml", [], 3, 30),
        ("speeds.vec", ["where={vector: 0}", METRES], 3, 30),
        ("speeds.vec", ["where={module: 'Net.node[1].mob'}", METRES], 3, 36),
        ("cycle.mat", [METRES], 4, 40),
        ("cycle.csv.gz", [], 2, 20),
    ],
)
def test_speed_traces(file, keys, seconds, metres):
    result = check(file, *keys)
    assert result.returncode == 0, result.stderr
    assert f" {seconds} s, top speed {metres / seconds:.2f} m/s, {metres} m" in result.stdout


@pytest.mark.parametrize(
    ("file", "keys", "words"),
    [
        ("gps_week.csv", ["speed_column=SoG"], ["leader.trace.time_column", "leader.trace.period"]),
        ("speeds.vec", [], ["Net.node[0].mob speed", "node[1]", "leader.trace.where"]),
    ],
)
def test_a_refused_trace_names_the_way_on(file, keys, words):
    result = check(file, *keys)
    assert result.returncode == 2 and all(word in result.stderr for word in words), result.stderr


@pytest.mark.parametrize(
    ("arguments", "link", "delivered", "sent", "longest"),
    [
        (["two_senders_seq.csv"], "OBUID=B", 20, 40, 20),
        (["two_senders_times.csv", "--period", 0.1], "OBUID=B", 20, 40, 20),
        (["two_senders_times.csv"], "OBUID=B", 20, 40, 20),
        (["two_senders_flags.csv"], "tx_id=2", 10, 20, 10),
    ],
)
def test_two_senders_are_told_apart(arguments, link, delivered, sent, longest):
    figures = f"{delivered} of {sent} packets delivered, one every 0.1 s; longest loss {longest}"
    both = called(FAULTS, "fit-link", *arguments)
    assert both.returncode == 2 and f"{link}: {figures}" in both.stderr, both.stderr
    one = called(FAULTS, "fit-link", *arguments, "--where", link, "--states", 1)
    assert one.returncode == 0 and figures in one.stdout


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["short_heading.txt", "--column", 2], 0, "30 of 30 packets delivered, one every 0.055 s"),
        (["constant_message_id.csv"], 2, "'timestamp' states no known unit"),
        (["constant_message_id.csv", "--period", 0.1], 0, "20 of 30 packets"),
        (["pdr_curve.csv", "--column", "PDR"], 2, "network.link.by_distance"),
        (["pdr_curve.csv"], 2, "network.link.by_distance"),
        (["two_senders_seq.csv", "--where", "OBUID=C"], 2, "has A, B"),
        (["two_senders_seq.csv", "--where", "OBUID"], 2, "COLUMN=VALUE"),
    ],
)
def test_logs(arguments, status, words):
    result = called(FAULTS, "fit-link", *arguments, "--states", 1)
    assert result.returncode == status and words in result.stdout + result.stderr, result


def test_an_empty_time_cell_leaves_the_logs_period_as_it_is(tmp_path):
    filled = tmp_path / "filled.csv"
    filled.write_text((FAULTS / "blank_time.csv").read_text().replace("\n,3\n", "\n1.5,3\n"))
    blank, whole = (
        simulate(FAULTS / "blank_time.yaml", keys)[1]["mean_age"]
        for keys in ({}, {"network.link.log": str(filled)})
    )
    assert blank == whole
    assert blank == pytest.approx(3.48, abs=0.005)


@pytest.mark.parametrize("blank", [{0}, {2}, {299}, {107, 108}, set(range(1, 300, 2))], ids=min)
@pytest.mark.parametrize("kind", ["seq", "received"])
def test_any_rows_may_lack_a_time(tmp_path, kind, blank):
    # The counter wraps at 16, and the loss of 40 packets shows in the times alone.
    sent = [*range(108), *range(148, 340)] if kind == "seq" else range(300)
    rows = [
        f"{'' if row in blank else packet / 2},{packet % 16 if kind == 'seq' else int(row % 7 > 0)}"
        for row, packet in enumerate(sent)
    ]
    (tmp_path / "log.csv").write_text("\n".join([f"time,{kind}", *rows]))
    log = read_link_log(tmp_path / "log.csv")
    assert log.period == 0.5
    assert len(log.delivered) == sent[-1] + 1
    assert log.notes[2:] == (f"rows with no time: {len(blank)}",)


def test_a_duration_that_only_delivered_packets_have_is_no_clock(tmp_path):
    rows = [f"1,0.0{20 + row * 7 % 11}" if row % 5 else "0," for row in range(50)]
    (tmp_path / "log.csv").write_text("\n".join(["received,round trip time [s]", *rows]))
    assert read_link_log(tmp_path / "log.csv").period is None


def test_times_of_unknown_unit_beside_a_counter_draw_a_warning(tmp_path):
    rows = [f"{1000 + 500 * packet},{packet}" for packet in range(40) if packet % 9]
    (tmp_path / "log.csv").write_text("\n".join(["timestamp,seq", *rows]))
    check = "check", FAULTS / "blank_time.yaml", "--set", "network.link.log=log.csv"
    assert "network.link.log_period" in called(tmp_path, *check).stderr
    assert called(tmp_path, *check, "--set", "network.link.log_period=0.5").stderr == ""


def test_senders_that_skip_beats_are_listed():
    result = called(FAULTS, "fit-link", "cams.csv", "--period", 0.2)
    assert result.returncode == 2
    assert "holds 10 links, told apart by 'camId'" in result.stderr


def test_a_period_that_was_given_is_not_asked_for():
    result = called(FAULTS, "fit-link", "constant_message_id.csv", "--period", 7)
    assert result.returncode == 2
    assert "--where" in result.stderr
    assert "--period" not in result.stderr
