"""Schedulers and planners from outside the project, by name."""

from __future__ import annotations

from collections.abc import Callable
from importlib.metadata import entry_points
from typing import Any

from cav_core.errors import InputError


class Plugins:
    """Callables registered in this process, or declared by a package in an entry-point group."""

    def __init__(self, group: str, built_in: tuple[str, ...]) -> None:
        self.group = group
        self.built_in = built_in
        self._registered: dict[str, Callable[..., Any]] = {}

    def register(self, name: str, function: Callable[..., Any]) -> None:
        if name in self.built_in:
            raise InputError(f"{name!r} is built in; give the plug-in another name")
        self._registered[name] = function

    def names(self) -> tuple[str, ...]:
        """Every name that a scenario may use."""
        installed = (point.name for point in entry_points(group=self.group))
        return tuple(dict.fromkeys((*self.built_in, *self._registered, *installed)))

    def load(self, name: str) -> Callable[..., Any]:
        if name in self._registered:
            return self._registered[name]
        for point in entry_points(group=self.group, name=name):
            try:
                return point.load()
            except Exception as error:
                raise InputError(f"plug-in {name!r} could not be loaded: {error}") from error
        raise InputError(f"no plug-in {name!r}; accepted: {', '.join(self.names())}")


SCHEDULERS = Plugins(
    "cav.schedulers",
    ("mcts", "mcts_paper", "beam", "exact", "fifo", "nearest", "time_to_react", "given"),
)
PLANNERS = Plugins("cav.planners", ("qp", "qp_paper", "envelope"))
