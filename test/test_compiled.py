"""The compiled modules are the source: they give the same runs, and never outlive an edit."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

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
        report = pytest.fail if os.environ.get("AOI_DMPC_COMPILED") == "required" else pytest.skip
        report("the present source has not been compiled")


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
    assert fast == slow and len(set(fast)) == 7


@pytest.mark.parametrize("edited", ["qp.py", "interface.py"])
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
    inside = {compiled.source_of(name) for name in compiled.MODULES}
    own, bases = set(), set()
    for path in compiled.PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ClassDef) and path in inside:
                own.add(node.name)
            elif isinstance(node, ast.ClassDef):
                bases.update(ast.unparse(base).split(".")[-1] for base in node.bases)
    assert "Shield" in own and not own & bases


def test_check_lists_the_error_bounds_in_either_form(tmp_path):
    result = called(tmp_path, "check", "stop_and_go")
    assert result.returncode == 0 and "range_rate" in result.stdout, result.stderr


@pytest.mark.parametrize(("switch", "form"), [("1", "compiled"), ("0", "plain")])
def test_check_says_which_form_runs(built, tmp_path, switch, form):
    program = "from aoi_dmpc_ros.commands.cli import main; main(['check', 'stop_and_go'])"
    assert printed(tmp_path, program, switch)[-2:] == ["code", form]


@pytest.mark.parametrize(
    ("switch", "status", "word"), [("1", 0, "warning"), ("required", 1, "error")]
)
def test_a_failed_build_is_an_error_only_where_it_is_required(tmp_path, switch, status, word):
    (tmp_path / "mypyc.py").write_text("raise ImportError('a broken compiler')")
    script = Path(__file__).resolve().parents[1] / "cmake" / "compile_modules.py"
    environment = os.environ | {"AOI_DMPC_COMPILED": switch, "PYTHONPATH": str(tmp_path)}
    command = [sys.executable, script, tmp_path / "out"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == status
    assert f"{word}: aoi_dmpc_ros could not be compiled" in done.stderr
