"""The docs say what the code does."""

import ast
import re
import runpy
from pathlib import Path

import yaml

TOP = Path(__file__).resolve().parents[1]


def test_the_key_tables_are_current():
    tool = runpy.run_path(str(TOP / "tools" / "scenario_keys.py"))
    assert tool["PAGE"].read_text("utf-8") == tool["page"](), "run tools/scenario_keys.py"
    assert tool["ONBOARD_PAGE"].read_text("utf-8") == tool["onboard_page"]()


def test_every_message_is_documented():
    pages = [TOP / "docs" / "reference" / name for name in ("ros.md", "onboard.md")]
    page = "".join(one.read_text("utf-8") for one in pages)
    assert [path.stem for path in TOP.glob("msg/*.msg") if f"`{path.stem}`" not in page] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_links_lead_somewhere():
    for page in [*TOP.glob("*.md"), *TOP.glob("docs/**/*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {path}#{anchor}"


def test_the_index_lists_every_page():
    index = (TOP / "docs" / "README.md").read_text("utf-8")
    pages = [page.relative_to(TOP / "docs").as_posix() for page in TOP.glob("docs/*/*.md")]
    assert [page for page in pages if f"]({page})" not in index] == []


def equation_table():
    """Return the cells of each row of the table from the paper to the code."""
    page = (TOP / "docs" / "theory" / "tube-mpc.md").read_text("utf-8")
    rows = re.findall(r"^\| ((?:\(\d+\)|Assumption \d|Theorem \d).*) \|$", page, re.MULTILINE)
    assert rows
    return [[cell.strip() for cell in row.split("|")] for row in rows]


def definitions(cell):
    """Return the function or class behind each link in a cell."""
    found = []
    for name, path in re.findall(r"\[`([\w.]+)`\]\((.*?)\)", cell):
        node = ast.parse((TOP / "docs" / "theory" / path).read_text("utf-8"))
        for part in name.split("."):
            node = next((one for one in node.body if getattr(one, "name", "") == part), None)
            assert node is not None, f"{path} has no {name}"
        found.append(node)
    return found


def test_each_equation_leads_to_a_test_and_to_code_that_names_it():
    for number, _, _, code, tests in equation_table():
        assert definitions(tests), number
        docstrings = " ".join(ast.get_docstring(node) or "" for node in definitions(code))
        assert number.partition(".")[0] in " ".join(docstrings.split()), number


def test_the_numbers_are_the_papers(shared):
    source = re.sub(r"(?<!\\)%.*", "", (shared / "paper.tex").read_text("utf-8"))
    assert "showonlyrefs" in source  # So an equation has a number only if the text refers to it.
    numbered = [
        label
        for label in re.findall(r"\\label\{(.*?)\}", source)
        if f"\\eqref{{{label}}}" in source
    ]
    statements = re.findall(r"\\begin\{(theorem|assume|definition)\}", source)
    for number, label, *_ in equation_table():
        index = int(re.search(r"\d+", number)[0]) - 1
        if number.startswith("("):
            assert label == f"`{numbered[index]}`", number
        else:
            assert statements[index] == ("theorem" if "Theorem" in number else "assume"), number


def test_the_citation_has_the_version_of_the_package():
    citation = yaml.safe_load((TOP / "CITATION.cff").read_text("utf-8"))
    assert f"<version>{citation['version']}</version>" in (TOP / "package.xml").read_text("utf-8")
