"""Rewrites the tables of scenario keys and of parameters on board in docs/. A test checks them."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from aoi_dmpc_ros.onboard.settings import OnboardSettings
from aoi_dmpc_ros.scenario.fields import Section
from aoi_dmpc_ros.scenario.problems import sections_in
from aoi_dmpc_ros.scenario.schema import Scenario

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference" / "scenario.md"
ONBOARD_PAGE = PAGE.with_name("onboard.md")
MARK = "<!-- tools/scenario_keys.py writes the rest of this page. -->\n"


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [f"`{choice}`" for choice in get_args(annotation) if isinstance(choice, str)]
    return [choice for argument in get_args(annotation) for choice in _choices(argument)]


def _rows(section: type[Section], prefix: str, nested: bool) -> Iterator[str]:
    for name, field in section.model_fields.items():
        inner, default = list(sections_in(field.annotation)), ""
        if field.is_required():
            default = "required"
        elif field.default not in (None, "") and not inner:
            default = f"`{json.dumps(field.default).strip(chr(34))}`"
        choices = ", ".join(_choices(field.annotation))
        meaning = f"{field.description} Values: {choices}." if choices else field.description
        yield f"| `{prefix}{name}` | {default} | {meaning} |"
        listed = "[]" if "list[" in str(field.annotation) else ""
        for child in inner if nested else []:
            yield from _rows(child, f"{prefix}{name}{listed}.", nested)


def page() -> str:
    """Return the page with current tables."""
    head = "| Key | Default | Meaning |\n|---|---|---|\n"
    parts = ["## Top level\n\n" + head + "\n".join(_rows(Scenario, "", nested=False))]
    for name, field in Scenario.model_fields.items():
        for section in sections_in(field.annotation):
            rows = "\n".join(_rows(section, "", nested=True))
            parts.append(f"## `{name}`\n\n{section.__doc__}\n\n".replace("``", "`") + head + rows)
    return PAGE.read_text("utf-8").partition(MARK)[0] + MARK + "\n" + "\n\n".join(parts) + "\n"


def onboard_page() -> str:
    """Return the page on the nodes on board, with a current table."""
    rows = [row for row in _rows(OnboardSettings, "", nested=True) if not row.endswith("| None |")]
    table = "\n".join(["| Parameter | Default | Meaning |", "|---|---|---|", *rows])
    return f"{ONBOARD_PAGE.read_text('utf-8').partition(MARK)[0]}{MARK}\n{table}\n"


if __name__ == "__main__":
    ONBOARD_PAGE.write_text(onboard_page(), "utf-8")
    PAGE.write_text(page(), "utf-8")
