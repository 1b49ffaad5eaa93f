"""Finds the tables of counts in a sheet, among titles, notes and other tables."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from cav_core.demand.counts import labels
from cav_core.demand.counts.labels import Column
from cav_core.demand.counts.pivot import pivoted
from cav_core.demand.counts.sheets import Row, Sheet
from cav_core.errors import InputError

_MINUTES = re.compile(r"\b(\d{1,3})[ -]*min", re.IGNORECASE)
_SECTION = re.compile(r"\[[\w ]+\]")


@dataclass
class Table:
    sheet: str
    header: Row
    columns: dict[Column, int]
    roles: dict[str, int]  # the index of the time, end, date, id and record columns
    minutes: int | None  # that a row covers, if a title says so
    rows: list[Row] = field(default_factory=list)

    @property
    def unused(self) -> list[str]:
        used = {*self.columns.values(), *self.roles.values()}
        return [cell for index, cell in enumerate(self.header.cells) if cell and index not in used]


def _two_rows(above: Row, row: Row) -> Row:
    """Joins approaches, each over its group of columns, to the turns below them."""
    cells, approach = [], None
    for index, cell in enumerate(row.cells):
        if above.cell(index):
            approach = labels.approach(above.cell(index))
        turn = labels.turn(cell)
        cells.append(approach + turn if approach and turn else cell or above.cell(index))
    return Row(row.place, tuple(cells))


def _columns(row: Row) -> dict[Column, int]:
    found: dict[Column, int] = {}
    for index, cell in enumerate(row.cells):
        column = labels.column(cell) if cell[:1].isalpha() else None
        if column and found.setdefault(column, index) != index:
            raise InputError(f"{row.place}: there are two columns for {column}; keep one")
    return found


def _header(rows: tuple[Row, ...], index: int) -> Row | None:
    row = rows[index]
    words = [cell for cell in row.cells if cell[:1].isalpha()]
    named = sum(bool(labels.column(cell)) for cell in words)
    # One name is a header only among other column names: it may be the label of a row.
    if named > 1 or (named and all(labels.column(c) or labels.role(c) for c in row.cells if c)):
        return row
    if index and sum(bool(labels.turn(cell)) for cell in words) > 1:
        for above in rows[max(index - 2, 0) : index][::-1]:
            if _columns(joined := _two_rows(above, row)):
                return joined
    return None


def _tables(name: str, rows: tuple[Row, ...]) -> list[Table]:
    tables: list[Table] = []
    table, minutes = None, None
    for index, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        if _SECTION.fullmatch(filled[0]):
            table, minutes = None, None
        elif (header := _header(rows, index)) is not None:
            if table and table.rows and header is not row and table.rows[-1] is rows[index - 1]:
                table.rows.pop()
            roles: dict[str, int] = {}
            for place, cell in enumerate(header.cells):
                if role := labels.role(cell):
                    roles.setdefault(role, place)
            table = Table(name, header, _columns(header), roles, minutes)
            tables.append(table)
        elif table:
            table.rows.append(row)
        elif match := _MINUTES.search(" ".join(filled)):
            minutes = int(match[1]) or None
    return tables


def _turned(rows: tuple[Row, ...]) -> tuple[Row, ...]:
    """A table with a movement to each row, turned so that it has one to each column."""
    for side in range(min(max(len(row.cells) for row in rows), 4)):
        found = [index for index, row in enumerate(rows) if labels.column(row.cell(side))]
        if len(found) < 2:
            continue
        body = [rows[index] for index in found]
        top = rows[found[0] - 1] if found[0] else Row("", ())
        width = max(len(row.cells) for row in body)
        timed = top.cell(side + 1)[:1].isdigit()
        lines = [Row(body[0].place, ("time" * timed, *(row.cell(side) for row in body)))]
        for index in range(side + 1, width):
            cells = (top.cell(index), *(row.cell(index) for row in body))
            lines.append(Row(f"{body[0].place} and below, column {index + 1}", cells))
        return tuple(lines)
    return ()


def find_tables(sheet: Sheet) -> list[Table]:
    """Tables with NBL, NBT... as a header, as two rows of headings, or down the side."""
    if not sheet.rows:
        return []
    tables = _tables(sheet.name, sheet.rows)
    if any(len(table.columns) > 1 for table in tables):
        return tables
    wide = _tables(sheet.name, pivoted(sheet.rows))
    return wide or _tables(sheet.name, _turned(sheet.rows)) or tables
