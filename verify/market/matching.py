"""Maximum-weight bipartite matching on whole numbers, by shortest augmenting paths."""

from __future__ import annotations

from collections.abc import Sequence

from verify.runtime.clock import tick

Matrix = Sequence[Sequence[int]]
PLAIN_WORK = 1_000_000  # rows² × columns below which loading the compiled version costs more than it saves


def best_matching(weights: Matrix) -> list[tuple[int, int]]:
    """(row, column) pairs of the greatest total weight. Every line of the shorter side is matched."""
    if not weights or not weights[0]:
        return []
    if len(weights) > len(weights[0]):
        return sorted((i, j) for j, i in best_matching(list(zip(*weights))))
    if len(weights) ** 2 * len(weights[0]) <= PLAIN_WORK:
        return list(enumerate(plain_matching(weights)))
    from verify.market.matching_kernel import Matching, as_array

    return list(enumerate(Matching(as_array(weights)).column_of.tolist()))


def plain_matching(weights: Matrix) -> list[int]:
    """The column of each row, given no more rows than columns."""
    width = len(weights[0])
    price, utility = [0] * width, [0] * len(weights)
    row_of, column_of = [-1] * width, [-1] * len(weights)
    for start, row in enumerate(weights):
        tick()
        distance = [p - w for p, w in zip(price, row)]
        reached_from, open_columns, closed = [start] * width, list(range(width)), []
        while True:
            j = min(open_columns, key=distance.__getitem__)
            i = row_of[j]
            if i < 0:
                break
            open_columns.remove(j)
            closed.append(j)
            base, values = distance[j] + utility[i], weights[i]
            for k in open_columns:
                if base + price[k] - values[k] < distance[k]:
                    distance[k], reached_from[k] = base + price[k] - values[k], i
        for k in closed:
            price[k] += distance[j] - distance[k]
            utility[row_of[k]] -= distance[j] - distance[k]
        utility[start] = -distance[j]
        while j >= 0:
            i = row_of[j] = reached_from[j]
            column_of[i], j = j, column_of[i]
    return column_of


def first_matching(weights: Matrix) -> list[int]:
    """Of the best perfect matchings of a square matrix, the first in file order."""
    size = len(weights)
    unit = size**size
    ranked = [[w * unit - j * size ** (size - 1 - i) for j, w in enumerate(row)] for i, row in enumerate(weights)]
    return plain_matching(ranked) if size else []
