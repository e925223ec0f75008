"""The protocol for a user's own pricer, and the checks on any offers that come from outside."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from verify.game.offers import Policy, Posted
from verify.market import fields
from verify.market.market import Market
from verify.market.numbers import exact
from verify.market.sets import pick
from verify.pricers.working import PricerFailure
from verify.runtime.errors import InputError, at, quote
from verify.runtime.plugins import users_code


@dataclass(frozen=True)
class Offer:
    """An item, or a bundle of items, at a price."""

    items: tuple[str, ...]
    price: Fraction


Offers = Mapping[Any, Any] | Iterable[Any]
"""{item: price}, where a tuple of items is a bundle; or Offer objects, (items, price) pairs, or their JSON."""


@dataclass(frozen=True)
class State:
    """What a pricer sees: who is still to come, what is unsold, and what it chose to remember."""

    market: Market
    buyers: tuple[str, ...]
    items: tuple[str, ...]
    memory: Hashable = None


@dataclass(frozen=True)
class Posting:
    """Offers, and a hashable memory that the pricer gets back in the next state."""

    offers: Offers
    memory: Hashable = None


CustomPricer = Callable[[State], Offers | Posting]


def _pair(entry: object) -> tuple[Any, Any]:
    if isinstance(entry, Offer):
        return entry.items, entry.price
    if isinstance(entry, Mapping) and entry.keys() == {"items", "price"}:
        return entry["items"], entry["price"]
    if isinstance(entry, tuple | list) and len(entry) == 2:
        return entry[0], entry[1]
    raise InputError(f"expected items and a price, found {quote(entry)}")


def to_posted(market: Market, offers: object, unsold: int) -> Posted:
    """Check offers in the market's own names and units. Items in no offer are withheld."""
    if isinstance(offers, str) or not isinstance(offers, Iterable):
        raise InputError(f"expected prices such as {{item: price}}, found {quote(offers)}")
    checked, used = [], 0
    for names, price in map(_pair, offers.items() if isinstance(offers, Mapping) else offers):
        listed = [names] if isinstance(names, str) else fields.sequence(names)
        mask = market.item_mask(listed)
        if not mask:
            raise InputError("an offer holds no items")
        for clash, fault in ((mask & used, "is in two offers"), (mask & ~unsold, "is already sold")):
            if clash:
                raise InputError(f"item {quote(pick(market.items, clash)[0])} {fault}")
        with at(f"the price of {quote('+'.join(listed))}"):
            checked.append((mask, exact(price) * market.scale))
        used |= mask
    return Posted.of(checked)


def build(market: Market, function: CustomPricer) -> Policy:
    """The adversary folds equal states, which is sound only for a function of the state; so it is asked twice."""
    buyer_names = market.buyer_names

    def ask(state: State, items: int) -> tuple[Posted, Hashable]:
        with users_code("it"):
            answer = function(state)
            offers, memory = (answer.offers, answer.memory) if isinstance(answer, Posting) else (answer, None)
            offers = offers if isinstance(offers, Mapping | str) or not isinstance(offers, Iterable) else list(offers)
        try:
            hash(memory)
        except TypeError:
            raise InputError("its memory is not hashable; use tuples and frozensets") from None
        return to_posted(market, offers, items), memory

    def policy(buyers: int, items: int, memory: Hashable) -> tuple[Posted, Hashable]:
        state = State(market, pick(buyer_names, buyers), pick(market.items, items), memory)
        try:
            answer = ask(state, items)
            if answer != ask(state, items):
                raise InputError("it gave two different answers in one state; keep what it remembers in Posting.memory")
        except InputError as error:
            raise PricerFailure(str(error)) from error
        return answer

    return policy
