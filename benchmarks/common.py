"""What the benchmarks share."""

import os
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from aoi_dmpc_ros import api

TOP = Path(__file__).resolve().parents[1]
DOCS = TOP / "docs"
SCENARIOS = TOP / "test" / "scenarios"
writes_docs = False
"""Whether tables and pictures go into the manual. ``run.py --write`` sets it."""
PLEXE = {
    "vehicles": {
        "count": 8,
        "length": 4.0,
        "lag": 0.5,
        "max_accel": 2.5,
        "max_brake": 9.0,
        "speed": 27.78,
        "gap": 20.0,
    },
    "step": 0.1,
}
"""Plexe's standard platoon."""


def timed(function, *arguments):
    """Return the seconds that a call takes."""
    started = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - started


def metrics(name, overrides):
    """Return the metrics of one run."""
    return api.run(api.load_scenario(name, overrides), keep_steps=False).metrics


def on_all_cores(function, tasks):
    """Return ``function(*task)`` for each task."""
    with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return list(pool.map(function, *zip(*tasks, strict=True)))


def scenario_run(name, overrides):
    """Return the result of one of the tests' scenarios."""
    return api.run(api.load_scenario(SCENARIOS / f"{name}.yaml", overrides))


def _the_one(found, what):
    if len(found) != 1:
        raise SystemExit(f"docs/ must hold {what} once, and holds it {len(found)} times")
    return found[0]


def table(name, header, rows):
    """Print a table in Markdown. With ``--write``, also put it into the manual.

    It replaces what stands between the lines ``<!-- table NAME -->`` and ``<!-- end -->``, in
    whichever page has them. A name begins with its benchmark's, as in ``road_gaps.cruise``.
    """
    lines = [f"| {' | '.join(map(str, row))} |" for row in (header, *rows)]
    lines.insert(1, "|---" * len(header) + "|")
    text = "\n".join(lines)
    print(f"\n{text}\n", flush=True)
    if not writes_docs:
        return
    start, end = f"<!-- table {name} -->", "<!-- end -->"
    block = re.compile(f"{re.escape(start)}(?:(?!<!--).)*{end}", re.DOTALL)
    pages = [page for page in DOCS.rglob("*.md") for _ in block.findall(page.read_text("utf-8"))]
    page = _the_one(pages, f"{start} ... {end}")
    written = block.sub(lambda _: f"{start}\n\n{text}\n\n{end}", page.read_text("utf-8"))
    page.write_text(written, "utf-8")
    print(f"wrote {name} into {page}")


def save_figure(figure, name):
    """With ``--write``, replace the manual's picture of this name."""
    if writes_docs:
        path = _the_one(list(DOCS.rglob(name)), name)
        figure.savefig(path, dpi=80)
        print(f"wrote {path}")


def verdict(label, figure, target, met):
    """Print a figure beside its target."""
    print(f"{label}: {figure} (target {target}: {'met' if met else 'MISSED'})", flush=True)
