"""Which junctions are coordinated, and which of them are too close to be coordinated apart."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from cav_core.errors import InputError
from cav_core.network.kinds import Kinds
from cav_core.network.ways import Way, find_ways
from cav_core.textfile import quote, suggestion

_FEW_WAYS, _MOST_WAYS = 64, 200  # a zone joins for speed up to the first, by need up to the second
_TOWN_SPEED, _BRAKING, _SPARE = 14.0, 4.5, 5.0  # m/s, m/s², m
_LONGEST_PART = 60.0  # m, of a roundabout or beside a slip lane, that is inside its junction


@dataclass(frozen=True, eq=False)
class Cluster:
    """The junctions of one zone."""

    name: str  # the id of its busiest-looking junction: the one with most connections
    nodes: tuple[Any, ...]
    inner: frozenset[Any]  # the edges between them
    ways: tuple[Way, ...]


@dataclass(frozen=True)
class Division:
    clusters: tuple[Cluster, ...]
    left: dict[str, str]  # junctions that were asked for but stay SUMO's, and why


def roads(edges: Collection[Any]) -> list[Any]:
    return [edge for edge in edges if not edge.isSpecial()]


def _links(node: Any) -> list[Any]:
    """Its connections from road to road."""
    every = (each for edge in roads(node.getIncoming()) for each in edge.getOutgoing().items())
    return [link for to, links in every if not to.isSpecial() for link in links]


def lights(node: Any) -> set[str]:
    """The ids of the signal programmes that control it."""
    return {link.getTLSID() for link in _links(node)} - {""}


def has_conflicts(node: Any) -> bool:
    """Whether anyone may have to wait there."""
    if lights(node) or node.getType().startswith("rail"):
        return True
    if not node.hasFoes():
        return False
    numbers = [node.getLinkIndex(link) for link in _links(node)]
    return any(node.areFoes(a, b) for a, b in combinations(numbers, 2))


def _is_turning_place(node: Any) -> bool:
    """A dead end. SUMO's drivers follow each other round it so closely that they can touch."""
    return {link.getDirection().lower() for link in _links(node)} == {"t"}


def _obstacle(node: Any) -> str | None:
    if node.getType().startswith("rail"):
        return "it is a railway signal or a level crossing"
    if node.getType().endswith("unregulated"):
        return "it is unregulated, so SUMO would not notice a collision there"
    if not all(link.getViaLaneID() for link in _links(node)):
        return "it has no internal lanes; rebuild the net with netconvert"
    return None


def _asked_for(net: Any, junctions: tuple[str, ...]) -> list[Any]:
    nodes = net.getNodes()
    if junctions == ("all",):
        return [node for node in nodes if has_conflicts(node)]
    if junctions == ("signals",):
        return [node for node in nodes if lights(node)]
    named = {light: node for node in nodes for light in lights(node)}
    named |= {node.getID(): node for node in nodes}
    for name in junctions:
        if name not in named:
            raise InputError(
                f"network.junctions: the net has no junction {quote(name)}; "
                f"{suggestion(name, ['signals', 'all', *named])}"
            )
    return [named[name] for name in junctions]


def _cut_corners(net: Any) -> set[Any]:
    """Slip lanes, and the two short edges of the corner that each one cuts."""
    edges: set[Any] = set()
    for first in roads(net.getEdges()):
        for second in roads(first.getToNode().getOutgoing()):
            for slip in roads(first.getFromNode().getOutgoing()):
                short = max(first.getLength(), second.getLength()) < _LONGEST_PART
                if short and slip.getToNode() is second.getToNode():
                    edges |= {first, second, slip}
    return edges


