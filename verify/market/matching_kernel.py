"""The compiled twin of `matching.plain_matching`, which keeps its dual prices so that it can be repaired."""

from __future__ import annotations

from typing import Any

import numpy as np

from verify.market.numbers import INT64_SAFE
from verify.runtime.clock import tick
from verify.runtime.errors import Disagreement
from verify.runtime.jit import Ints, compiled, for_type


def as_array(weights: Any) -> Ints:
    """Machine integers where they provably suffice, else Python's.

    Each augmentation raises a price by at most the largest weight W, and there are at most 2N in the life
    of a matching with N columns. Posted prices are then multiplied by N + 1, so 8·(N + 1)²·W bounds it all.
    """
    try:
        array = np.ascontiguousarray(weights, dtype=np.int64)
    except OverflowError:
        return np.array(weights, dtype=object)
    fits = 8 * (max(array.shape) + 1) ** 2 * int(array.max(initial=0)) < INT64_SAFE
    return array if fits else array.astype(object)


@compiled
def _augment(
    weights: Ints, start: int, columns: Ints, price: Ints, utility: Ints, row_of: Ints, column_of: Ints
) -> None:
    """Match row `start` by a shortest path through `columns`, preferring a free column among ties."""
    order = columns.copy()
    distance = price.copy()
    reached_from = row_of.copy()
    still_open = len(order)
    i, base, j = start, price[0] * 0, -1
    while i >= 0:
        values = weights[i]
        nearest, least = -1, base
        for position in range(still_open):
            k = order[position]
            through = base + price[k] - values[k]
            if j < 0 or through < distance[k]:
                distance[k] = through
                reached_from[k] = i
            if nearest < 0 or distance[k] < least or (distance[k] == least and row_of[k] < 0):
                nearest, least = position, distance[k]
        j = order[nearest]
        still_open -= 1
        order[nearest], order[still_open] = order[still_open], j
        i = row_of[j]
        if i >= 0:
            base = least + utility[i]
    for position in range(still_open + 1, len(order)):
        k = order[position]
        price[k] += distance[j] - distance[k]
        utility[row_of[k]] -= distance[j] - distance[k]
    utility[start] = -distance[j]
    while j >= 0:
        i = reached_from[j]
        row_of[j] = i
        column_of[i], j = j, column_of[i]


@compiled
def _supported(weights: Ints, price: Ints, utility: Ints, row_of: Ints, column_of: Ints) -> bool:
    """Whether the duals prove the matching optimal."""
    sound = True
    for j in range(weights.shape[1]):
        sound &= price[j] == 0 if row_of[j] < 0 else price[j] >= 0 and column_of[row_of[j]] == j
    for i in range(weights.shape[0]):
        sound &= row_of[column_of[i]] == i and utility[i] + price[column_of[i]] == weights[i, column_of[i]]
        for j in range(weights.shape[1]):
            sound &= utility[i] + price[j] >= weights[i, j]
    return sound


class Matching:
    """A best matching of every row, with duals: utility[i] + price[j] ≥ weights[i, j], with equality on its pairs."""

    def __init__(self, weights: Ints) -> None:
        rows, width = weights.shape
        self.weights = weights
        self.columns = np.arange(width, dtype=np.int64)
        self.price, self.utility = np.zeros(width, weights.dtype), np.zeros(rows, weights.dtype)
        self.row_of, self.column_of = np.full(width, -1, np.int64), np.full(rows, -1, np.int64)
        for row in range(rows):
            tick()
            self._match(row)
        if not for_type(_supported, weights)(weights, self.price, self.utility, self.row_of, self.column_of):
            raise Disagreement("the compiled matching is not supported by its own dual prices")

    def _match(self, row: int) -> None:
        augment = for_type(_augment, self.weights)
        augment(self.weights, row, self.columns, self.price, self.utility, self.row_of, self.column_of)

    def remove(self, row: int, column: int) -> None:
        """Take a row and a column out of a square matching, and repair it with at most one augmenting path."""
        freed_row, freed_column = int(self.row_of[column]), int(self.column_of[row])
        self.columns = self.columns[self.columns != column]
        self.row_of[freed_column] = self.row_of[column] = self.column_of[row] = self.column_of[freed_row] = -1
        if freed_row != row:
            self._match(freed_row)
