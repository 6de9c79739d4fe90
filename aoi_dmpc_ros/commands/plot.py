"""``aoi-dmpc plot``."""

import os
from argparse import Namespace
from pathlib import Path

import matplotlib

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.report.folder import finished_run, whole_file
from aoi_dmpc_ros.report.overlay import Run, draw_overlay
from aoi_dmpc_ros.scenario.load import load_scenario

_FORMATS = ("png", "pdf", "svg")


def _printable(name: str) -> str:
    """Replace control characters and undecodable bytes, which no SVG may hold."""
    return "".join(one if one.isprintable() else "\N{REPLACEMENT CHARACTER}" for one in name)


def _names(folders: list[Path]) -> list[str]:
    """Return each folder's path, less the beginning that all have in common."""
    paths = [os.path.abspath(folder) for folder in folders]
    common = os.path.commonpath([os.path.dirname(path) for path in paths])
    return [_printable(os.path.relpath(path, common)) for path in paths]


def main(arguments: Namespace) -> int:
    """Draw finished runs over each other, into a new file."""
    path = Path(arguments.out).expanduser()
    if (kind := path.suffix[1:].lower()) not in _FORMATS:
        raise InputError(f"--out: {path}: must end in .png, .pdf or .svg")
    if os.path.lexists(path):
        raise InputError(f"--out: {path}: exists already; remove it to draw it again")
    folders = [finished_run(name) for name in arguments.runs]
    runs = [
        Run(name, load_scenario(folder / "scenario.yaml"), folder / "trace.csv")
        for name, folder in zip(_names(folders), folders, strict=True)
    ]
    figure = draw_overlay(runs)
    path.parent.mkdir(parents=True, exist_ok=True)
    # Publishers refuse the Type 3 fonts that a PDF would have by default.
    with whole_file(path) as draft, matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(draft, format=kind, dpi=110)
    print(f"The plot is in {path}")
    return 0
