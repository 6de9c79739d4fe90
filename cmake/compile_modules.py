"""Compiles the modules that aoi_dmpc_ros/compiled.py names, unless FOLDER has them already.

Usage: compile_modules.py FOLDER [TOOLS]. With TOOLS, mypyc is first fetched into that folder.
A failure draws only a warning, because the source gives the same numbers, more slowly. With
AOI_DMPC_COMPILED=required it is an error, and with AOI_DMPC_COMPILED=0 nothing is compiled.
"""

import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[1] / "aoi_dmpc_ros"
COMPILED = runpy.run_path(str(SOURCE / "compiled.py"))
COMPILERS = Path(__file__).resolve().with_name("compiler-requirements.txt")
# Other packages' types differ from version to version, and would not make the code faster.
OPTIONS = ["--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]


def _file(module):
    return str(COMPILED["source_of"](module).relative_to(SOURCE.parent))


def compile_here():
    """Build in the current directory, and leave in ``flat`` a file for each module."""
    from mypyc.build import mypycify
    from setuptools import setup

    shutil.copytree(SOURCE, SOURCE.name, ignore=shutil.ignore_patterns("_compiled", "*.so"))
    files = map(_file, COMPILED["MODULES"])
    extensions = mypycify(
        [*OPTIONS, *files], opt_level="2", debug_level="0", group_name=COMPILED["LIBRARY"]
    )
    for extension in extensions:  # A fused multiply-add would round otherwise than Python does.
        extension.extra_compile_args += ["-O2", "-g0", "-ffp-contract=off", "-Wno-error"]
    setup(
        ext_modules=extensions,
        packages=[],
        script_args=["-q", "build_ext", "-j2", "--build-lib", "lib"],
    )
    Path("flat").mkdir()
    for path in Path("lib").rglob(f"*{EXTENSION_SUFFIXES[0]}"):
        path.rename(Path("flat", ".".join(path.parts[1:])))


def _python(*arguments, **options):
    subprocess.run(
        [sys.executable, *map(str, arguments)],
        check=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    )


def provide(folder, tools=None):
    """Make ``folder`` hold the compiled form of the present source, and no other."""
    target = folder / COMPILED["digest"]()
    if any(target.glob(f"*{EXTENSION_SUFFIXES[0]}")):
        return
    environment = dict(os.environ)
    if tools:
        if not (tools / "mypyc").is_dir():
            options = ("--only-binary=:all:", "--no-compile", "-t", tools, "-r", COMPILERS)
            _python("-m", "pip", "install", *options)
        environment["PYTHONPATH"] = str(tools)
    # Not inside the package, where mypy would give the modules longer names.
    with tempfile.TemporaryDirectory() as scratch:
        _python(Path(__file__).resolve(), cwd=scratch, env=environment)
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(Path(scratch, "flat"), folder / "partial").rename(target)


if __name__ == "__main__":
    if len(sys.argv) == 1:
        compile_here()
    elif os.environ.get("AOI_DMPC_COMPILED") != "0":
        try:
            provide(*(Path(argument).absolute() for argument in sys.argv[1:]))
        except subprocess.CalledProcessError as error:
            if os.environ.get("AOI_DMPC_COMPILED") == "required":
                sys.exit(f"{error.output}\nerror: aoi_dmpc_ros could not be compiled.")
            print(
                f"{error.output[-2000:]}\nwarning: aoi_dmpc_ros could not be compiled. It works as it"
                " is, but runs more slowly. AOI_DMPC_COMPILED=0 skips this step.",
                file=sys.stderr,
            )
