"""A value in a scenario, which knows where it was written and what it can be read as."""

from __future__ import annotations

import logging
import math
import os
import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from cav_core.errors import InputError
from cav_core.textfile import quote, suggestion

MAX_NAME = 64
_TRUE = ("true", "yes", "on", "1")
_FALSE = ("false", "no", "off", "0")


@dataclass(frozen=True)
class Range:
    low: float = -math.inf
    high: float = math.inf
    unit: str = ""

    def __str__(self) -> str:
        if math.isinf(self.low) and math.isinf(self.high):
            return ""
        return f" from {self.low:,.15g} to {self.high:,.15g} {self.unit}".rstrip()


ANY = Range()
SHARE = Range(0, 1)


@dataclass(frozen=True)
class Value:
    """Scalars stay text until a key asks for a type, so an id such as `no` or `007` is kept."""

    data: dict[str, Value] | list[Value] | str
    origin: str  # such as "site.yaml, line 3"
    folder: Path  # what a file name is relative to
    null: bool = False  # nothing was written, or YAML's word for nothing
    key: str = ""  # dotted; set on the way down

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.origin}: {self.key + ': ' if self.key else ''}{problem}")

    def refuse(self, accepted: str) -> InputError:
        if isinstance(self.data, str):
            found = quote(self.data) if self.data else "no value"
        else:
            found = "a list" if isinstance(self.data, list) else "a mapping"
        return self.error(f"got {found}; accepted: {accepted}")

    def _below(self, name: str, child: Value) -> Value:
        return replace(child, key=f"{self.key}.{name}" if self.key else name)

    def absent(self, name: str) -> Value:
        """Stands for a key that was left out."""
        return self._below(name, Value("", self.origin, self.folder, null=True))

    def mapping(self, known: Iterable[str] | None = None) -> dict[str, Value]:
        if self.null:
            return {}
        names = None if known is None else list(known)
        if not isinstance(self.data, dict):
            keys = f" with the keys {', '.join(names)}" if names else ""
            raise self.refuse(f"a mapping (key: value){keys}")
        for name, child in self.data.items():
            if names is not None and name not in names:
                problem = f"unknown key {quote(name)}; {suggestion(name, names)}"
                raise replace(child, key=self.key).error(problem)
        return {name: self._below(name, child) for name, child in self.data.items()}

    def named(self, names: Collection[str], what: str) -> dict[str, Value]:
        """A mapping whose keys are among `names`, in any letter case."""
        found: dict[str, Value] = {}
        for key, item in self.mapping().items():
            name = replace(item, data=key, key=self.key).choice(names, what)
            # `--set` wins over the file's own spelling of the name.
            if name in found and item.origin != "--set":
                raise item.error(f"the {what} {name} is given twice; keep one")
            found[name] = item
        return found

    def items(self, most: int) -> list[Value]:
        if self.null:
            return []
        if not isinstance(self.data, list):
            raise self.refuse("a list, as [a, b] or as lines that begin with '- '")
        if len(self.data) > most:
            raise self.error(f"has {len(self.data):,} entries; accepted: up to {most:,}")
        return [self._below(str(index), child) for index, child in enumerate(self.data)]

    def several(self, most: int) -> list[Value]:
        """A list, or scalars with commas between them."""
        if isinstance(self.data, str) and not self.null:
            parts = [replace(self, data=part.strip()) for part in self.data.split(",")]
            return replace(self, data=parts).items(most)
        return self.items(most)

    def text(self, longest: int = MAX_NAME) -> str:
        text = self.data.strip() if isinstance(self.data, str) else ""
        if not 0 < len(text) <= longest or any(
            unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") for letter in text
        ):
            raise self.refuse(f"text of 1 to {longest} characters, without control characters")
        return text

    def _word(self) -> str:
        return self.data.strip().casefold() if isinstance(self.data, str) else ""

    @property
    def off(self) -> bool:
        """Whether an optional number is switched off."""
        return self.null or self._word() in ("none", "off", "no", "false")

    def number(self, limits: Range = ANY, kind: str = "a number") -> float:
        word = self._word().replace("−", "-")
        percent = limits == SHARE and word.endswith("%")
        try:
            number = float(word[:-1]) / 100 if percent else float(word)
        except ValueError:
            number = math.nan
        if not (math.isfinite(number) and limits.low <= number <= limits.high):
            comma = re.fullmatch(r"-?[\d.]+,[\d,.]+", word)
            hint = ", written with a decimal point and no comma" if comma else ""
            raise self.refuse(f"{kind}{limits}{hint}")
        return number + 0.0  # no negative zero

    def integer(self, limits: Range = ANY) -> int:
        number = self.number(limits, "a whole number")
        if not number.is_integer():
            raise self.refuse(f"a whole number{limits}")
        return int(number)

    def flag(self) -> bool:
        if self._word() not in _TRUE + _FALSE:
            raise self.refuse("true or false")
        return self._word() in _TRUE

    def choice(self, names: Iterable[str], what: str = "value") -> str:
        """One of `names`, in any letter case."""
        names = list(names)
        text = self.data.strip() if isinstance(self.data, str) else ""
        if text in names:
            return text
        word = text.casefold()
        for name in names:
            if name.casefold() in (word, word.replace("-", "_")):
                return name
        if not text:
            raise self.refuse(", ".join(names))
        raise self.error(f"unknown {what} {quote(text)}; {suggestion(text, names)}")

    def file(self) -> str:
        """The absolute name of a file that exists."""
        text = self.text(4096)
        written = self.folder / os.path.expanduser(text)
        portable = text.replace("\\", "/")
        for path in (written, self.folder / portable):
            if os.path.isfile(path):
                return os.path.realpath(path)
        # A run's folder names its inputs in full, and may have been copied elsewhere with them.
        beside = self.folder / Path(portable).name
        if re.match(r"/|[A-Za-z]:/", portable) and os.path.isfile(beside):
            logging.getLogger("cav").warning("%s is missing; using %s", text, beside)
            return os.path.realpath(beside)
        raise self.error(f"no such file: {quote(text)} (looked for {os.path.abspath(written)})")
