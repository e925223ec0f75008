"""Assertions for your own test suite. A failure shows the full report, and running out of time is a failure too.

>>> import verify
>>> _ = assert_guarantee(verify.example("three-cycle"), "static-item", exactly="2/3")
"""

from __future__ import annotations

from typing import Any

from verify.api.attacking import attack
from verify.api.results import Attack, Solution
from verify.api.solving import DEFAULT_TIMEOUT, solve
from verify.formats.loading import load
from verify.market import numbers
from verify.market.market import Market
from verify.market.numbers import Number
from verify.runtime.errors import InputError
from verify.runtime.files import StrPath
from verify.search import Campaign, SearchResult, run


def _market(market: Market | StrPath) -> Market:
    return market if isinstance(market, Market) else load(market)


def assert_guarantee(
    market: Market | StrPath,
    scheme: str,
    *,
    at_least: Number | None = None,
    at_most: Number | None = None,
    exactly: Number | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> Solution:
    """Assert a scheme's best guarantee, as a share of the optimum, on the strength of a checked certificate."""
    __tracebackhide__ = True
    if (exactly is None) == (at_least is None and at_most is None):
        raise InputError("give either exactly, or at_least and at_most, or one of those two")
    least = numbers.share(next(bound for bound in (exactly, at_least, 0) if bound is not None))
    most = numbers.share(next(bound for bound in (exactly, at_most, 1) if bound is not None))
    result = solve(_market(market), [scheme], at_least=least if most == 1 else None, timeout=timeout, certificate=True)
    found = result.schemes[scheme]
    if result.certificate is None or result.optimum is None or found.upper is None:
        raise AssertionError(f"time ran out before the claim was certified\n\n{result}")
    if not least <= numbers.ratio(found.lower, result.optimum) <= numbers.ratio(found.upper, result.optimum) <= most:
        wanted = f"exactly {least}" if least == most else f"between {least} and {most}"
        raise AssertionError(f"{scheme} prices are not shown to guarantee {wanted} of the optimum\n\n{result}")
    return result


def assert_withstands(market: Market | StrPath, prices: Any = None, *, at_least: Number = 1, **options: Any) -> Attack:
    """Assert that prices, or `pricer=...`, reach a share of the optimum in every run. Options are those of `attack`."""
    __tracebackhide__ = True
    result = attack(_market(market), prices, at_least=at_least, **options)
    if result.verdict != "holds":
        raise AssertionError(str(result))
    return result


def assert_no_counterexample(**campaign: Any) -> SearchResult:
    """Assert that an exhaustive search, of at least one market, finds none that falls short. Keys are a Campaign's."""
    __tracebackhide__ = True
    result = run(Campaign(**campaign), jobs=1)
    if result.verdict != "holds" or not result.markets:
        raise AssertionError(str(result))
    return result
