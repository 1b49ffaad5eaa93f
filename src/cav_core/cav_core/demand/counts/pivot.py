"""Count tables with a row for each approach or each movement, laid out with a column for each."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from cav_core.demand.counts import labels
from cav_core.demand.counts.sheets import Row
from cav_core.errors import InputError

_MOST_TITLES = 30
_AMOUNT = re.compile(r"count|volume|vehicles|flow|total|veh\s*/\s*h|vph", re.IGNORECASE)
# From a row's cells to its (movement, count) pairs.
_Reader = Callable[[Row], list[tuple[str, str]]]


def _reader(header: Row, first: Row) -> _Reader | None:
    def find(label: Callable[[str], Any]) -> int | None:
        named = (i for i, cell in enumerate(first.cells) if cell[:1].isalpha() and label(cell))
        return next((i for i in named if not labels.role(header.cell(i))), None)

    movement, approach, turn = map(find, (labels.column, labels.approach, labels.turn))
    turns = {i: labels.turn(cell) for i, cell in enumerate(header.cells) if labels.turn(cell)}
    amounts = [i for i, c in enumerate(header.cells) if _AMOUNT.search(c) and not labels.role(c)]
    side: str | None = None

    def name(row: Row, turned: str | None, index: int) -> str:
        nonlocal side
        # Merged cells leave the approach blank after its first row.
        side = labels.approach(row.cell(approach)) if row.cell(approach) else side
        column = side and turned and side + turned
        if movement is not None:
            column = str(labels.column(row.cell(movement)) or "")
        hourly = " (vph)" if labels.HOURLY.search(header.cell(index)) else ""
        # A label that is not understood becomes a column too, which is reported as skipped.
        written = " ".join(filter(None, map(row.cell, (movement, approach, turn))))
        return column + hourly if column else written

    if movement is None and approach is not None and len(turns) > 1:
        return lambda row: [
            (name(row, each, i), row.cell(i)) for i, each in turns.items() if row.cell(approach)
        ]
    if len(amounts) == 1 and (movement is not None or None not in (approach, turn)):
        (at,) = amounts
        return lambda row: [(name(row, labels.turn(row.cell(turn)), at), row.cell(at))]
    return None


def _widened(header: Row, body: tuple[Row, ...], read: _Reader) -> tuple[Row, ...]:
    roles = [index for index, cell in enumerate(header.cells) if labels.role(cell)]
    lines: dict[tuple[str, ...], tuple[str, dict[str, str]]] = {}
    key = ("",) * len(roles)
    for row in body:
        key = tuple(row.cell(index) or last for index, last in zip(roles, key, strict=True))
        for movement, count in read(row):
            if not movement:
                continue
            counts = lines.setdefault(key, (f"{row.place} and below", {}))[1]
            if movement in counts and labels.column(movement):
                raise InputError(
                    f"{row.place}: a second count for {movement}; add them up, or tell them "
                    "apart with a TIME or an INTID column"
                )
            counts[movement] = count
    names = list(dict.fromkeys(name for _, counts in lines.values() for name in counts))
    return (
        Row(header.place, (*(header.cells[index] for index in roles), *names)),
        *(
            Row(place, (*key, *(counts.get(name, "") for name in names)))
            for key, (place, counts) in lines.items()
        ),
    )


def pivoted(rows: tuple[Row, ...]) -> tuple[Row, ...]:
    """The titles, then the table with NBL, NBT... as its header; empty for any other layout."""
    for index, header in enumerate(rows[:-1][:_MOST_TITLES]):
        for first in rows[index + 1 : index + 3]:  # a row of units may come between
            if read := _reader(header, first):
                return (*rows[:index], *_widened(header, rows[index + 1 :], read))
    return ()
