"""Logs of commands and speeds, in each format that can hold both."""

import struct

import numpy as np
import pytest
import scipy
from helpers import called

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.vehicle_log import read_vehicle_log
from aoi_dmpc_ros.report.bag import definition

ROWS = [(0.0, 1.0, 10.0), (0.5, -2.0, 10.5), (1.0, 0.0, 9.5)]
BODY = "".join(f"{time},{command},{speed}\n" for time, command, speed in ROWS)


def read(path, columns=None, units=None, where=None):
    log = read_vehicle_log(path, columns or {}, units or {}, where or {})
    np.testing.assert_array_equal(log.command_times, log.times)
    return np.c_[log.times, log.commands, log.speeds]


def saved(folder, text):
    (folder / "log.csv").write_text(text, "utf-8")
    return folder / "log.csv"


@pytest.mark.parametrize(
    ("headings", "given", "scales"),
    [
        ("time,command,speed [m/s]", {}, (1, 1, 1)),
        ("t,a_des (m/s²),v_kmh", {}, (1, 1, 1 / 3.6)),
        ("Time,AccelRequest,Speed\nms,g,mph", {}, (1e-3, 9.81, 0.44704)),
        ("t,cmd_accel,v", {"units": {"speed": "m/s", "command": "ft/s2"}}, (1, 0.3048, 1)),
        ("t,ax,v [m/s]", {"columns": {"command": "ax"}}, (1, 1, 1)),
    ],
)
def test_headings_and_units(tmp_path, headings, given, scales):
    found = read(saved(tmp_path, f"{headings}\n{BODY}"), **given)
    np.testing.assert_allclose(found, np.multiply(ROWS, scales))


def test_other_commands_and_measured_accelerations_are_passed_over(tmp_path):
    headings = "t,accel_cmd,v [m/s],acceleration,cmd_vel [m/s],steering_cmd,lat_accel_cmd\n"
    found = read(saved(tmp_path, headings + BODY.replace("\n", ",7,7,7,7\n")))
    np.testing.assert_array_equal(found, ROWS)


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("t,acceleration,v [m/s]\n" + BODY, [], "--column command=NAME"),
        ("t,a_cmd,a_des\n" + BODY, [], "may be in column 2 'a_cmd', column 3 'a_des'"),
        (BODY, [], "has no headings"),
        ("t,u,v\n" + BODY, [], "--unit speed=UNIT"),
        ("t,accel_cmd [%],v [m/s]\n" + BODY, [], "--unit command=UNIT"),
        ("t,u,v [m/s]\n" + BODY, ["--unit", "speed=km/h"], "is in m/s, but --unit says km/h"),
        ("t,u,v [m/s]\n" + "".join(f"{k}00,0,1\n" for k in range(20)), [], "--unit time=UNIT"),
        ("t,u,v [m/s],vehicle\n0,0,1,1\n0,0,1,2\n1,0,1,1\n", [], "--where vehicle=1"),
        ("t,u,v [m/s]\n" + BODY + BODY, [], "line 5: the time must rise"),
        ("t,u,v [m/s]\n" + BODY + "2,1e300,1\n", [], "line 5: the command is beyond"),
        ("t,u,v_mps\n" + 3 * BODY + "2,1,9,5\n", [], "line 11: has more cells"),
        ("t,u,v [m/s]\n" + BODY, ["--column", "command=3"], "need a column each"),
        (BODY, ["--column", "u"], "must have a form such as"),
        (BODY, ["--column", "gap=1"], "must be one of time, command, speed"),
        (BODY, ["--unit", "speed=fast"], "must be one of m/s"),
    ],
)
def test_it_does_not_guess(tmp_path, text, flags, cause):
    result = called(tmp_path, "fit-vehicle", saved(tmp_path, text), *flags)
    assert result.returncode == 2
    assert cause in result.stderr


def test_a_workbook(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in [("time", "command", "speed [m/s]"), *ROWS]:
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    np.testing.assert_array_equal(read(tmp_path / "log.xlsx"), ROWS)


def test_matlab_variables(tmp_path):
    scipy.io.savemat(tmp_path / "log.mat", dict(zip("tuv", np.transpose(ROWS), strict=True)))
    np.testing.assert_array_equal(read(tmp_path / "log.mat", units={"speed": "m/s"}), ROWS)


def test_omnet_vectors(tmp_path):
    lines = ["version 2", "run one"]
    for car in (0, 1):
        for column, name in ((1, "controllerAcceleration"), (2, "speed")):
            number = 2 * car + column
            lines.append(f"vector {number} net.node[{car}].appl {name} ETV")
            lines += [f"{number}\t9\t{row[0]}\t{car * row[column]}" for row in ROWS]
    path = saved(tmp_path, "\n".join(lines))
    with pytest.raises(InputError, match=r"several modules.*--where 'module=net\.node\[0\]\.appl'"):
        read(path)
    found = read(path, units={"speed": "m/s"}, where={"module": "net.node[1].appl"})
    np.testing.assert_array_equal(found, ROWS)


def bag(path, topics):
    """Write ROWS in CDR, byte by byte."""
    with path.open("wb") as file:
        writer = pytest.importorskip("mcap.writer").Writer(file)
        writer.start("ros2")
        for topic in topics:
            is_speed = topic.endswith("odometry")
            kind = "nav_msgs/msg/Odometry" if is_speed else "geometry_msgs/msg/AccelStamped"
            schema = writer.register_schema(kind, "ros2msg", definition(kind).encode())
            channel = writer.register_channel(topic, "cdr", schema)
            for time, command, speed in ROWS:
                data = struct.pack(
                    "<iII4s", 1_700_000_000 + int(time), int(time % 1 * 1e9), 4, b"map"
                )
                if is_speed:
                    data += struct.pack("<I4s344xd328x", 4, b"car", speed)
                else:
                    data += struct.pack("<d40x", command)
                writer.add_message(channel, 7, b"\0\1\0\0" + data, 7)
        writer.finish()
    return path


def test_a_bag(tmp_path):
    pytest.importorskip("mcap_ros2")
    path = tmp_path / "log.mcap"
    one = ["/vehicle_1/odometry", "/vehicle_1/cmd_accel", "/measured_accel"]
    np.testing.assert_array_equal(read(bag(path, one)), ROWS)
    with pytest.raises(InputError, match="--column speed=NAME"):
        read(bag(path, [*one, "/vehicle_2/odometry"]))
    np.testing.assert_array_equal(read(path, columns={"speed": "/vehicle_2/odometry"}), ROWS)
    with pytest.raises(InputError, match=r"has no geometry_msgs/msg/AccelStamped.*/odometry"):
        read(bag(path, ["/odometry"]))
