"""Users' files, however their editors saved them."""

from __future__ import annotations

import codecs
import difflib
from collections.abc import Iterable
from pathlib import Path

from cav_core.errors import InputError

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LISTED = 16


def read_bytes(path: Path, limit: int) -> bytes:
    """The whole of a file that is neither empty nor longer than `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    if len(data) > limit:
        raise InputError(f"{path}: the file is too large; accepted: up to {limit // 1000:,} kB")
    if not data.strip():
        raise InputError(f"{path}: the file is empty")
    return data


def decode(data: bytes, path: Path) -> str:
    """UTF-8, -16 or -32, or else Windows' Western code page, with plain line ends and spaces."""
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise InputError(f"{path}: this is not a text file; save it as UTF-8")


def quote(text: str) -> str:
    """A user's text, short and harmless enough for a message."""
    return repr(text if len(text) <= 70 else text[:67] + "...")


def listing(names: Iterable[str], most: int = _LISTED) -> str:
    names = list(names)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def suggestion(text: str, names: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest one, and those accepted."""
    names = list(names)
    folded = {name.casefold(): name for name in names}
    near = difflib.get_close_matches(text[:100].casefold(), folded, n=1)
    hint = f"did you mean {folded[near[0]]!r}? " if near else ""
    return f"{hint}accepted: {listing(names, 24) or 'none'}"
