"""``aoi-dmpc sweep``."""

import shlex
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing

from aoi_dmpc_ros.errors import FAILED
from aoi_dmpc_ros.process import StopRequest, setting_up
from aoi_dmpc_ros.report.data_files import warn
from aoi_dmpc_ros.report.folder import locked, new_folder
from aoi_dmpc_ros.report.terminal import ProgressBar
from aoi_dmpc_ros.scenario.load import parse_overrides
from aoi_dmpc_ros.study.cluster import DaskPool
from aoi_dmpc_ros.study.comparison import comparison_text
from aoi_dmpc_ros.study.folder import Study
from aoi_dmpc_ros.study.grid import build_grid, parse_axes
from aoi_dmpc_ros.study.page import write_page
from aoi_dmpc_ros.study.pool import LocalPool, Pool, Run, outcomes
from aoi_dmpc_ros.study.worker import Task

_POINTS_PER_PAGE, _MOST_POINTS = 50_000, 3000
_FAILURES_SHOWN = 5


def _tasks(study: Study, runs: list[Run]) -> Iterator[tuple[Run, Task]]:
    points = min(_POINTS_PER_PAGE // len(study.variants), _MOST_POINTS)
    for index, seed in runs:
        scenario = study.variants[index].scenario.model_dump(exclude_none=True)
        yield (index, seed), {"scenario": {**scenario, "seed": seed}, "points": points}


def _complete(study: Study, pool: Pool, stop: StopRequest) -> bool:
    """Run what is pending, and return whether all of it was run."""
    pending = study.pending()
    total = len(study.variants) * len(study.seeds)
    if len(pending) < total:
        print(f"Resuming: {total - len(pending)} of {total} runs are done.", file=sys.stderr)
    left = len(pending)
    try:
        with closing(ProgressBar(left, "run")) as progress:
            for run, outcome in outcomes(pool, _tasks(study, pending), stop):
                study.add(run, outcome)
                progress.advance()
                left -= 1
    finally:
        if left:
            print(
                f"Stopped with {total - left} of {total} runs kept. To go on, repeat the command "
                f"with --out {shlex.quote(str(study.folder))}",
                file=sys.stderr,
            )
    return not left


def main(arguments: Namespace) -> int:
    """Run the grid and report it. Collisions are findings here, and not failures."""
    overrides = parse_overrides(arguments.set)
    axes = parse_axes(arguments.vary)
    with setting_up():
        variants = build_grid(arguments.scenario, overrides, axes, arguments.seeds)
    warn(variant.scenario for variant in variants)
    pool: Pool = (
        LocalPool(arguments.jobs)
        if arguments.dask is None
        else DaskPool(arguments.dask, arguments.jobs)
    )
    with closing(pool), locked(folder := new_folder(arguments.out, arguments.scenario)):
        study = Study(arguments.scenario, variants, arguments.seeds, folder)
        stop = StopRequest()
        if study.is_archived:
            print(
                "Another version of aoi_dmpc_ros finished this sweep; it is left as it is.",
                file=sys.stderr,
            )
        elif _complete(study, pool, stop):
            study.write_runs()
            write_page(study, overrides)
        else:
            return stop.exit_status
    print(comparison_text(study))
    failures = study.failures()
    for (index, seed), error in failures[:_FAILURES_SHOWN]:
        print(f"failed: variant {index + 1}, seed {seed}: {error}", file=sys.stderr)
    if failures:
        print(f"{len(failures)} runs failed; repeating the command retries them.", file=sys.stderr)
    print(f"The report is {folder / 'report.html'}")
    return FAILED if failures else 0
