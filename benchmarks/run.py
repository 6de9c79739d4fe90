"""Runs the benchmarks named on the command line, or all of them. Each is a module beside this one.

With --write, they also rewrite their tables and pictures in docs/.
"""

import argparse
import importlib
import os
import platform
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main() -> None:
    """Print each benchmark's figures."""
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # The tests' random trials serve here at full size.
    sys.path.append(str(HERE.parent / "test" / "support"))
    known = sorted(path.stem for path in HERE.glob("*.py") if path.stem not in ("run", "common"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    parser.add_argument("--write", action="store_true")
    given = parser.parse_args()
    if unknown := set(given.names) - set(known):
        parser.error(f"unknown benchmark {min(unknown)}; choose from {', '.join(known)}")
    names = given.names or known
    sys.argv[1:] = []  # Some benchmarks read arguments of their own when they are run directly.
    importlib.import_module("common").writes_docs = given.write
    for name in ("faults", "least_gap"):
        if name in names and os.environ.get("AOI_DMPC_COMPILED") != "0":
            print(f"{name} is left out: it patches the code, which needs AOI_DMPC_COMPILED=0")
            names.remove(name)
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names:
        print(f"\n== {name}", flush=True)
        try:
            importlib.import_module(name).main()
        except ModuleNotFoundError as error:
            print(f"skipped: needs {error.name}; pip install -e '.[test,benchmarks]'")


if __name__ == "__main__":
    main()
