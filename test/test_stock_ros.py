"""Guards for a ROS from apt, whose Python has only what rosdep installs. They need no ROS."""

import ast
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parents[1]
OF_LAUNCH = {"ament_index_python", "launch", "launch_ros"}
PRIVATE = set(
    re.findall(r"^([\w-]+)==", (TOP / "cmake/private-requirements.txt").read_text(), re.M)
)
OPTIONAL = {
    "ackermann_msgs", "mujoco",
    "casadi", "clarabel", "control", "dask", "distributed", "launch", "launch_ros", "launch_testing",
    "gymnasium", "libsumo", "pandas", "rosbags", "tf2_msgs", "xdist",
}  # fmt: skip


def imported(nodes):
    """Return the top-level packages that some statements import."""
    names = set()
    for node in nodes:
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names.add(node.module or ".")
    return {name.partition(".")[0] for name in names}


def run_at_import(node):
    """Yield the parts of a module that run when it is imported: all but the bodies of functions."""
    yield node
    is_function = isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda)
    for part in getattr(node, "decorator_list", []) if is_function else ast.iter_child_nodes(node):
        yield from run_at_import(part)


def ways_to_lose_the_suite(source):
    """Return what in a test module would end the collection where a package is missing."""
    nodes = list(run_at_import(ast.parse(source)))
    calls = {ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)}
    skips = {"pytest.importorskip", "pytest.skip", "importorskip", "skip", "unittest.SkipTest"}
    return (calls & skips) | (imported(nodes) & OPTIONAL)


@pytest.mark.parametrize("path", sorted(TOP.glob("launch/*.py")), ids=lambda path: path.name)
def test_launch_files_import_only_launch_and_the_standard_library(path):
    names = imported(ast.walk(ast.parse(path.read_text("utf-8"))))
    assert names and names - sys.stdlib_module_names <= OF_LAUNCH


def test_no_test_module_skips_or_needs_an_optional_package_when_imported():
    """launch_testing's plugin imports every module, so one such skip would skip them all."""
    found = {
        path.name: ways_to_lose_the_suite(path.read_text("utf-8"))
        for path in TOP.glob("test/**/*.py")
    }
    assert len(found) > 30 and {name: ways for name, ways in found.items() if ways} == {}


@pytest.mark.parametrize(
    ("source", "is_found"),
    [
        ("ca = pytest.importorskip('casadi')", True),
        ("if old:\n    pytest.skip('old', allow_module_level=True)", True),
        ("from rosbags.highlevel import AnyReader", True),
        ("def test_it():\n    pytest.importorskip('casadi')", False),
    ],
)
def test_the_guard_finds_what_it_should(source, is_found):
    assert bool(ways_to_lose_the_suite(source)) == is_found


def test_what_pip_would_install_comes_from_rosdep_or_from_the_build():
    pytest.importorskip("setuptools")
    build = runpy.run_path(str(TOP / "setup.py"))
    wanted = {re.match(r"[\w-]+", line)[0] for line in build["TO_RUN"] + build["TO_RUN_NODES"]}
    keys = set(re.findall(r"depend>([\w-]+)<", (TOP / "package.xml").read_text()))
    renamed = {"pillow": "python3-pil", "PyYAML": "python3-yaml"}

    def key(name):
        of_ros = name.removeprefix("ros-").replace("-", "_")
        return of_ros if name.startswith("ros-") else renamed.get(name, f"python3-{name}")

    assert (
        len(wanted) > 10 and {name for name in wanted - PRIVATE if key(name) not in keys} == set()
    )


def test_each_part_that_imports_a_private_package_puts_their_folder_on_the_path():
    """It must not count on another part having been imported first."""
    package = TOP / "aoi_dmpc_ros"
    modules = {name.removesuffix("-support").replace("-", "_") for name in PRIVATE}
    parts = {
        path.relative_to(package).parts[0]
        for path in package.glob("**/*.py")
        if imported(ast.walk(ast.parse(path.read_text("utf-8")))) & modules
    }
    ready = {
        path.parent.name
        for path in package.glob("*/__init__.py")
        if "use_private_packages()" in path.read_text("utf-8").splitlines()
    }
    assert "scenario" in parts and parts - ready == set()


def test_importing_the_messages_leaves_the_path_alone(tmp_path):
    code = "import sys; old = [*sys.path]; import aoi_dmpc_ros.msg; print(sys.path == old)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.strip() == "True", done.stderr
