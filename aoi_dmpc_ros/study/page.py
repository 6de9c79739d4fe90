"""Writes ``report.html``: one self-contained file, in which users' text is never read as markup."""

import base64
import hashlib
import json
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from aoi_dmpc_ros.report.folder import whole_file
from aoi_dmpc_ros.scenario.yaml_text import format_yaml
from aoi_dmpc_ros.study.comparison import NOTHING, Finding, estimate_text, findings, trouble_columns
from aoi_dmpc_ros.study.folder import SWEEP_VERSION, Study
from aoi_dmpc_ros.study.grid import data_files, value_text

_MAIN_METRICS = {
    "mean_gap": "Mean gap, m",
    "rms_accel": "RMS accel., m/s²",
    "peak_brake": "Peak braking, m/s²",
    "energy_per_km": "Energy, kWh/km",
    "energy_saving": "Share saved against driving alone",
}
_FAILURES_SHOWN = 100


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def _table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    lines = ["".join(f'<th scope="col">{escape(name)}</th>' for name in header)]
    lines += ["".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows]
    return "<table>" + "\n".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _comparison(keys: list[str], found: list[Finding]) -> str:
    columns = {"#": [str(number + 1) for number in range(len(found))]}
    columns |= {key: [one.values[index] for one in found] for index, key in enumerate(keys)}
    columns["Collided"] = [f"{one.collisions} of {one.runs}" for one in found]
    columns["Chance of collision"] = [
        f"{share.low:.1%} to {share.high:.1%}" if (share := one.collision_share) else NOTHING
        for one in found
    ]
    columns["Failed"] = [str(one.failed or NOTHING) for one in found]
    columns |= {title.capitalize(): cells for title, cells in trouble_columns(found).items()}
    columns["Least gap, m"] = [
        NOTHING if one.least_gap is None else f"{one.least_gap:.3g}" for one in found
    ]
    for name, title in _MAIN_METRICS.items():
        columns[title] = [estimate_text(one.means.get(name)) for one in found]
        if name == "mean_gap":
            columns["Against #1, m"] = [estimate_text(one.gap_change, "+") for one in found]
    shown = {title: cells for title, cells in columns.items() if set(cells) != {NOTHING}}
    return _table(shown, zip(*shown.values(), strict=True))


def _all_metrics(found: list[Finding]) -> str:
    names = [name for name in found[0].means if any(one.means[name] for one in found)]
    return _table(
        ["Metric", *(f"#{number + 1}" for number in range(len(found)))],
        ([name, *(estimate_text(one.means[name]) for one in found)] for name in names),
    )


def _failures(study: Study) -> str:
    failures = study.failures()
    if not failures:
        return ""
    rows = [(str(index + 1), str(seed), why) for (index, seed), why in failures[:_FAILURES_SHOWN]]
    return (
        f'<h2>Failed runs: {len(failures)}</h2><p class="note">They count in no figure on this '
        f'page; runs.csv lists them all.</p><div class="wide">{_table(["#", "Seed", "Error"], rows)}</div>'
    )


def _data(study: Study, found: list[Finding]) -> str:
    variants = [
        {
            "name": ", ".join(one.values) or study.name,
            "gap": one.means["mean_gap"],
            "comfort": one.means.get("rms_accel"),
            "collisions": one.collision_share,
            "worst": study.curves(index) or None,
        }
        for index, one in enumerate(found)
    ]
    # With no "<" in it, no name can end the script element that holds it.
    text = json.dumps({"version": SWEEP_VERSION, "variants": variants}, separators=(",", ":"))
    return text.replace("<", "\\u003c")


def write_page(study: Study, overrides: Mapping[str, Any]) -> None:
    """Write the report, once every run has finished or failed."""
    found = findings(study)
    script = _asset("chart.js") + _asset("page.js")
    first, last = study.seeds[0], study.seeds[-1]
    seeds = f"{first} to {last}" if last > first else str(first)
    facts = [f"Variants: {len(found)}", f"Seeds: {seeds}"]
    facts += [f"{key} = {value_text(value)}" for key, value in overrides.items()]
    files = dict.fromkeys(Path(path).name for variant in study.variants for path in variant.files)
    if files:
        facts.append(f"Data: {', '.join(files)}")
    scenario = study.variants[0].scenario.model_dump(exclude_none=True)
    for section, key in data_files(scenario):
        section[key] = Path(section[key]).name  # The page is for others, and our folders are not.
    page = Template(_asset("page.html")).substitute(
        title=escape(study.name),
        facts=escape(" · ".join(facts)),
        comparison=_comparison(list(study.variants[0].values), found),
        failures=_failures(study),
        metrics=_all_metrics(found),
        scenario=escape(format_yaml(scenario)),
        data=_data(study, found),
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with whole_file(study.folder / "report.html") as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")
