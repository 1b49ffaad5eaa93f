"""Errors that reach the user as one message and exit status 2."""

from __future__ import annotations

import importlib
from types import ModuleType


class InputError(Exception):
    """Bad input. The message names the file, the key or line, the value and what is accepted."""


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs {module}, which could not be imported ({error}). "
            f'Install it with: pip install ".[{extra}]" in the project\'s checkout'
        ) from error