class _Joiner:
    """Joins across the shortest edges first."""

    def __init__(self, net: Any, kinds: Kinds, join: bool) -> None:
        self._net, self._kinds, self._join = net, kinds, join
        self._ring = {edge for circle in net.getRoundabouts() for edge in circle.getEdges()}
        self._corners = _cut_corners(net)
        self.left: dict[str, str] = {}

    def clusters(self, seeds: list[Any]) -> list[Cluster]:
        groups = {node: frozenset([node]) for node in seeds}
        inner: set[Any] = set()
        tried: set[Any] = set()
        while self._join and (edges := self._short_edges(groups, tried)):
            for edge in edges:
                tried.add(edge)
                ends = edge.getFromNode(), edge.getToNode()
                nodes = frozenset().union(*(groups.get(node, [node]) for node in ends))
                if self._holds_nobody(edge) or self._is_small(nodes, inner | {edge}):
                    inner.add(edge)
                    groups.update(dict.fromkeys(nodes, nodes))
        made = (self._cluster(nodes, inner) for nodes in dict.fromkeys(groups.values()))
        return [cluster for cluster in made if cluster]

    def _short_edges(self, nodes: Collection[Any], tried: set[Any]) -> list[Any]:
        near = {edge for node in nodes for edge in roads(node.getIncoming() + node.getOutgoing())}
        short = [edge for edge in near - tried if self._is_short(edge)]
        return sorted(short, key=lambda edge: (edge.getLength(), edge.getID()))

    def _longest(self, edge: Any) -> float:
        sizes = self._kinds.sizes
        return max((s.length for s in sizes if any(map(edge.allows, s.vclasses))), default=0.0)

    def _holds_nobody(self, edge: Any) -> bool:
        return bool(edge.getLength() < self._longest(edge) + _SPARE)

    def _is_short(self, edge: Any) -> bool:
        """Too short to stop on, between two junctions that could be joined."""
        for node in edge.getFromNode(), edge.getToNode():
            dead_end = all(link.getDirection() in "tT" for link in _links(node))
            if dead_end or _obstacle(node):
                return False
        stopping = min(edge.getSpeed(), _TOWN_SPEED) ** 2 / (2 * _BRAKING) + _SPARE
        needed = _LONGEST_PART if edge.getID() in self._ring else stopping
        short = edge.getLength() < needed or edge in self._corners or self._holds_nobody(edge)
        return self._longest(edge) > 0 and short

    def _ways(self, nodes: Collection[Any], inner: set[Any]) -> list[Way] | None:
        ordered = sorted(nodes, key=lambda node: node.getID())
        return find_ways(self._net, ordered, inner, self._kinds.vclasses)

    def _is_small(self, nodes: Collection[Any], inner: set[Any]) -> bool:
        ways = self._ways(nodes, inner)
        return ways is not None and len(ways) <= _FEW_WAYS

    def _cluster(self, nodes: Collection[Any], inner: set[Any]) -> Cluster | None:
        ways = self._ways(nodes, inner)
        if ways is None or len(ways) > _MOST_WAYS:
            reason = f"it and the junctions too close to it have over {_MOST_WAYS} paths"
            self.left |= {node.getID(): reason for node in nodes if has_conflicts(node)}
            return None
        if not ways:
            self.left |= {node.getID(): "none of the vehicles may use it" for node in nodes}
            return None
        ranked = sorted(nodes, key=lambda n: (not lights(n), -len(_links(n)), n.getID()))
        own = frozenset(edge for edge in inner if edge.getToNode() in nodes)
        return Cluster(ranked[0].getID(), tuple(ranked), own, tuple(ways))


def divide(net: Any, junctions: tuple[str, ...], kinds: Kinds, join: bool = True) -> Division:
    """`junctions` is signals, all or ids. Without `join`, each is a zone with lights."""
    wanted = dict.fromkeys(_asked_for(net, junctions))
    if join and junctions == ("all",):
        wanted |= dict.fromkeys(filter(_is_turning_place, net.getNodes()))
    by_light: dict[str, list[Any]] = {}
    for node in net.getNodes():
        for light in lights(node):
            by_light.setdefault(light, []).append(node)
    joiner = _Joiner(net, kinds, join)
    left = joiner.left
    while True:
        left |= {node.getID(): why for node in wanted if (why := _obstacle(node))}
        clusters = joiner.clusters([node for node in wanted if node.getID() not in left])
        # A signal programme is switched off whole, so all its junctions are taken.
        taken = [node for cluster in clusters for node in cluster.nodes]
        sharing = [each for node in taken for light in lights(node) for each in by_light[light]]
        if all(node in wanted for node in sharing):
            ordered = sorted(clusters, key=lambda cluster: cluster.name)
            return Division(tuple(ordered), dict(sorted(left.items())))
        wanted |= dict.fromkeys(sharing)
