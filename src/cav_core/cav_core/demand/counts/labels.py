"""The names that count tables give to their columns."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

# Degrees from east of the direction of travel, and of the change that a turn makes to it.
HEADINGS = {"NB": 90, "SB": 270, "EB": 0, "WB": 180, "NE": 45, "NW": 135, "SW": 225, "SE": 315}
TURNS = {"U": 180, "L2": 135, "L": 90, "T": 0, "R": -90, "R2": -135}

_WORDS = {
    "north": "n",
    "south": "s",
    "east": "e",
    "west": "w",
    "bound": "b",
    "uturn": "u",
    "hardleft": "l2",
    "hardright": "r2",
    "left": "l",
    "right": "r",
    "through": "t",
    "thru": "t",
    "straight": "t",
    "ahead": "t",
    "turn": "",
}
_WORD = re.compile("(" + "|".join(_WORDS) + ")s?(?![oe]ast|outh)")
_UNITS = re.compile(r"\(.*?\)|\[.*?\]|veh\s*/\s*h\w*|vph|volume|count")
_APPROACH = r"([nsew]b|[ns][ew])b?"
_TURN = r"(l2|r2|[ltru])[th]?"
_ROLES = {
    "record": r"recordname",
    "id": r"id|(int|intersection|junction|node|site|location)(id|no|number)?",
    "date": r"(count|survey)?(date|day)",
    "end": r"(interval|period|time)?(end|ending|to)(time)?",
    "time": r"(date)?(interval|period|time|hour|quarter)*"
    r"(start|starting|begin|beginning|from)?(time|stamp|ofday)?",
}
_SIDE = "(north|south|east|west)"
_ORIGIN = re.compile(
    rf"\bfrom (?:the )?{_SIDE}\b(?![ -](?:east|west))|(?<!th[ -])\b{_SIDE} (?:leg|arm)\b",
    re.IGNORECASE,
)
_AWAY = {"north": "SB", "south": "NB", "east": "WB", "west": "EB"}
HOURLY = re.compile(r"veh\w*\s*(/|per)\s*h|vph", re.IGNORECASE)


class Column(NamedTuple):
    approach: str
    turn: str

    def __str__(self) -> str:
        return self.approach + self.turn


def _letters(cell: str) -> str:
    return re.sub(r"[\W_]", "", _UNITS.sub("", cell[:80].casefold()))


def _bound(cell: str) -> str:
    """Traffic from the north, or on the north leg, is southbound."""
    return _ORIGIN.sub(lambda match: _AWAY[(match[1] or match[2]).casefold()], cell[:80])


def _short(cell: str) -> str:
    return _WORD.sub(lambda match: _WORDS[match[1]], _letters(_bound(cell)))


@lru_cache(maxsize=4096)
def column(cell: str) -> Column | None:
    """NBL, nb_left and "Northbound Left (veh/h)" are one column."""
    match = re.fullmatch(_APPROACH + _TURN, _short(cell))
    return Column(match[1].upper(), match[2].upper()) if match else None


@lru_cache(maxsize=4096)
def approach(cell: str) -> str | None:
    """The approach in a heading such as "Main St Northbound"."""
    for text in (cell, *re.split(r"[\s()]+", _bound(cell))):
        if match := re.fullmatch(_APPROACH, _short(text)):
            return match[1].upper()
    return None


@lru_cache(maxsize=4096)
def turn(cell: str) -> str | None:
    match = re.fullmatch(_TURN, _short(cell))
    return match[1].upper() if match else None


def role(cell: str) -> str | None:
    """What a column that holds no counts is for."""
    letters = _letters(cell)
    return next(
        (name for name, form in _ROLES.items() if letters and re.fullmatch(form, letters)), None
    )
