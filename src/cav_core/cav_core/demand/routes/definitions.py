"""Named routes or vehicle types, and SUMO's distributions over them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import Generic, TypeVar

from cav_core.demand.routes.elements import Element
from cav_core.textfile import quote

_T = TypeVar("_T")


class Definitions(Generic[_T]):
    """Every definition is a distribution; a plain one has a single member."""

    def __init__(
        self, tag: str, read: Callable[[Element], _T], missing: Callable[[str], _T] | None = None
    ) -> None:
        self._tag, self._read, self._missing = tag, read, missing
        self._shares: dict[str, dict[_T, float]] = {}
        self._weights: dict[str, float] = {}

    def lookup(self, user: Element, name: str) -> dict[_T, float]:
        if name in self._shares:
            return self._shares[name]
        if self._missing is None:
            raise user.error(f"the {self._tag} {quote(name)} is not defined in this file")
        return {self._missing(name): 1.0}

    def define(self, element: Element) -> dict[_T, float]:
        shares = {self._read(element): 1.0} if element.tag == self._tag else self._mixed(element)
        if name := element.get("id"):
            self._shares[name] = shares
            self._weights[name] = element.number("probability", 1.0)
        return shares

    def _mixed(self, element: Element) -> dict[_T, float]:
        names = element.get(self._tag + "s").split()
        weights = [element.parse("probabilities", p) for p in element.get("probabilities").split()]
        weights = weights or [self._weights.get(name, 1.0) for name in names]
        if len(weights) != len(names):
            raise element.error(f"has {len(names)} {self._tag}s but {len(weights)} probabilities")
        members = [self.lookup(element, name) for name in names]
        for child in element.children:
            if child.tag == self._tag:
                name = child.get("refId")
                members.append(self.lookup(child, name) if name else self.define(child))
                weights.append(child.number("probability", 1.0))
        if not (total := sum(weights)):
            raise element.error(f"has no {self._tag} with a probability above 0")
        shares: dict[_T, float] = defaultdict(float)
        for member, weight in zip(members, weights, strict=True):
            for item, share in member.items():
                shares[item] += share * weight / total
        return {item: share for item, share in shares.items() if share}
