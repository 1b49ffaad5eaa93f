"""One junction's counts over time, from the tables in a file."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, replace
from pathlib import Path

from cav_core.demand.counts import cells, labels
from cav_core.demand.counts.cells import DAY, HOUR
from cav_core.demand.counts.labels import Column
from cav_core.demand.counts.sheets import Row, read_sheets
from cav_core.demand.counts.tables import Table, find_tables
from cav_core.errors import InputError
from cav_core.textfile import listing, quote, suggestion

_SUMMARY = re.compile(
    r"total|\bsum(me)?\b|gesamt|peak|phf|average|mean|\bmax|\bmin\b|percent|%|^#|^note|^source",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(grand )?(totals?|sum)\W*|#.*", re.IGNORECASE)
_Line = tuple[Table, Row]


@dataclass(frozen=True)
class Interval:
    start: int  # seconds from midnight of the first day
    length: int
    rates: dict[Column, float]  # veh/h


@dataclass(frozen=True)
class Series:
    id: str
    timed: bool
    intervals: tuple[Interval, ...]  # in time order
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def _labels(table: Table, row: Row) -> list[str]:
    """What names a row: the cells before its counts, and its time wherever that stands."""
    first = min(table.columns.values())
    named = [cell for index, cell in enumerate(row.cells[:first]) if index != table.roles.get("id")]
    return [*named, row.cell(table.roles.get("time"))]


def _is_summary(table: Table, row: Row) -> bool:
    if _TOTAL.fullmatch(row.cell(table.roles.get("id"))):
        return True
    if cells.clock(cells.split_date(row.cell(table.roles.get("time")))[1]):
        return row.cells[0].startswith("#")
    return any(_SUMMARY.search(cell) for cell in _labels(table, row))


def _has_counts(table: Table, row: Row) -> bool:
    counts = [row.cell(index) for index in table.columns.values()]
    timed = cells.clock(cells.split_date(row.cell(table.roles.get("time")))[1])
    # A note below the table may spill into the first columns of counts.
    numbers = any(
        cells.count(cell, None) is not None for cell in counts if not cells.is_blank(cell)
    )
    return numbers or bool(timed and not all(map(cells.is_blank, counts)))


def _same_id(text: str) -> str:
    return re.sub(r"^0*(\d+)(?:[.,]0+)?$", r"\1", text).casefold()


def _by_junction(tables: list[Table]) -> dict[str, list[_Line]]:
    """Rows of counts by their id, or by their sheet's name where sheets have no id column."""
    found: dict[str, list[_Line]] = {}
    several = len({table.sheet for table in tables}) > 1
    for table in tables:
        name = table.sheet if several else ""
        for row in table.rows:
            record = table.roles.get("record")
            if record is not None and row.cell(record).casefold() != "volume":
                continue
            if _has_counts(table, row):
                stated = row.cell(table.roles.get("id"))
                name = stated if stated and not _TOTAL.fullmatch(stated) else name
                found.setdefault(name, []).append((table, row))
    return {name: lines for name, lines in found.items() if name or len(found) == 1 or _real(lines)}


def _real(lines: list[_Line]) -> list[_Line]:
    return [line for line in lines if not _is_summary(*line)]


def _choose(found: list[str], wanted: str | None, junction: str, path: Path) -> str:
    known = {_same_id(name): name for name in found}
    if found == [""]:
        return ""
    if wanted is not None:
        if _same_id(wanted) in known:
            return known[_same_id(wanted)]
        raise InputError(
            f"{path}: no counts for traffic.counts_id {quote(wanted)}; {suggestion(wanted, found)}"
        )
    if len(found) == 1 or _same_id(junction) in known:
        return known.get(_same_id(junction), found[0])
    raise InputError(
        f"{path}: has {len(found)} sets of counts; set traffic.counts_id to one of {listing(found)}"
    )


