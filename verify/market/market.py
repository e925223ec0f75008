"""A market: named items, and named buyers with valuations."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from verify.market import fields
from verify.market.forms import MAX_TABLE_ITEMS
from verify.market.numbers import Number, common_denominator
from verify.market.sets import mask_of
from verify.market.valuations import Additive, Bundles, KDemand, UnitDemand, Valuation
from verify.runtime.errors import InputError, TooLarge, at, quote, unknown

MAX_SIDE = 4000
MAX_GENERAL_BUYERS = 256
MAX_BID_ITEMS = 256
MAX_TABLE_CELLS = 1 << 22
MAX_MATCHING_CELLS = 25_000_000


@dataclass(frozen=True)
class Buyer:
    name: str
    valuation: Valuation


@dataclass(frozen=True, init=False)
class Market:
    """
    >>> market = Market(["a", "b"], [Buyer("Alice", UnitDemand({"a": 6, "b": "7/2"}))])
    >>> market.buyers[0].valuation.value(["a", "b"])
    Fraction(6, 1)
    """

    items: tuple[str, ...]
    buyers: tuple[Buyer, ...]
    name: str | None
    read_as: str | None = field(compare=False, repr=False)
    """How a file in another format was understood."""

    def __init__(self, items: Iterable[str], buyers: Iterable[Buyer], name: str | None = None) -> None:
        object.__setattr__(self, "read_as", None)
        with at("items"):
            object.__setattr__(self, "items", fields.names(items))
        with at("buyers"):
            object.__setattr__(self, "buyers", tuple(fields.sequence(buyers)))
            if not all(isinstance(b, Buyer) and isinstance(b.valuation, Valuation) for b in self.buyers):
                raise InputError("expected Buyer(name, valuation) objects")
            fields.names(self.buyer_names)
        with at("name"):
            object.__setattr__(self, "name", fields.name(name) if name not in (None, "") else None)
        self._check_size()
        known = set(self.items)
        for buyer in self.buyers:
            if not known.issuperset(buyer.valuation.mentions()):
                with at(f"buyer {quote(buyer.name)}"):
                    raise unknown("item", next(i for i in buyer.valuation.mentions() if i not in known), self.items)
        object.__setattr__(self, "_scale", common_denominator(chain(*(b.valuation.numbers() for b in self.buyers))))

    def _check_size(self) -> None:
        n, m = len(self.buyers), len(self.items)
        check_sides(n, m)
        valuations = [buyer.valuation for buyer in self.buyers]
        by_item = [v for v in valuations if isinstance(v, UnitDemand | KDemand | Additive)]
        if len(by_item) == n:
            places = sum(min(v.demand, m) for v in by_item)
            if places * m > MAX_MATCHING_CELLS:
                raise TooLarge(
                    f"the buyers want {places:,} items in all, of {m:,}; "
                    f"the limit for the product of the two is {MAX_MATCHING_CELLS:,}"
                )
            return
        tabled = [b for b in self.buyers if not isinstance(b.valuation, UnitDemand | KDemand | Additive | Bundles)]
        if tabled and m > MAX_TABLE_ITEMS:
            raise TooLarge(
                f"buyer {quote(tabled[0].name)}: the market has {m} items; "
                f"the limit with {tabled[0].valuation.kind} buyers is {MAX_TABLE_ITEMS}"
            )
        if m > MAX_BID_ITEMS:
            raise TooLarge(f"the market has {m:,} items; the limit with bundles buyers is {MAX_BID_ITEMS}")
        most = min(MAX_GENERAL_BUYERS, MAX_TABLE_CELLS >> m) if tabled else MAX_GENERAL_BUYERS
        if n > most:
            raise TooLarge(f"the market has {n:,} buyers; the limit for these types with {m} items is {most}")

    @classmethod
    def from_matrix(cls, values: Iterable[Sequence[Number]], name: str | None = None) -> Market:
        """Unit-demand buyers in rows, named 1, 2, ...; items in columns, named a, b, ..."""
        rows = [fields.sequence(row) for row in values]
        items = item_names(len(rows[0]) if rows else 0)
        buyers = []
        for number, row in enumerate(rows, 1):
            with at(f"row {number}"):
                if len(row) != len(items):
                    raise InputError(f"it has {len(row)} values and row 1 has {len(items)}")
                buyers.append(Buyer(str(number), UnitDemand({i: v for i, v in zip(items, row) if str(v) != "0"})))
        return cls(items, buyers, name)

    def with_source(self, read_as: str | None) -> Market:
        noted = copy(self)
        object.__setattr__(noted, "read_as", read_as)
        return noted

    @property
    def buyer_names(self) -> tuple[str, ...]:
        return tuple(buyer.name for buyer in self.buyers)

    @property
    def scale(self) -> int:
        """The least factor that makes every number in the market whole."""
        scale: int = vars(self)["_scale"]
        return scale

    def item_mask(self, items: Iterable[str]) -> int:
        return _mask("item", self.items, items)

    def buyer_mask(self, buyers: Iterable[str]) -> int:
        return _mask("buyer", self.buyer_names, buyers)

    def to_dict(self) -> dict[str, Any]:
        """The market file."""
        buyers = [{"name": buyer.name, **buyer.valuation.to_dict()} for buyer in self.buyers]
        return {**({"name": self.name} if self.name else {}), "items": list(self.items), "buyers": buyers}


def _mask(what: str, known: Sequence[str], names: Iterable[str]) -> int:
    listed = fields.names(names)
    for name in listed:
        if name not in known:
            raise unknown(what, name, known)
    return mask_of(map(known.index, listed))


def check_sides(buyers: int, items: int) -> None:
    for count, what in ((buyers, "buyers"), (items, "items")):
        if count > MAX_SIDE:
            raise TooLarge(f"the market has {count:,} {what}; the limit is {MAX_SIDE:,}")


def item_names(count: int) -> list[str]:
    """Names for items that came without any."""
    return [chr(ord("a") + j) if count <= 26 else f"g{j + 1}" for j in range(count)]
