"""The axes of a study, and how values and seeds are written on the command line."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from cav_core.errors import InputError
from cav_core.textfile import quote

MAX_CASES, MAX_RUNS = 2_000, 100_000
METHOD, SCENE_SIZE = "method", "scene_size"
_MAX_SEED = 2**32 - 1
_NUMBER = r"-?(?:\d{1,15}(?:\.\d{0,15})?|\.\d{1,15})(?:[eE][-+]?\d{1,2})?"


@dataclass(frozen=True)
class Choice:
    """One value of an axis. `presets` give way to --set, and --set gives way to `settings`."""

    label: str
    settings: tuple[str, ...] = ()
    presets: tuple[str, ...] = ()
    optional: bool = False  # left out, with a note, if its controller refuses the scenario


@dataclass(frozen=True)
class Axis:
    name: str
    choices: tuple[Choice, ...]

    def __post_init__(self) -> None:
        seen: set[str | float] = set()
        for choice in self.choices:
            value = float(choice.label) if is_number(choice.label) else choice.label
            if value in seen:
                raise InputError(f"{self.name}: {quote(choice.label)} is given twice; keep one")
            seen.add(value)


def is_number(text: str) -> bool:
    return re.fullmatch(_NUMBER, text, re.ASCII) is not None


def split_list(text: str) -> list[str]:
    """At the commas that are outside brackets and quotes."""
    parts, start, depth, mark = [], 0, 0, ""
    for place, letter in enumerate(text):
        if mark:
            mark = "" if letter == mark else mark
        elif letter in "\"'" and (place == 0 or text[place - 1] in "=,[{: "):
            mark = letter
        elif letter in "[{]}":
            depth += 1 if letter in "[{" else -1
        elif letter == "," and depth == 0:
            parts.append(text[start:place])
            start = place + 1
    return [part.strip() for part in (*parts, text[start:]) if part.strip()]


def _expand(text: str, origin: str) -> list[str]:
    match = re.fullmatch(f"({_NUMBER}):({_NUMBER}):({_NUMBER})", text, re.ASCII)
    if not match:
        return [text]
    first, last, step = map(Decimal, match.groups())
    if step <= 0 or last < first or (last - first) / step >= MAX_CASES:
        raise InputError(
            f"{origin}: got {quote(text)}; accepted: FIRST:LAST:STEP, rising, as in 100:3000:100, "
            f"with up to {MAX_CASES:,} values"
        )
    count = int((last - first) / step) + 1
    return [f"{(first + index * step).normalize():f}" for index in range(count)]


def varied(text: str) -> Axis:
    """From KEY=A,B,C or KEY=FIRST:LAST:STEP."""
    key, _, rest = (part.strip() for part in text.partition("="))
    if not key or not (values := split_list(rest)):
        raise InputError(f"--vary {quote(text)}: write KEY=VALUES, as in traffic.rate=500,1000")
    if key != "traffic.start":  # there 07:30:00 is a time of day
        values = [each for value in values for each in _expand(value, f"--vary {key}")]
    return Axis(key, tuple(Choice(value, (f"{key}={value}",)) for value in values))


def scene_sizes(text: str) -> Axis:
    origin = "--random-scenes"
    sizes = [each for value in split_list(text) for each in _expand(value, origin)]
    if not sizes or not all(re.fullmatch(r"[1-9][0-9]{0,2}", size) for size in sizes):
        raise InputError(
            f"{origin}: got {quote(text)}; accepted: numbers of vehicles from 1 to 999, as in 4,6,8"
        )
    return Axis(SCENE_SIZE, tuple(map(Choice, sizes)))


def read_seeds(words: Sequence[str]) -> int | tuple[int, ...]:
    """One number is a count; anything else lists the seeds, as in 3,7 or 10-19."""
    text = ",".join(words).strip()
    refusal = InputError(
        f"--seeds: got {quote(text)}; accepted: a count from 1 to {MAX_RUNS:,}, "
        f"or as many seeds from 0 to {_MAX_SEED}, as in 3,7 or 10-19"
    )
    if re.fullmatch(r"[0-9]{1,10}", text):
        if not 1 <= int(text) <= MAX_RUNS:
            raise refusal
        return int(text)
    seeds: set[int] = set()
    for part in split_list(text) or [""]:
        if not (match := re.fullmatch(r"([0-9]{1,10})(?:-([0-9]{1,10}))?", part)):
            raise refusal
        first, last = int(match[1]), int(match[2] or match[1])
        if not first <= last <= _MAX_SEED or len(seeds) + last - first >= MAX_RUNS:
            raise refusal
        seeds.update(range(first, last + 1))
    return tuple(sorted(seeds))
