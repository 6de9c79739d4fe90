"""Finds ns-3, and builds ``stations.cc`` against it once, into the user's cache."""

import fcntl
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from aoi_dmpc_ros.errors import InputError

_SOURCE = Path(__file__).with_name("stations.cc")
_MODULES = ("wifi", "propagation", "mobility", "network", "core")
_HOW_TO_INSTALL = (
    "apt install g++ libns3-dev, or with a compiler: "
    f"{shlex.quote(sys.executable)} -m pip install --no-deps ns3"
)


class Installation(NamedTuple):
    """An ns-3, and the command that compiles against it, but for the files."""

    version: str
    compiler: list[str]
    libraries: list[str]


def _from_pip(compiler: str) -> Installation | None:
    try:
        top = Path(str(metadata.distribution("ns3").locate_file("ns3"))).absolute()
    except metadata.PackageNotFoundError:
        return None
    for wifi in top.glob("lib*/libns3.*-wifi.so"):
        version = wifi.name.removeprefix("libns").removesuffix("-wifi.so")
        folder = ["-Xlinker", "-rpath", "-Xlinker", str(wifi.parent), f"-L{wifi.parent}"]
        libraries = [f"-lns{version}-{module}" for module in _MODULES]
        return Installation(version, [compiler, f"-I{top / 'include'}"], folder + libraries)
    return None


def _from_system(compiler: str) -> Installation | None:
    asked = [compiler, "-print-file-name=libns3-wifi.so"]
    wifi = Path(subprocess.run(asked, capture_output=True, text=True).stdout.strip())
    if not wifi.is_absolute():
        return None
    minor = re.search(r"\.so\.(\d+)", wifi.resolve().name)
    version = f"3.{minor[1]}" if minor else "3"
    return Installation(version, [compiler], [f"-lns3-{module}" for module in _MODULES])


def find_ns3() -> Installation | None:
    """Return the ns-3 that pip installed, or else the system's. Neither serves without a compiler."""
    compiler = shutil.which("c++")
    return (_from_pip(compiler) or _from_system(compiler)) if compiler else None


def build_program() -> Path:
    """Return the executable. Of processes that ask at once, one builds it and the others wait."""
    found = find_ns3()
    if found is None:
        raise InputError(f"network.ns3: needs ns-3 and a C++ compiler; {_HOW_TO_INSTALL}")
    digest = hashlib.sha256(_SOURCE.read_bytes() + repr(found).encode()).hexdigest()[:16]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "aoi_dmpc_ros")
    program = cache.absolute() / f"ns{found.version}-{digest}"
    try:
        if not program.exists():
            cache.mkdir(parents=True, exist_ok=True)
            with (cache / "lock").open("w") as lock:
                with suppress(OSError):  # Some network file systems have no locks.
                    fcntl.flock(lock, fcntl.LOCK_EX)
                if not program.exists():
                    _compile(found, program)
    except OSError as error:
        raise InputError(
            f"network.ns3: cannot build in {cache}: {error.strerror}; set XDG_CACHE_HOME"
        ) from None
    return program


def _compile(found: Installation, program: Path) -> None:
    draft = program.with_name(f"{program.name}.{os.getpid()}")
    # The headers of older versions are not valid C++20, and those of newer ones need it.
    standard = 17 if re.fullmatch(r"3\.(3\d|40)(\..*)?", found.version) else 20
    command = [*found.compiler, f"-std=c++{standard}", "-O1", str(_SOURCE), "-o", str(draft)]
    try:
        result = subprocess.run(
            [*command, *found.libraries], capture_output=True, text=True, errors="replace"
        )
        if result.returncode:
            raise InputError(
                f"network.ns3: our program does not build against ns-{found.version}; "
                f"3.37 and 3.44 are known to work. The compiler said:\n{result.stderr[:2000]}"
            )
        draft.replace(program)
    finally:
        draft.unlink(missing_ok=True)
