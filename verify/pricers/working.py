"""How a pricer arrived at its prices, for `--explain` and the HTML page."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from verify.runtime.errors import InputError


class PricerFailure(InputError):
    """A pricer raised an error, or posted offers that cannot be posted."""


@dataclass(frozen=True)
class Arc:
    """An edge of a pricer's graph, between positions in `Explanation.vertices`."""

    tail: int
    head: int
    weight: Fraction | None
    removed: bool = False


@dataclass(frozen=True)
class Explanation:
    graph: str
    vertices: tuple[str, ...]
    owners: tuple[str | None, ...]
    edges: tuple[Arc, ...]
    quantities: tuple[tuple[str, Fraction], ...]
