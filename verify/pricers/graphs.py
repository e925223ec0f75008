"""The graph algorithms that the pricers share, on vertices 0, 1, ... and whole weights.

networkx does the work. Shortest paths and the topological order also have a few-line twin for tiny graphs,
because the adversary asks for prices in thousands of states, and loading networkx doubles a small job's time.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from verify.runtime.clock import tick

if TYPE_CHECKING:
    import networkx as nx

Edge = tuple[int, int]
Edges = dict[Edge, int]
TINY = 16


class NegativeCycle(Exception):
    def __init__(self, cycle: list[int]) -> None:
        super().__init__(cycle)
        self.cycle = cycle


def _digraph(size: int, edges: Edges) -> nx.DiGraph[int]:
    import networkx as nx

    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(size))
    graph.add_weighted_edges_from((a, b, weight) for (a, b), weight in edges.items())
    return graph


def distances(size: int, edges: Edges) -> Edges:
    """The length of the shortest path between each pair that has one. No cycle may be negative."""
    if size <= TINY:
        far = 2 * sum(map(abs, edges.values())) + 2
        table = [[0 if a == b else edges.get((a, b), far) for b in range(size)] for a in range(size)]
        for via, onward in enumerate(table):
            for row in table:
                there = row[via]
                for b, further in enumerate(onward):
                    if there + further < row[b]:
                        row[b] = there + further
        return {(a, b): d for a, row in enumerate(table) for b, d in enumerate(row) if 2 * d < far}
    import networkx as nx

    graph, found = _digraph(size, edges), {}
    for a in range(size):
        tick()
        found.update({(a, b): int(d) for b, d in nx.single_source_bellman_ford_path_length(graph, a).items()})
    return found


def price_items(size: int, edges: Edges) -> list[int]:
    """The paper's Price-Items: each price is minus the distance from a dummy that has a 0-edge to every vertex."""
    if size <= TINY:
        prices = [0] * size
        for _ in range(size + 1):
            before = prices.copy()
            for (a, b), weight in edges.items():
                if prices[a] - weight > prices[b]:
                    prices[b] = prices[a] - weight
            if prices == before:
                return prices
    import networkx as nx

    graph = _digraph(size + 1, edges | {(size, b): 0 for b in range(size)})
    try:
        distance = nx.single_source_bellman_ford_path_length(graph, size)
    except nx.NetworkXUnbounded:
        raise NegativeCycle(nx.find_negative_cycle(graph, size)) from None
    return [-int(distance[b]) for b in range(size)]


def order_without_cycles(size: int, arcs: Collection[Edge]) -> list[int]:
    """Drop every arc that lies on a cycle, and sort what is left topologically, least vertex first."""
    if size <= TINY:
        paths = distances(size, dict.fromkeys(arcs, 1))
        kept, waiting, order = [(a, b) for a, b in arcs if (b, a) not in paths], set(range(size)), []
        while waiting:
            order.append(min(waiting - {b for a, b in kept if a in waiting}))
            waiting.remove(order[-1])
        return order
    import networkx as nx

    graph = _digraph(size, dict.fromkeys(arcs, 1))
    component = {a: c for c, group in enumerate(nx.strongly_connected_components(graph)) for a in group}
    graph.remove_edges_from([(a, b) for a, b in arcs if component[a] == component[b]])
    return list(nx.lexicographical_topological_sort(graph))
