"""A sweep's folder: a file per finished run, from which the sweep resumes and is reported."""

import csv
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.report.folder import require_no_results, whole_file
from aoi_dmpc_ros.scenario.load import scenario_text
from aoi_dmpc_ros.study.earlier import is_same_variant
from aoi_dmpc_ros.study.grid import Variant, code_digest, value_text
from aoi_dmpc_ros.study.pool import Run
from aoi_dmpc_ros.study.worker import Outcome

SWEEP_VERSION = 1
_LAST_WRITTEN = ("runs.csv", "report.html")
_FIRST_METRICS = ("collided", "min_gap", "mean_gap")


def _write(path: Path, content: dict[str, Any], indent: int | None = None) -> None:
    with whole_file(path) as draft:
        draft.write_text(json.dumps({"version": SWEEP_VERSION, **content}, indent=indent) + "\n")


def _read(path: Path) -> dict[str, Any]:
    """Return one of our files, or nothing if it is absent or damaged."""
    try:
        content = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
    return content if isinstance(content, dict) and content.get("version") == SWEEP_VERSION else {}


def _cell(value: Any) -> Any:
    """Return a value for a spreadsheet, which must not take text for a formula."""
    if isinstance(value, bool):
        return int(value)
    if value is None or isinstance(value, int | float):
        return value
    text = value_text(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


class Study:
    """The variants, the seeds, and what is known of each run. Its folder must be locked."""

    def __init__(self, name: str, variants: list[Variant], seeds: int, folder: Path) -> None:
        self.name = Path(name).name
        self.variants = variants
        self.folder = folder
        self.seeds = range(variants[0].scenario.seed, variants[0].scenario.seed + seeds)
        self.records = {run: found for run in self.runs() if (found := _read(self._path(run)))}
        self._worst: dict[int, tuple[float, int]] = {}
        self.is_archived = self._is_archived()
        """Whether another version finished this sweep. Nothing may then be run or written."""
        if self.is_archived:
            return
        self._claim()
        for index in range(len(variants)):
            kept = self.curves(index)
            done = self.metrics(index)
            if kept:
                self._worst[index] = self._rank(kept["metrics"], kept["seed"])
            # The worst run's curves may be missing; then it runs again.
            worst = min((self._rank(done[seed], seed) for seed in done), default=None)
            if worst is not None and (not kept or worst < self._worst[index]):
                del self.records[index, worst[1]]

    def _is_archived(self) -> bool:
        found = _read(self.folder / "sweep.json")
        if not found or found.get("code") == code_digest():
            return False
        listed = found.get("variants", [])
        values = json.loads(json.dumps([variant.values for variant in self.variants], default=str))
        if [entry.get("values") for entry in listed] != values or not all(
            is_same_variant(variant, self._folder(index) / "scenario.yaml", entry.get("digest"))
            for index, (variant, entry) in enumerate(zip(self.variants, listed, strict=True))
        ):
            raise self._refusal("of other scenarios or data")
        if found.get("seeds") != len(self.seeds):
            raise self._refusal(f"with {found.get('seeds')} seeds, made by another version")
        if self.pending() or not all((self.folder / name).is_file() for name in _LAST_WRITTEN):
            raise self._refusal("that another version of aoi_dmpc_ros left unfinished")
        return True

    def _refusal(self, what: str) -> InputError:
        return InputError(
            f"out: {self.folder} holds a sweep {what}; choose another folder or empty it"
        )

    def _claim(self) -> None:
        path = self.folder / "sweep.json"
        study: dict[str, Any] = {
            "code": code_digest(),
            "seeds": len(self.seeds),
            "variants": [{"values": v.values, "digest": v.digest} for v in self.variants],
        }
        study = json.loads(json.dumps(study, default=str))
        if not (found := _read(path)):
            require_no_results(self.folder)
        elif found.get("variants") != study["variants"]:
            raise self._refusal("of other scenarios or data")
        elif found.get("seeds", 0) > len(self.seeds):
            raise self._refusal(f"with {found.get('seeds')} seeds")
        _write(path, study, indent=2)
        for index, variant in enumerate(self.variants):
            self._folder(index).mkdir(parents=True, exist_ok=True)
            with whole_file(self._folder(index) / "scenario.yaml") as draft:
                draft.write_text(scenario_text(variant.scenario), encoding="utf-8")

    def _folder(self, index: int) -> Path:
        return self.folder / "variants" / str(index + 1)

    def _path(self, run: Run) -> Path:
        return self._folder(run[0]) / f"seed-{run[1]}.json"

    def metrics(self, index: int) -> dict[int, dict[str, Any]]:
        """Return the metrics of a variant's finished runs, by seed."""
        found = {seed: self.records.get((index, seed), {}).get("metrics") for seed in self.seeds}
        return {seed: metrics for seed, metrics in found.items() if metrics}

    @staticmethod
    def _rank(metrics: dict[str, Any], seed: int) -> tuple[float, int]:
        margins = [metrics.get("min_gap"), metrics.get("min_slack"), math.inf]
        return next(margin for margin in margins if margin is not None), seed

    def runs(self) -> Iterator[Run]:
        """Yield all runs in the order of ``runs.csv``."""
        return ((index, seed) for index in range(len(self.variants)) for seed in self.seeds)

    def pending(self) -> list[Run]:
        """Return the runs that have not finished, or that failed."""
        return [run for run in self.runs() if "metrics" not in self.records.get(run, {})]

    def add(self, run: Run, outcome: Outcome) -> None:
        """Keep a run's metrics, and its curves if it is the variant's worst so far."""
        index, seed = run
        record = dict(outcome)
        curves = record.pop("curves", None)
        if curves is not None:
            rank = self._rank(record["metrics"], seed)
            if rank <= self._worst.get(index, rank):
                _write(self._folder(index) / "worst.json", {"seed": seed, **record, **curves})
                self._worst[index] = rank
        _write(self._path(run), record)
        self.records[run] = record

    def failures(self) -> list[tuple[Run, str]]:
        """Return the runs that failed, and why."""
        return [(run, r["error"]) for run, r in sorted(self.records.items()) if "error" in r]

    def curves(self, index: int) -> dict[str, Any]:
        """Return the curves of a variant's run with the least gap, if any run has finished."""
        return _read(self._folder(index) / "worst.json")

    @property
    def metric_names(self) -> list[str]:
        """Every metric that any run has, but for the lists, which stay in each run's own file."""
        found = (key for run in self.runs() for key in self.records[run].get("metrics", ()))
        kept = (key for key in found if "_by_lead" not in key and key != "breaches")
        return list(dict.fromkeys([*_FIRST_METRICS, *kept]))

    def write_runs(self) -> None:
        """Write ``runs.csv``, once every run has finished or failed."""
        names = self.metric_names
        with (
            whole_file(self.folder / "runs.csv") as draft,
            draft.open("w", newline="", encoding="utf-8", errors="replace") as file,
        ):
            # Text is quoted, so that a spreadsheet that splits at semicolons leaves it whole.
            rows = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
            header = [*self.variants[0].values, "seed", *names, "status", "error", "version"]
            csv.writer(file, lineterminator="\n").writerow(map(_cell, header))
            for index, seed in self.runs():
                record = self.records[index, seed]
                values = self.variants[index].values.values()
                row = [value_text(v) if v is None or isinstance(v, bool) else v for v in values]
                row += [seed, *map(record.get("metrics", {}).get, names)]
                row += ["failed" if "error" in record else "ok", record.get("error"), SWEEP_VERSION]
                rows.writerow(map(_cell, row))
