"""Workbooks in the xlsx format, read by openpyxl."""

import datetime
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.cells import is_value
from aoi_dmpc_ros.readers.rows import SAMPLE_ROWS, Row, Sheet, listed
from aoi_dmpc_ros.readers.text import too_large


def _written(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60.0)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value).strip()


def _workbook_rows(path: Path, wanted: str | None, limit: int) -> Iterator[tuple[str, Row]]:
    """Yield the rows of one sheet, or the first rows of every sheet."""
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > limit:
                raise too_large(path, limit)
            if "[Content_Types].xml" not in (names := archive.namelist()):
                raise InputError(f"{path}: is a zip archive of {listed(names)}; unpack it first")
        with path.open("rb") as file:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # About styles, which are not read.
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            with closing(book):
                for sheet in book.worksheets:
                    if wanted in (None, sheet.title):
                        sheet.reset_dimensions()
                        values = islice(sheet.values, None if wanted else SAMPLE_ROWS)
                        for number, row in enumerate(values, 1):
                            if any(cells := [_written(value) for value in row]):
                                yield sheet.title, (number, cells)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        raise InputError(f"{path}: is not a readable xlsx workbook: {error}") from None


def workbook_sheet(path: Path, name: str | None, advice: str, limit: int) -> Sheet:
    """Return the one sheet that has numbers, or the one of this ``name``."""
    counts = Counter(
        title
        for title, (_, cells) in _workbook_rows(path, None, limit)
        if any(map(is_value, cells))
    )
    titles = [title for title, count in counts.items() if count > 1]
    if not titles:
        raise InputError(f"{path}: has no sheet with rows of numbers")
    if name not in titles and (name is not None or len(titles) > 1):
        raise InputError(f"{path}: has numbers on the sheets {listed(titles)}; {advice}")
    chosen = name or titles[0]
    return Sheet(
        f"xlsx, sheet {chosen!r}", lambda: (row for _, row in _workbook_rows(path, chosen, limit))
    )
