"""Users' text in CSV cells: never a formula, and always the same again when read back."""

from __future__ import annotations

_FORMULA = tuple("=+-@＝＋－＠")
_GUARD = "'"


def guard(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would run it or a reader would drop it."""
    risky = text.lstrip().startswith(_FORMULA) or text.startswith((_GUARD, "\t", "\r"))
    return _GUARD + text if risky or text == "nan" else text


def unguard(text: str) -> str:
    return text.removeprefix(_GUARD)


def cell(text: str) -> str:
    """Guarded, and quoted if it holds anything that a spreadsheet may take for a separator."""
    text = guard(text)
    if any(mark in text for mark in ',;"\t\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text
