"""Unit-demand markets whose values and prices are SMT-LIB terms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from verify.solver import smt

Terms = Sequence[str]


def _utility(row: Terms, prices: Terms, item: int | None) -> str:
    return "0" if item is None else f"(- {row[item]} {prices[item]})"


def demands(row: Terms, prices: Terms, item: int | None, among: Sequence[int]) -> str:
    """That one item, or None for nothing, is among a buyer's best."""
    own = _utility(row, prices, item)
    return smt.all_of(f"(>= {own} {_utility(row, prices, other)})" for other in (None, *among) if other != item)


def may_take(row: Terms, prices: Terms, item: int | None, among: Sequence[int]) -> str:
    """The same under ties no-waste."""
    return smt.all_of([demands(row, prices, item, among), *([] if item is None else [f"(> {row[item]} 0)"])])


def walrasian(values: Sequence[Terms], prices: Terms, holds: Sequence[int | None]) -> str:
    items = range(len(prices))
    signs = [f"({'>=' if j in holds else '='} {prices[j]} 0)" for j in items]
    return smt.all_of([*signs, *(demands(row, prices, item, items) for row, item in zip(values, holds))])


def runs(values: Sequence[Terms], prices: Terms) -> Iterator[tuple[str, str]]:
    """Every run under static prices and ties no-waste: the condition that it is legal, and its welfare."""

    def extend(buyers: list[int], items: list[int], legal: list[str], gains: list[str]) -> Iterator[tuple[str, str]]:
        if not buyers:
            yield smt.all_of(legal), smt.sum_of(gains)
        for i in buyers:
            for item in (None, *(j for j in items if values[i][j] != "0")):
                others, left = [b for b in buyers if b != i], [j for j in items if j != item]
                gain = [] if item is None else [values[i][item]]
                yield from extend(others, left, [*legal, may_take(values[i], prices, item, items)], gains + gain)

    return extend(list(range(len(values))), list(range(len(prices))), [], [])
