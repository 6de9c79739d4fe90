"""Formats that are recognised but not read, and how to convert each."""

import re

_UNPACK = "unpack it first"
_GPSBABEL = "convert it to GPX with gpsbabel"
_BY_START = (
    (rb"\xd0\xcf\x11\xe0", "an xls or an encrypted workbook", "save it as xlsx or CSV"),
    (rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis", "OpenDocument", "save it as xlsx or CSV"),
    (rb"MATLAB 7\.3", "a MATLAB file of version 7.3", "save it again with save(..., '-v7')"),
    (rb"\x89HDF", "HDF5", "write its columns as CSV, with h5py or h5dump"),
    (rb"#ROSBAG V", "a ROS 1 bag", "convert it with rosbags-convert --dst-storage mcap"),
    (
        rb"SQLite format 3",
        "an SQLite database",
        "convert a ROS 2 bag to MCAP with ros2 bag convert, OMNeT++ results with "
        "opp_scavetool export, and any other with sqlite3 -header -csv",
    ),
    (
        rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\x4d\x3c\xb2\xa1|\xa1\xb2\x3c\x4d|\n\r\r\n.{4}(M<\+|\x1a\+<)",
        "a packet capture",
        "list its packets with tshark -r FILE -T fields -E header=y -e frame.time_epoch -e wlan.sa",
    ),
    (rb"PAR1[\0-\x1f]", "Parquet", "convert it with pandas.read_parquet(FILE).to_csv(...)"),
    (rb"ARROW1\0", "Arrow or Feather", "convert it with pandas.read_feather(FILE).to_csv(...)"),
    (rb"\x93NUMPY", "a NumPy array", "write it with numpy.savetxt"),
    (rb"(MDF {5}|UnFinMF )\d\.", "an ASAM MDF measurement", "export it as CSV with asammdf"),
    (rb"LOGG.\0", "a BLF log of a CAN bus", "decode it to CSV with python-can and cantools"),
    (rb"TDSm.\0", "a TDMS measurement", "export it as CSV with npTDMS"),
    (rb"[\x0c\x0e].{7}\.FIT", "a Garmin FIT track", _GPSBABEL),
    (rb"\xb5b[\x01-\x28]", "a u-blox UBX log", "have gpsdecode or u-center write it as NMEA"),
    (
        rb".*\n[^\n]*=\d+ [^\s=<]+[=<]\d+ ?ms TTL=\d",
        "from the ping of Windows, which numbers no packets and pauses after a loss",
        "measure with the ping of Linux, as under WSL, or of macOS",
    ),
    (rb"%PDF-", "a PDF", "copy its table into a spreadsheet"),
    (rb"BZh\d1AY", "packed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "packed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with zstd", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar[ \0]", "an archive", _UNPACK),
    (
        rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"[^"]*"\s*:|\s*\[\s*\[\s*[-\d"]',
        "JSON",
        "convert it with pandas.read_json(FILE).to_csv(...), or with jq's @csv",
    ),
)
_BY_ROOT = {
    "kml": f"a KML track; {_GPSBABEL}",
    "TrainingCenterDatabase": f"a TCX track; {_GPSBABEL}",
    "Workbook": "an XML workbook; save it as xlsx or CSV",
    "html": "a web page; download the file itself, or copy its table into a spreadsheet",
}


def foreign_format(start: bytes) -> str | None:
    """Return what a file that starts so is and how to convert it, if it is one that we cannot read."""
    found = (
        f"{name}; {cure}" for mark, name, cure in _BY_START if re.match(mark, start, re.DOTALL)
    )
    return next(found, None)


def foreign_xml(root: str) -> str:
    """Return the same for XML, by the name of its outermost element."""
    return _BY_ROOT.get(
        root,
        f"XML of <{root[:40]}>, and not SUMO's --fcd-output or GPX; "
        "convert it to CSV, such as with SUMO's tools/xml/xml2csv.py",
    )
