"""A whole certificate: its proofs must establish exactly what its top-level keys state."""

from fractions import Fraction
from typing import Any, NamedTuple

from . import lower, upper
from .market import Market, singles
from .reading import Exact, Unreadable, array, at, need, number, record, table

FORMAT = 1
WEAKER = {  # a seller under each scheme can do all that one under these can
    "static-item": ("static-item",),
    "dynamic-item": ("static-item", "dynamic-item"),
    "static-bundle": ("static-item", "static-bundle"),
    "dynamic-bundle": ("static-item", "dynamic-item", "static-bundle", "dynamic-bundle"),
}


class Established(NamedTuple):
    buyers: int
    items: int
    optimum: Fraction
    claims: tuple[tuple[str, Fraction, Fraction], ...]

    def sentences(self) -> list[str]:
        lines = [f"In its market (buyers: {self.buyers}, items: {self.items}) the optimum is {self.optimum}."]
        for scheme, least, most in self.claims:
            amount = f"exactly {least}" if least == most else f"at least {least} and at most {most}"
            lines.append(f"Over every order and tie-break, the best {scheme} prices guarantee {amount}.")
        return lines


def _scheme(entry: Any) -> str:
    scheme = table(entry).get("scheme")
    need(isinstance(scheme, str) and scheme in WEAKER, "unknown scheme")
    return str(scheme)


def check(document: Any) -> Established:
    """What a parsed certificate proves. Raises Invalid, naming the failing step, or Unreadable."""
    if "buyers" in table(document) and "claims" not in document:
        raise Unreadable("it is a market file, not a certificate")
    version = document.get("format")
    need(type(version) is int and version == FORMAT, f"unknown format; this checker reads format {FORMAT}")
    keys = "format", "market", "optimum", "claims", "strategies", "bounds"
    _, market_file, stated, claims, strategies, bounds = record(document, *keys)
    with at("market"):
        market = Market(market_file)
    with at("optimum"):
        optimum = market.optimum(market.everyone, singles(market.everything))
        need(number(stated) == optimum, f"it is {optimum}, not {number(stated)}")

    reached: dict[str, Exact] = dict.fromkeys(WEAKER, 0)
    for position, strategy in enumerate(array(strategies), 1):
        with at(f"strategy {position}"):
            scheme = _scheme(strategy)
            reached[scheme] = max(reached[scheme], lower.guarantee(market, strategy, scheme))
    capped = dict.fromkeys(WEAKER, optimum)
    for position, proof in enumerate(array(bounds), 1):
        with at(f"bound {position}"):
            scheme = _scheme(proof)
            capped[scheme] = min(capped[scheme], upper.bound(market, proof, scheme))

    established = []
    for position, claim in enumerate(array(claims), 1):
        with at(f"claim {position}"):
            scheme, (least, most) = _scheme(claim), map(number, record(claim, "scheme", "lower", "upper")[1:])
            best = max(reached[other] for other in WEAKER[scheme])
            need(least <= best, f"the strategies guarantee {best}, not {least}")
            tightest = min(value for other, value in capped.items() if scheme in WEAKER[other])
            need(most >= tightest, f"the upper bound proved is {tightest}, not {most}")
            established.append((scheme, Fraction(least), Fraction(most)))
    need(established, "it claims nothing")
    return Established(len(market.buyers), len(market.items), Fraction(optimum), tuple(established))
