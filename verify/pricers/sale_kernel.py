"""The compiled twin of `matching.prices_of` at Δ = 1, in time quadratic in the number of items.

The matching's duals make every edge of the relation graph non-negative. An edge is then on a zero cycle exactly
when it is tight and inside a strong component of the tight edges, and Price-Items becomes Dijkstra's algorithm.
"""

from __future__ import annotations

import numpy as np

from verify.market.matching_kernel import Matching
from verify.runtime.jit import Ints, compiled, for_type, zeros


@compiled
def _components(weights: Ints, columns: Ints, owner: Ints, utility: Ints, price: Ints, scratch: Ints) -> None:
    """Tarjan's algorithm on the tight edges. scratch[0] gets component numbers, which fall along those edges."""
    component, index, low, resume, path, waiting = (
        scratch[0],
        scratch[1],
        scratch[2],
        scratch[3],
        scratch[4],
        scratch[5],
    )
    size, visited, finished, pending = len(columns), 0, 0, 0
    for root in range(size):
        depth = -1 if index[root] else 0
        path[0] = root
        while depth >= 0:
            a = path[depth]
            if not index[a]:
                visited += 1
                index[a] = low[a] = visited
                waiting[pending] = a
                pending += 1
            values, own, b = weights[owner[a]], utility[owner[a]], resume[a]
            while b < size:
                if own + price[b] == values[columns[b]]:
                    if not index[b]:
                        break
                    if not component[b]:
                        low[a] = min(low[a], low[b])
                b += 1
            resume[a] = b
            if b < size:
                depth += 1
                path[depth] = b
                continue
            depth -= 1
            if low[a] == index[a]:
                finished += 1
                while not component[a]:
                    pending -= 1
                    component[waiting[pending]] = finished


@compiled
def _price_items(
    weights: Ints, columns: Ints, owner: Ints, utility: Ints, price: Ints, component: Ints, posted: Ints, order: Ints
) -> None:
    """posted[b] = minus the distance to b when weights are multiplied by size + 1, and ε is 1."""
    size = len(columns)
    potential = price * (size + 1) - component
    a = -1
    for still_open in range(size, 0, -1):
        values, own = weights[owner[a]], utility[owner[a]]
        base = posted[a] - (own + price[a]) * (size + 1) + 1
        nearest, least = 0, potential[0]
        for position in range(still_open):
            b = order[position]
            value = values[columns[b]]
            if a >= 0 and (component[a] != component[b] or own + price[b] != value):
                posted[b] = max(posted[b], base + value * (size + 1))
            if position == 0 or potential[b] - posted[b] < least:
                nearest, least = position, potential[b] - posted[b]
        a, order[nearest] = order[nearest], order[still_open - 1]


def good_prices(matching: Matching) -> Ints:
    """A price for each of `matching.columns`, in units of 1 / (their number + 1)."""
    weights, columns = matching.weights, matching.columns
    state = weights, columns, matching.row_of[columns], matching.utility, matching.price[columns]
    scratch, posted = zeros(6, len(columns)), np.zeros(len(columns), weights.dtype)
    if len(columns):
        for_type(_components, weights)(*state, scratch)
        component = scratch[0].astype(weights.dtype)
        for_type(_price_items, weights)(*state, component, posted, np.arange(len(columns), dtype=np.int64))
    return posted
