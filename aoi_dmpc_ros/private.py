"""Finds the Python packages that ``colcon build`` installs for this package alone.

They lie in a folder that no setup file puts on the path, so other programs, and those that import
only our messages, keep the system's versions. A pip installation has no such folder.
"""

import importlib.util
import shlex
import sys
from pathlib import Path

_FOLDER = Path(__file__).absolute().parents[1] / "aoi_dmpc_ros-private"


def use_private_packages() -> None:
    """Put the folder first on this process's path, if there is one."""
    if not _FOLDER.is_dir() or str(_FOLDER) in sys.path:
        return
    if str(getattr(sys.modules.get("pydantic"), "VERSION", "2")).startswith("1."):
        raise ImportError(
            "aoi_dmpc_ros needs its own pydantic 2, but this program has already imported the "
            "system's pydantic 1; import aoi_dmpc_ros.api first"
        )
    sys.path.insert(0, str(_FOLDER))


def how_to_install(package: str, *dependencies: str) -> str:
    """Return the command that adds an optional package to this installation, in any shell.

    colcon fetches only what is named, so it needs the ``dependencies`` that the system lacks.
    """
    if _FOLDER.is_dir():
        extras = shlex.quote(";".join([package, *dependencies]))
        return f"colcon build --cmake-args -DAOI_DMPC_EXTRAS={extras}"
    if importlib.util.find_spec("pip") is None:  # As in an environment that uv has made.
        return shlex.join(["uv", "pip", "install", "--python", sys.executable, package])
    return shlex.join([sys.executable, "-m", "pip", "install", package])
