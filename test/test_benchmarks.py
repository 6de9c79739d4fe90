"""Benchmarks write their tables into the manual."""

import importlib
import re
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parents[1]
PAGE = "Before\n<!-- table a.b -->\nold\n<!-- end -->\n<!-- table a.c -->\nother\n<!-- end -->\n"


@pytest.fixture
def common(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(TOP / "benchmarks")
    module = importlib.import_module("common")
    monkeypatch.setattr(module, "DOCS", tmp_path)
    monkeypatch.setattr(module, "writes_docs", True)
    return module


def test_a_table_replaces_its_block_in_any_folder(common, tmp_path):
    page = tmp_path / "folder" / "page.md"
    page.parent.mkdir()
    page.write_text(PAGE)
    for _ in range(2):
        common.table("a.b", ["x", "y"], [[1, r"\1"]])
    assert page.read_text() == PAGE.replace("old", "\n| x | y |\n|---|---|\n| 1 | \\1 |\n")


@pytest.mark.parametrize("text", ["", PAGE + PAGE, PAGE.replace("<!-- end -->", "", 1)])
def test_a_block_that_is_missing_doubled_or_open_is_refused(common, tmp_path, text):
    (tmp_path / "page.md").write_text(text)
    with pytest.raises(SystemExit, match=r"must hold <!-- table a\.b -->"):
        common.table("a.b", ["x"], [])
    assert (tmp_path / "page.md").read_text() == text


def test_each_block_of_the_manual_has_its_benchmark():
    for page in TOP.glob("docs/**/*.md"):
        for name in re.findall(r"^<!-- table (\S+) -->$", page.read_text("utf-8"), re.MULTILINE):
            source = TOP / "benchmarks" / f"{name.partition('.')[0]}.py"
            assert f'"{name}"' in source.read_text("utf-8"), page.name
