"""Where a vehicle, trip or flow crosses the zone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from cav_core.demand.model import Movement
from cav_core.demand.routes.definitions import Definitions
from cav_core.demand.routes.elements import Element
from cav_core.geometry.junction import Junction
from cav_core.textfile import quote

if TYPE_CHECKING:
    from cav_core.demand.routes.router import Router

# Each way that is taken, with its share: a movement, or the reason why there is none.
Ways = dict[Movement | str, float]
MISSES = "do not cross the junction"


class WayFinder:
    def __init__(self, junction: Junction, net: str) -> None:
        self._net = net
        self._origins = {edge: arm.name for arm in junction.arms for edge in arm.edges_in}
        self._destinations = {edge: arm.name for arm in junction.arms for edge in arm.edges_out}
        self._by_edges: dict[tuple[str, str], Movement] = defaultdict(tuple)
        self._by_arms: dict[tuple[str, str], Movement] = defaultdict(tuple)
        for path in junction.paths:
            first, last = (lane.rpartition("_")[0] for lane in (path.entry, path.exit))
            self._by_edges[first, last] += (path.name,)
            self._by_arms[path.origin, path.destination] += (path.name,)
        self.routes = Definitions("route", self._route)
        self._routers: dict[str, Router] = {}
        self._trips: dict[tuple[str, ...], Movement | str] = {}

    def _crossing(self, edges: Sequence[str]) -> Movement | str:
        """The first way through the zone."""
        entry = None
        for edge in edges:
            if entry and edge in self._destinations:
                arms = self._origins[entry], self._destinations[edge]
                if movement := self._by_edges.get((entry, edge)) or self._by_arms.get(arms):
                    return movement
                if arms[0] == arms[1]:
                    return "make a U-turn, which needs junction.u_turns"
                return f"go from arm {arms[0]} to {arms[1]}, where no lane for cars does"
            if edge in self._origins:
                entry = edge
        return MISSES

    def _route(self, element: Element) -> Movement | str:
        if not (edges := element.get("edges").split()):
            raise element.error("has no edges")
        return self._crossing(edges)

    def embedded(self, element: Element) -> Ways | None:
        routes = (c for c in element.children if c.tag in ("route", "routeDistribution"))
        return next(map(self.routes.define, routes), None)

    def find(self, element: Element, kind: str) -> Ways:
        """The ways of an element without a route inside it, driven by SUMO's vClass `kind`."""
        if element.get("route"):
            return self.routes.lookup(element, element.get("route"))
        names = ("from", "fromJunction", "via", "to", "toJunction")
        first, origin, _, last, destination = key = tuple(element.get(name) for name in names)
        if not ((first or origin) and (last or destination)):
            if element.get("fromTaz") or element.get("fromXY") or element.get("fromLonLat"):
                raise element.error("starts in a district or at a point; run duarouter on the file")
            raise element.error(
                "needs a route, or both from and to; jtrrouter or duarouter adds one"
            )
        if (kind, *key) not in self._trips:
            self._trips[(kind, *key)] = self._routed(element, kind)
        return {self._trips[(kind, *key)]: 1.0}

    def _routed(self, element: Element, kind: str) -> Movement | str:
        from cav_core.demand.routes.router import Router

        if kind not in self._routers:
            self._routers[kind] = Router(self._net, kind)
        router = self._routers[kind]

        def edge(name: str) -> list[str]:
            if name not in router.edges:
                raise element.error(f"{self._net} has no edge {quote(name)}")
            return [name]

        def end(name: str, at_junction: dict[str, list[str]]) -> list[str]:
            if element.get(name):
                return edge(element.get(name))
            node = element.get(name + "Junction")
            if node not in router.leaving and node not in router.entering:
                raise element.error(f"{self._net} has no junction {quote(node)}")
            return at_junction.get(node, [])

        route: list[str] = []
        sources = end("from", router.leaving)
        for targets in [*map(edge, element.get("via").split()), end("to", router.entering)]:
            if not (leg := router.fastest(sources, targets)):
                return "have no route through the net"
            route, sources = route[:-1] + leg, leg[-1:]
        return self._crossing(route)
