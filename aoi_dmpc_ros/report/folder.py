"""The output folder. No file in it is overwritten, and each gets its name only once it is complete."""

import csv
import fcntl
import itertools
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from aoi_dmpc_ros.errors import InputError

RESULT_FILES = (
    "scenario.yaml", "trace.csv", "trace.csv.partial", "summary.json", "plot.png",
    "run.mcap", "run.mcap.partial", "animation.gif", "deliveries.csv", "deliveries.csv.partial",
    "traffic.csv", "traffic.csv.partial", "sweep.json", "runs.csv", "report.html", "variants",
)  # fmt: skip


def partial(path: Path) -> Path:
    """Return the name that a file has while it is being written."""
    return path.with_name(path.name + ".partial")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Make an error of the system in this block name the file, which a full disk does not."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise OSError(f"{error}: {str(path)!r}") from error
        error.filename = error.filename or str(path)
        raise


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which becomes ``path`` only if the block succeeds."""
    draft = partial(path)
    try:
        with writing(path):
            yield draft
            with draft.open("rb") as written:
                os.fsync(written.fileno())
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


class GrowingTable:
    """A CSV file that is written as a run goes. However that ends, the rows so far stay."""

    def __init__(self, path: Path, header: Iterable[str]) -> None:
        self._path = path
        self._file = partial(path).open("x", newline="", encoding="utf-8")
        self._writer = csv.writer(self._file, lineterminator="\n")
        self.add([header])

    def add(self, rows: Iterable[Iterable[Any]]) -> None:
        """Write rows at once."""
        with writing(partial(self._path)):
            self._writer.writerows(rows)
            self._file.flush()

    def close(self) -> None:
        """Put the rows on the disk."""
        with writing(partial(self._path)), self._file:
            self._file.flush()
            os.fsync(self._file.fileno())

    def publish(self) -> None:
        """Give the closed file its name."""
        partial(self._path).replace(self._path)


def new_folder(out: str | os.PathLike[str] | None, scenario_name: str) -> Path:
    """Create ``out``, or by default a new folder under ``runs/``, and return it."""
    try:
        if out is not None:
            Path(out).expanduser().mkdir(parents=True, exist_ok=True)
            return Path(out).expanduser()
        stem = f"{Path(scenario_name).stem}-{time.strftime('%Y%m%d-%H%M%S')}"
        Path("runs").mkdir(exist_ok=True)
        for attempt in itertools.count(1):
            folder = Path("runs", stem if attempt == 1 else f"{stem}-{attempt}")
            try:
                folder.mkdir()
            except FileExistsError:
                continue
            break
    except OSError as error:
        raise InputError(
            f"out: cannot create the folder {error.filename}: {error.strerror}"
        ) from None
    return folder


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other processes from claiming a folder. The lock is released even if this process is killed."""
    handle = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # Some network file systems have no locks.
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"out: another process is writing to {folder}") from None
        yield
    finally:
        os.close(handle)


def finished_run(name: str) -> Path:
    """Return the folder of this name, if it holds a run's results."""
    folder = Path(name).expanduser()
    for file in ("scenario.yaml", "trace.csv"):
        if not os.path.isfile(folder / file):
            raise InputError(f"{folder}: is not the folder of a finished run; it has no {file}")
    return folder


def require_no_results(folder: Path) -> None:
    """Refuse a folder that holds the files of a run or a sweep."""
    for name in RESULT_FILES:
        if os.path.lexists(folder / name):
            raise InputError(
                f"out: {folder} already holds {name}; choose another folder or empty it"
            )


def claim_folder(
    out: str | os.PathLike[str] | None, scenario_name: str, scenario_text: str
) -> Path:
    """Return a folder with no earlier results, after writing the resolved scenario into it."""
    folder = new_folder(out, scenario_name)
    with locked(folder):
        require_no_results(folder)
        with whole_file(folder / "scenario.yaml") as draft:
            draft.write_text(scenario_text, encoding="utf-8")
    return folder
