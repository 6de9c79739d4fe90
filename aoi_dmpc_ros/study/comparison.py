"""What a sweep's runs say of each variant."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from aoi_dmpc_ros.study.folder import Study
from aoi_dmpc_ros.study.grid import value_text
from aoi_dmpc_ros.study.intervals import Estimate, mean_of, share_of

NOTHING = "\u2013"
_TROUBLES: dict[str, Callable[[dict[str, Any]], bool]] = {
    "min_gap not kept": lambda run: run.get("min_gap_kept") is False,
    "outside bounds": lambda run: bool(run.get("outside_bounds") or run.get("breaches")),
    "unfinished manoeuvres": lambda run: bool(run.get("unfinished_manoeuvres")),
    "diverged": lambda run: bool(run.get("diverged")),
}


@dataclass(frozen=True)
class Finding:
    """The statistics of one variant over its seeds. Failed runs are only counted, in ``failed``."""

    values: list[str]
    runs: int
    failed: int
    collisions: int
    least_gap: float | None
    means: dict[str, Estimate | None]
    gap_change: Estimate | None
    """The mean gap less that of the first variant, seed by seed."""
    troubles: dict[str, int]
    """By title, how many runs had something that the means hide."""

    @property
    def collision_share(self) -> Estimate | None:
        """The share of runs with a collision."""
        return share_of(self.collisions, self.runs)


def findings(study: Study) -> list[Finding]:
    """Return the statistics of each variant."""
    names = study.metric_names
    base = study.metrics(0)
    result = []
    for index, variant in enumerate(study.variants):
        runs = study.metrics(index)
        columns = {
            name: [run[name] for run in runs.values() if isinstance(run.get(name), int | float)]
            for name in names
        }
        pairs = [
            (run["mean_gap"], base.get(seed, {}).get("mean_gap")) for seed, run in runs.items()
        ]
        changes = [ours - theirs for ours, theirs in pairs if None not in (ours, theirs)]
        result.append(
            Finding(
                values=[value_text(value) for value in variant.values.values()],
                runs=len(runs),
                failed=len(study.seeds) - len(runs),
                collisions=sum(columns.pop("collided")),
                least_gap=min(columns["min_gap"], default=None),
                means={name: mean_of(values) for name, values in columns.items()},
                gap_change=mean_of(changes) if index else None,
                troubles={
                    title: len([run for run in runs.values() if has_it(run)])
                    for title, has_it in _TROUBLES.items()
                },
            )
        )
    return result


def estimate_text(estimate: Estimate | None, sign: str = "") -> str:
    """Return ``value ± half-width``, with about four digits."""
    if estimate is None:
        return NOTHING
    places = min(max(3 - math.floor(math.log10(abs(estimate.value) or 1000.0)), 0), 3)
    text = f"{estimate.value:{sign}.{places}f}"
    return (
        text if estimate.high is None else f"{text} ± {estimate.high - estimate.value:.{places}f}"
    )


def trouble_columns(found: list[Finding]) -> dict[str, list[str]]:
    """Return a column for each trouble that some run had."""
    return {
        title: [f"{one.troubles[title]} of {one.runs}" for one in found]
        for title in _TROUBLES
        if any(one.troubles[title] for one in found)
    }


def comparison_text(study: Study) -> str:
    """Return the main columns of the report, for a terminal."""
    keys = list(study.variants[0].values)
    found = findings(study)
    troubles = trouble_columns(found)
    rows = [["#", *keys, "collided", "least gap, m", "mean gap, m", "against #1", *troubles]]
    for number, finding in enumerate(found, 1):
        rows.append(
            [
                str(number),
                *finding.values,
                f"{finding.collisions} of {finding.runs}",
                NOTHING if finding.least_gap is None else f"{finding.least_gap:.3g}",
                estimate_text(finding.means["mean_gap"]),
                estimate_text(finding.gap_change, "+"),
                *(cells[number - 1] for cells in troubles.values()),
            ]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
