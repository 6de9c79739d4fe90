"""The docs say what the code does."""

import re
import runpy
from pathlib import Path

TOP = Path(__file__).resolve().parents[1]


def test_the_key_tables_are_current():
    tool = runpy.run_path(str(TOP / "tools" / "scenario_keys.py"))
    assert tool["PAGE"].read_text("utf-8") == tool["page"](), "run tools/scenario_keys.py"


def test_every_message_is_documented():
    page = (TOP / "docs" / "ros.md").read_text("utf-8")
    assert [path.stem for path in TOP.glob("msg/*.msg") if f"`{path.stem}`" not in page] == []


def test_links_lead_somewhere():
    for page in [TOP / "README.md", *TOP.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
