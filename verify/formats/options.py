"""What the user says about how a file is to be read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from verify.market.market import Buyer, Market
from verify.market.valuations import Additive, KDemand, UnitDemand, Valuation
from verify.runtime.errors import InputError

FORMATS = ("json", "matrix", "nested", "fairpyx", "csv", "tsv", "text", "xlsx", "table", "bids", "cats")
TABLE_TYPES = ("unit-demand", "k-demand", "additive")
_LAYOUT = ("header", "names", "skip_rows", "decimal")


@dataclass(frozen=True)
class Options:
    format: str | None = None
    type: str | None = None
    k: int | None = None
    transpose: bool = False
    header: bool | None = None
    names: bool | None = None
    skip_rows: int | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None

    def refuse(self, what: str, *keys: str) -> None:
        """An option that cannot apply is an error, never ignored."""
        for key in keys:
            if getattr(self, key) is not getattr(Options, key):
                raise InputError(f"--{key.replace('_', '-')} does not apply to {what}; leave it out")

    def refuse_layout(self, what: str) -> None:
        self.refuse(what, *_LAYOUT)

    def refuse_type(self, what: str) -> None:
        self.refuse(what, "type", "k", "transpose")

    @property
    def kind(self) -> str:
        kind = self.type or ("unit-demand" if self.k is None else "k-demand")
        if (kind == "k-demand") != (self.k is not None):
            raise InputError("--type k-demand needs --k" if self.k is None else f"--k does not go with --type {kind}")
        return kind

    def market(self, items: Iterable[str], rows: Iterable[tuple[str, Mapping[str, Fraction]]]) -> tuple[Market, str]:
        """The market of a value table, and its buyers' type in words."""
        kind = self.kind

        def valuation(values: Mapping[str, Fraction]) -> Valuation:
            wanted = {item: value for item, value in values.items() if value}
            if self.k is not None:
                return KDemand(self.k, wanted)
            return Additive(wanted) if kind == "additive" else UnitDemand(wanted)

        market = Market(items, [Buyer(name, valuation(values)) for name, values in rows])
        return (
            market,
            f"{kind if self.k is None else f'{self.k}-demand'} buyers in {'columns' if self.transpose else 'rows'}",
        )
