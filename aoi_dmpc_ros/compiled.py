"""Prefers the compiled form of the modules in which a run spends its time.

The build compiles them with mypyc, from the very files that run otherwise, and both forms give the
same numbers. The compiled form is used only while those files are unchanged, so an edit always
takes effect. ``AOI_DMPC_COMPILED=0`` turns it off, as a debugger needs.
"""

import hashlib
import os
import sys
from collections.abc import Sequence
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

PACKAGE = Path(__file__).absolute().parent
_FOLDERS = ("safety", "control/road")
MODULES = (
    "motion",
    "dead_time",
    "plant.actuator",
    "plant.dynamics",
    "plant.kinematic",
    "plant.observed",
    "reckoning",
    "control.age_rule",
    "control.qp",
    "control.shielded",
    "vehicle.computer",
    *(
        f"{folder.replace('/', '.')}.{path.stem}"
        for folder in _FOLDERS
        for path in sorted((PACKAGE / folder).glob("[a-z]*.py"))
    ),
)
"""The shield, the road's controllers, a vehicle's computer, and the vehicles' motion."""
_TYPES = (
    "signals.common",
    "signals.per_vehicle",
    "signals.truth",
    "control.interface",
    "vehicle.goals",
    "plant.lane",
    "plant.sensors",
)
"""Plain modules whose types the compiled ones rely on."""
LIBRARY = "aoi_dmpc_ros.hot"
"""All of mypyc's modules lie in one library. Each has a stub that loads it."""


def source_of(module: str) -> Path:
    """Return a module's file."""
    return PACKAGE.joinpath(*module.split(".")).with_suffix(".py")


def digest() -> str:
    """Return a name for the present source of the compiled modules, and of the types that they use."""
    files = [source_of(name) for name in (*MODULES, *_TYPES)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:16]


class _Finder:
    """Finds the modules that one folder has, each under its full name."""

    def __init__(self, folder: Path) -> None:
        suffix = EXTENSION_SUFFIXES[0]
        self.files = {path.name.removesuffix(suffix): path for path in folder.glob(f"*{suffix}")}

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        return spec_from_file_location(name, self.files[name]) if name in self.files else None


def use_compiled_modules() -> None:
    """Do so from now on, unless one of them is loaded already: the two forms cannot be mixed."""
    is_decided = any(isinstance(finder, _Finder) for finder in sys.meta_path) or any(
        f"aoi_dmpc_ros.{name}" in sys.modules for name in MODULES
    )
    if not is_decided and os.environ.get("AOI_DMPC_COMPILED") != "0":
        sys.meta_path.insert(0, _Finder(PACKAGE / "_compiled" / digest()))


def is_compiled() -> bool:
    """Return whether this process uses the compiled form."""
    return any(isinstance(finder, _Finder) and finder.files for finder in sys.meta_path)


def form() -> str:
    """Return the form that this process runs, for users: ``compiled`` or ``plain``."""
    return "compiled" if is_compiled() else "plain"