def _bare_unit(lines: list[_Line]) -> int | None:
    """What a time written as a bare number counts in; None for HHMM."""
    table = lines[0][0]
    heading = table.header.cell(table.roles.get("time")).casefold()
    if match := re.search(r"[(\[](s|sec|min)\w*[)\]]", heading):
        return 60 if match[1] == "min" else 1
    times = [row.cell(table.roles.get("time")) for table, row in lines]
    numbered = len(times) > 1 and times == [str(n + 1) for n in range(len(times))]
    if numbered and not re.fullmatch(r"hour( of day| start\w*| begin\w*)?", heading):
        if minutes := table.minutes or 15 * ("quarter" in heading):
            return 60 * minutes
        raise InputError(
            f"{table.header.place}: the rows are numbered 1, 2..., which does not say how long "
            "each is; write times (07:00, 07:15...), or a title such as '15 minute counts'"
        )
    small = all(re.fullmatch(r"[01]?\d|2[0-4]", time) for time in times)
    return HOUR if small and ("hour" in heading or any(int(time) % 5 for time in times)) else None


def _times(lines: list[_Line]) -> list[tuple[int, int | None]]:
    unit = _bare_unit(lines)
    days: dict[str, int] = {}
    times: list[tuple[int, int | None]] = []
    date, carried = "", 0
    for table, row in lines:
        written = row.cell(table.roles.get("time", table.roles.get("end")))
        within, text = cells.split_date(written)
        time = cells.clock(text, unit)
        if time is None:
            raise InputError(
                f"{row.place}: the time is {quote(written)}; "
                "accepted: 07:15, 0715, 7:15 AM or 07:15-07:30"
            )
        start, length = time
        end = cells.clock(cells.split_date(row.cell(table.roles.get("end")))[1], unit)
        if end and "time" in table.roles:
            length = cells.span(start, end[0])
        day = within or row.cell(table.roles.get("date")) or date
        same_day = bool(times) and day == date
        date, carried = day, carried if same_day else 0
        start += days.setdefault(date, len(days)) * DAY + carried
        if same_day and not unit and 0 < (start - times[-1][0]) % (DAY // 2) <= HOUR:
            # The clock wrapped, at midnight or from 12:45 to 1:00.
            wrapped = max(-((start - times[-1][0]) // (DAY // 2)), 0) * (DAY // 2)
            start, carried = start + wrapped, carried + wrapped
        times.append((start, length))
    return times


def _counts(table: Table, row: Row, mark: str | None, warnings: list[str]) -> dict[Column, float]:
    if any(cell.isdecimal() for cell in row.cells[len(table.header.cells) :]):
        raise InputError(
            f"{row.place}: has more numbers than the header has columns; name every column, "
            "and write no comma inside a number unless it is in quotes"
        )
    counts = {}
    for column, index in table.columns.items():
        cell = row.cell(index)
        if (count := cells.count(cell, mark)) is None:
            raise InputError(
                f"{row.place}: {column} is {quote(cell)}; accepted: a number from 0, or a blank"
            )
        if mark is None and not warnings and cells.is_grouped(cell, mark):
            warnings.append(f"{row.place}: took {cell} under {column} to mean {count:g} vehicles.")
        counts[column] = count
    return counts


def _intervals(lines: list[_Line], timed: bool, warnings: list[str]) -> list[Interval]:
    if not timed and len(lines) > 1:
        raise InputError(
            f"{lines[1][1].place}: a second row of counts, and no column to tell them apart; "
            "add a TIME column (07:00, 07:15...) or an INTID column"
        )
    times = _times(lines) if timed else [(0, None)]
    ordered = sorted(zip(times, lines, strict=True), key=lambda pair: pair[0][0])
    steps = []
    for ((start, length), (_, row)), ((after, _), (_, later)) in itertools.pairwise(ordered):
        if after < start + (length or 1):
            raise InputError(
                f"{later.place}: covers the same time as {row.place}; accepted: one row for each "
                "time, so add up vehicle classes and give their shares in traffic.mix"
            )
        steps.append(after - start)
    mark = cells.decimal_mark(row.cell(i) for table, row in lines for i in table.columns.values())
    step = min(steps, default=DAY)
    intervals = []
    for (start, length), (table, row) in ordered:
        length = length or min((table.minutes or 60) * 60, step)
        if timed and "time" not in table.roles:
            start -= length
        rates = {
            column: count
            if labels.HOURLY.search(table.header.cell(table.columns[column]))
            else count * HOUR / length
            for column, count in _counts(table, row, mark, warnings).items()
        }
        intervals.append(Interval(start, length, rates))
    return intervals


def _with_time_column(table: Table) -> Table:
    """Times under a blank or foreign heading are still times."""
    if table.roles.keys() & {"time", "end", "record"}:
        return table
    for index in range(min(table.columns.values())):
        texts = (cells.split_date(row.cell(index)) for row in table.rows)
        if any(":" in text and text != "0:00" and cells.clock(text) for _, text in texts):
            roles = {role: at for role, at in table.roles.items() if at != index}
            return replace(table, roles={**roles, "time": index})
    return table


def _with_id_column(table: Table) -> Table:
    """Rows that only a name tells apart, such as AM Peak and PM Peak, are chosen by that name."""
    rows = [row for row in table.rows if _has_counts(table, row)]
    if table.roles.keys() & {"id", "record", "end"} or 0 in table.columns.values():
        return table
    index = table.roles.get("time", 0)
    names = [row.cell(index) for row in rows if not _TOTAL.fullmatch(row.cell(index))]
    timed = "time" in table.roles and any(re.search(r"\d", name) for name in names)
    if timed or len(names) < 2 or not all(names) or len(set(names)) < len(names):
        return table
    return replace(table, roles={"id": index})


def _holes(lines: list[_Line]) -> list[str]:
    """Blank cells mean no such movement, but not in a column that has counts elsewhere."""
    written = [
        (row, column, row.cell(index))
        for table, row in lines
        for column, index in table.columns.items()
    ]
    counted = {
        column for _, column, cell in written if cell.strip("0") and not cells.is_blank(cell)
    }
    holes = [
        (row, column)
        for row, column, cell in written
        if cells.is_unknown(cell) or (column in counted and cells.is_blank(cell))
    ]
    if not holes:
        return []
    more = f", as are {len(holes) - 1} more" if holes[1:] else ""
    return [f"{holes[0][0].place}: {holes[0][1]} has no count and is taken as 0{more}."]


def read_series(path: Path, wanted: str | None, junction: str) -> Series:
    """The counts with the id `wanted`; without it, the only ones, or those named `junction`."""
    tables = [table for sheet in read_sheets(path) for table in find_tables(sheet)]
    tables = [_with_id_column(_with_time_column(table)) for table in tables]
    if not tables:
        raise InputError(
            f"{path}: no header row with turning movements; accepted: columns named NBL, NBT, "
            "NBR, SBL... (or Northbound Left...), or a UTDF file with a [Lanes] section"
        )
    found = _by_junction(tables)
    if not found:
        raise InputError(f"{tables[0].header.place}: there are no counts below this header")
    name = _choose(list(found), wanted, junction, path)
    every = found[name]
    # A UTDF file may hold both; its timed counts say more than the hour's volumes.
    every = [line for line in every if "record" not in line[0].roles] or every
    totals = [line for line in every if any(map(_TOTAL.fullmatch, _labels(*line)))]
    lines = _real(every) or [line for line in every if line not in totals] or every
    table = lines[0][0]
    timed = bool(table.roles.keys() & {"time", "end"}) and not _is_summary(*lines[0])
    if len(lines) == 1 and not re.search(
        r"\d", lines[0][1].cell(table.roles.get("time", table.roles.get("end")))
    ):
        timed = False
    notes = []
    if len(lines) < len(every):
        notes.append(f"Skipped {len(every) - len(lines)} row(s) of totals or notes.")
    if table.unused:
        notes.append(f"Skipped the columns {listing(map(quote, table.unused))}.")
    if "record" in table.roles:
        notes.append("Read the Volume row; PHF, Growth and HeavyVehicles are not applied.")
    warnings: list[str] = []
    intervals = _intervals(lines, timed, warnings)
    return Series(name, timed, tuple(intervals), tuple(notes), (*warnings, *_holes(lines)))
