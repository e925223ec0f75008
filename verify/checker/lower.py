"""Lower bounds: replay a strategy against every order and tie-break."""

from functools import cache
from typing import Any

from .market import Market, bits
from .reading import Exact, array, at, common, integer, need, number, record

Offers = dict[int, Exact]


def _offers(listed: Any, left: int, bundles: bool) -> Offers:
    offers: Offers = {}
    for entry in array(listed):
        items, price = array(entry, 2)
        need(integer(items, 1, left, "a set of unsold items") & left == items, "an item is sold, or in two offers")
        need(bundles or items.bit_count() == 1, "a bundle is on offer under an item scheme")
        need(number(price) > 0, "a price is not positive")
        offers[items], left = number(price), left ^ items
    return offers


def guarantee(market: Market, strategy: dict[str, Any], scheme: str) -> Exact:
    """The least welfare of any run. The sale ends in a state that has no offers or is not listed."""
    bundles = scheme.endswith("bundle")
    static: Offers = {}
    by_state: dict[tuple[int, int], Offers] = {}
    if scheme.startswith("static"):
        static = _offers(record(strategy, "scheme", "offers")[1], market.everything, bundles)
    else:
        for position, entry in enumerate(array(record(strategy, "scheme", "states")[1]), 1):
            with at(f"state {position}"):
                buyers, left, listed = array(entry, 3)
                state = integer(buyers, 0, market.everyone, "buyers"), integer(left, 0, market.everything, "items")
                need(state not in by_state, "the state is listed twice")
                by_state[state] = _offers(listed, left, bundles)

    @cache
    def worst(buyers: int, left: int) -> Exact:
        offers = by_state.get((buyers, left), static)
        unit = common(*offers.values())  # whole numbers compare faster than fractions
        prices = {block: int(price * unit) for block, price in offers.items()}
        blocks = tuple(sorted(block for block in offers if block & left))
        outcomes = []
        for i in bits(buyers) if blocks else ():
            # Prices are positive, so a set with a useless offer is beaten by the same set without it.
            choices = market.choices(i, blocks)
            market.spend(len(choices))
            utility = {s: worth * unit - sum(prices[b] for b in blocks if b & s) for s, worth in choices.items()}
            best = max(utility.values())
            outcomes += [choices[s] + worst(buyers ^ 1 << i, left ^ s) for s in choices if utility[s] == best]
        return min(outcomes, default=0)

    return worst(market.everyone, market.everything)
