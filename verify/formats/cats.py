"""Files of the Combinatorial Auction Test Suite. Bids that share a dummy good are one bidder's XOR bids."""

from __future__ import annotations

import re
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from verify.formats.cells import MAX_ROWS
from verify.market.market import MAX_GENERAL_BUYERS, Buyer, Market, check_sides
from verify.market.numbers import exact, whole
from verify.market.valuations import Bundles
from verify.runtime.errors import InputError, TooLarge, at, quote

_MAX_LINKED = 1000


class _Bid(NamedTuple):
    line: int
    price: Fraction
    goods: frozenset[int]


def recognises(text: str) -> bool:
    return all(
        re.search(rf"(?im)^[^\S\n]*{word}[^\S\n]+\d+[^\S\n]*(%.*)?$", text[:100_000]) for word in ("goods", "bids")
    )


def _bid(line: int, words: list[str], goods: int, dummies: int | None) -> _Bid:
    if words[-1] != "#" or words.count("#") > 1 or len(words) < 3:
        raise InputError("a bid is written as: id, price, goods, #. Is the file cut off?")
    whole(words[0])
    price, wanted = exact(words[1]), [whole(word) for word in words[2:-1]]
    if len(set(wanted)) < len(wanted):
        raise InputError("a good is listed twice; bids on several units are not supported")
    if dummies is not None and max(wanted, default=0) >= goods + dummies > 0:
        raise InputError(f"good {max(wanted)} is beyond the {goods} goods and {dummies} dummies of the header")
    if price and min(wanted, default=goods) >= goods:
        raise InputError("the bid is on no real goods")
    return _Bid(line, price, frozenset(wanted))


def _bidders(bids: list[_Bid], goods: int) -> list[list[_Bid]]:
    """Group bids by their dummies. A group is one XOR bidder only if no two of its bids can win together."""
    groups: list[tuple[set[int], list[_Bid]]] = []
    for bid in bids:
        dummies = {good for good in bid.goods if good >= goods}
        linked = [group for group in groups if group[0] & dummies]
        home = linked[0] if linked else (set[int](), list[_Bid]())
        for other in linked[1:]:
            home[0].update(other[0])
            home[1].extend(other[1])
            groups.remove(other)
        home[0].update(dummies)
        home[1].append(bid)
        groups += [] if linked else [home]
        if len(groups) > 2 * MAX_GENERAL_BUYERS:
            raise TooLarge(f"it has more than the limit of {MAX_GENERAL_BUYERS} bidders")
    for _, group in groups:
        if not frozenset.intersection(*(bid.goods for bid in group)):
            if len(group) > _MAX_LINKED:
                raise TooLarge(f"more than the limit of {_MAX_LINKED:,} bids are linked by several dummy goods")
            for first, second in combinations(group, 2):
                if not first.goods & second.goods:
                    raise InputError(
                        f"lines {first.line} and {second.line}: dummy goods link these bids, yet both can win; "
                        "only XOR bidders are supported, not OR* constraints"
                    )
    return [group for _, group in groups]


def read(text: str) -> tuple[Market, list[str]]:
    if text.count("\n") > MAX_ROWS:
        raise TooLarge(f"it has more than the limit of {MAX_ROWS:,} lines")
    header: dict[str, int] = {}
    bids: list[_Bid] = []
    notes = []
    for line, content in enumerate(text.split("\n"), 1):
        words = content.partition("%")[0].replace("#", " # ").split()
        key = words[0].casefold() if words else ""
        with at(f"line {line}"):
            if key == "maximums":
                raise InputError("a maximums line marks a multi-unit auction, which is not supported")
            if key in ("goods", "bids", "dummy") and len(words) == 2:
                if key in header or bids:
                    raise InputError(f"{quote(key)} belongs once in the header, before the bids")
                header[key] = whole(words[1])
                check_sides(0, header.get("goods", 0))
            elif words and "goods" in header:
                bids.append(_bid(line, words, header["goods"], header.get("dummy")))
            elif words and (header or words[-1] == "#"):
                raise InputError('expected "goods N" before the bids')
            elif words:
                notes.append(f"line {line} taken as a title")
    if "goods" not in header:
        raise InputError('it has no line "goods N", so it is no CATS file')
    goods = header["goods"]
    buyers = [
        Buyer(str(i), Bundles(([f"g{good}" for good in sorted(bid.goods) if good < goods], bid.price) for bid in group))
        for i, group in enumerate(_bidders(bids, goods), 1)
    ]
    if header.get("bids", len(bids)) != len(bids):
        notes.append(f"the header declares {header['bids']} bids")
    return Market([f"g{good}" for good in range(goods)], buyers), ["CATS", f"{len(bids)} XOR bids", *notes]
