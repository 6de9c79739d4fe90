"""Tells which columns of a radio log hold flags, sequence numbers and times."""

import numpy as np

from aoi_dmpc_ros.readers.cells import FLAGS, OUTCOMES, is_value, number
from aoi_dmpc_ros.readers.headings import names_one, quantity, words
from aoi_dmpc_ros.readers.table import Table

COLUMN_ADVICE = (
    "name the column with --column or network.link.log_column, "
    "or keep one headed 'received', 'seq' or 'arrival'"
)
_DELIVERY_CURVE = {"distance", "dist", "range"}, {"pdr", "prr", "per", "ratio", "probability"}


def kind_of(table: Table, column: int) -> str | None:
    """Return ``flag``, ``sequence`` or ``time``, by the column's heading and its first cells."""
    cells = [row[column].lower() for row in table.sample if row[column]]
    named = quantity(table.headings[column])
    if named in ("delivered", "lost") and not any(map(is_value, cells)):
        return "flag"
    if named == "sequence" and len(set(cells)) == 1 < len(cells):
        return None  # Such as the type of a message.
    if 2 * sum(cell in FLAGS or cell in OUTCOMES for cell in cells) > len(cells):
        if named not in ("time", "sequence"):
            return "flag"
        return named if len(cells) <= 3 or len(set(cells)) > 2 else "flag"
    if 2 * sum(map(is_value, cells)) <= len(cells):
        return None
    if named in ("time", "sequence"):
        return named
    values = np.array([number(cell, table.decimal) for cell in cells], dtype=float)
    if (values == values.round()).all():
        # A counter often steps by one. Milliseconds do so only by chance.
        steps = np.diff(values)
        return "sequence" if 10 * (steps == 1.0).sum() > (steps > 0.0).sum() else None
    return "time"


def _require_packets(table: Table) -> None:
    """Refuse a table of chances against distance, which has no row for a packet."""
    named = [set(words(heading).split()) for heading in table.headings]
    per_packet = table.holding("time") or table.holding("sequence")
    if not per_packet and all(any(kind & name for name in named) for kind in _DELIVERY_CURVE):
        raise table.problem(
            None,
            "holds chances of delivery against distance, and not packets, so it needs no fit; "
            "give it as network.link.by_distance",
        )


def choose_column(table: Table, wanted: str | None) -> tuple[int, str]:
    """Return the column from which losses are worked out, and its kind."""
    kinds = [kind_of(table, column) for column in range(len(table.headings))]
    if "flag" not in kinds:
        _require_packets(table)
    if wanted is not None:
        column = table.column(wanted, "column")
        counts = quantity(table.headings[column]) == "sequence"
        return column, kinds[column] or ("sequence" if counts else "time")
    # An unnamed column of flags beside the times would make every packet seem delivered.
    has_flags = any(
        held == "flag" and not names_one(heading)
        for held, heading in zip(kinds, table.headings, strict=True)
    )
    for kind, names in (
        ("flag", ("delivered", "lost")),
        ("sequence", ("sequence",)),
        ("time", ("time", "delivered")),
    ):
        found = [column for column, held in enumerate(kinds) if held == kind]
        if any(table.headings) and len(kinds) > 1:
            found = [
                column
                for column in found
                if quantity(table.headings[column]) in names
                or table.sample[0][column].lower() in OUTCOMES
            ]
        if len(found) > 1:
            raise table.problem(None, f"{table.listing(found)} could each serve; {COLUMN_ADVICE}")
        if found and (kind == "flag" or not has_flags):
            return found[0], kind
    raise table.problem(
        None,
        "cannot tell which has delivered flags, sequence numbers or arrival times: "
        f"{table.listing()}; {COLUMN_ADVICE}",
    )


def time_column(table: Table, beside: int) -> int | None:
    """Return the column of times, other than ``beside``, that has the fewest empty cells.

    Any fractions pass for times, so a column with no heading must have no empty cell.
    """
    empty_cells = {}
    for column, heading in enumerate(table.headings):
        if column != beside and kind_of(table, column) == "time":
            empty = sum(not row[column] for row in table.sample)
            if quantity(heading) == "time" or not (heading or empty):
                empty_cells[column] = empty
    return min(empty_cells, key=empty_cells.__getitem__, default=None)
