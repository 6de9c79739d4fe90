"""The compiled modules are the source: they give the same runs, and never outlive an edit."""

import ast
import os
import shutil
import subprocess
import sys

import pytest
from helpers import called

from aoi_dmpc_ros import compiled

RUNS = """
import hashlib
from aoi_dmpc_ros import api, compiled

for name, keys in [
    ("long_bursts", {"duration": 8.0}),
    ("stop_and_go", {"duration": 20.0}),
    ("mixed_fleet", {"duration": 8.0}),
    ("join_and_leave", {}),
    ("emergency_stop", {"controller.kind": "path"}),
    ("paper", {}),
    ("paper", {"controller.horizon": 14, "duration": 1.5}),
    ("formation", {"duration": 3.0}),
    ("two_predecessors", {"duration": 3.0}),
    ("pendulum", {}),
]:
    result = api.run(api.load_scenario(name, keys))
    print(hashlib.sha256(result.states.tobytes() + result.statuses.tobytes()).hexdigest())
print(compiled.is_compiled())
"""
FORM = "from aoi_dmpc_ros import control, motion, compiled; print(compiled.is_compiled())"


@pytest.fixture
def built():
    if not (compiled.PACKAGE / "_compiled" / compiled.digest()).is_dir():
        pytest.skip("the present source has not been compiled")


def printed(folder, program, switch="1"):
    command, environment = [sys.executable, "-c", program], {"AOI_DMPC_COMPILED": switch}
    done = subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.slow
def test_both_forms_give_the_same_runs_to_the_last_bit(built, tmp_path):
    (*fast, is_fast), (*slow, is_slow) = (printed(tmp_path, RUNS, switch) for switch in "10")
    assert (is_fast, is_slow) == ("True", "False")
    assert fast == slow and len(set(fast)) == 10


@pytest.mark.parametrize("edited", ["road/guard.py", "tube/check.py", "tube/check.pxd"])
def test_an_edit_takes_effect_at_once(built, tmp_path, edited):
    copy = shutil.copytree(compiled.PACKAGE, tmp_path / "aoi_dmpc_ros")
    private = compiled.PACKAGE.with_name("aoi_dmpc_ros-private")
    if private.is_dir():
        (tmp_path / private.name).symlink_to(private)
    assert printed(tmp_path, FORM) == ["True"]
    with (copy / "control" / edited).open("a") as file:
        file.write("# Edited.\n")
    assert printed(tmp_path, FORM) == ["False"]


def test_no_class_outside_inherits_from_a_compiled_one():
    """Python would refuse that only when it makes an instance."""
    inside = {compiled.source_of(name) for name in (*compiled.MODULES, *compiled.LOOPS)}
    own, bases = set(), set()
    for path in compiled.PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ClassDef) and path in inside:
                own.add(node.name)
            elif isinstance(node, ast.ClassDef):
                bases.update(ast.unparse(base).split(".")[-1] for base in node.bases)
    assert "Guard" in own and not own & bases


def test_check_lists_the_error_bounds_in_either_form(tmp_path):
    result = called(tmp_path, "check", "stop_and_go")
    assert result.returncode == 0 and "range_rate" in result.stdout, result.stderr
