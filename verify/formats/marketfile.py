"""The market file: a parsed JSON document to a Market. `market.schema.json` describes the same format."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from verify.market import fields
from verify.market.market import Buyer, Market, check_sides
from verify.market.valuations import TYPES
from verify.runtime.errors import InputError, at, quote, unknown

FORMAT = 1
KEYS = {
    "unit-demand": ("values",),
    "k-demand": ("k", "values"),
    "additive": ("values",),
    "budget-additive": ("budget", "values"),
    "coverage": ("weights", "covers"),
    "xos": ("clauses",),
    "bundles": ("bundles",),
    "symmetric": ("by_count",),
    "assignment": ("slots",),
    "matroid-rank": ("bases",),
}


def loosely(word: object) -> str:
    """A key or a type name without its letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]", "", str(word)).casefold()


def one_of(what: str, word: object, known: Sequence[str]) -> str:
    for candidate in known:
        if loosely(candidate) == loosely(word):
            return candidate
    raise unknown(what, word, known)


def keyed(document: object, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, Any]:
    """The object under its proper keys. A key that is unknown, missing or given twice is an error."""
    found: dict[str, Any] = {}
    for written, value in fields.mapping(document).items():
        key = one_of("key", written, [*required, *optional])
        if key in found:
            raise InputError(f"the key {quote(key)} appears twice; remove one")
        found[key] = value
    for key in required:
        if key not in found:
            raise InputError(f"the key {quote(key)} is missing; add it")
    return found


def _buyer(position: int, document: object) -> Buyer:
    with at(f"buyer {position}"):
        head = {loosely(key): value for key, value in fields.mapping(document).items()}
        name = fields.name(head.get("name", str(position)))
    with at(f"buyer {quote(name)}"):
        kind = one_of("type", head.get("type", "unit-demand"), list(KEYS))
        if "type" not in head and head.keys() & {loosely(key) for keys in KEYS.values() for key in keys} - {"values"}:
            raise InputError('the key "type" is missing, and a buyer without one is unit-demand, with "values" alone')
        given = keyed(document, KEYS[kind], ["name", "type", *["values"] * (kind == "matroid-rank")])
        arguments = {key: value for key, value in given.items() if key not in ("name", "type")}
        if "values" in arguments:
            with at("values"):
                fields.mapping(arguments["values"])
        if kind == "bundles":
            with at("bundles"):
                arguments[kind] = [_bid(*entry) for entry in enumerate(fields.sequence(arguments[kind]), 1)]
        return Buyer(name, TYPES[kind](**arguments))


def _bid(position: int, document: object) -> tuple[Any, Any]:
    with at(f"bundle {position}"):
        bid = keyed(document, ["items", "value"])
    return bid["items"], bid["value"]


def from_dict(document: object) -> Market:
    """The market that a market file's JSON document describes."""
    top = keyed(document, ["items", "buyers"], ["name", "format", "$schema"])
    if top.get("format", FORMAT) != FORMAT:
        raise InputError(f"format: this program reads format {FORMAT}, not {quote(top['format'])}; upgrade it")
    with at("items"):
        items = fields.sequence(top["items"])
    with at("buyers"):
        buyers = fields.sequence(top["buyers"])
    check_sides(len(buyers), len(items))
    return Market(items, [_buyer(*entry) for entry in enumerate(buyers, 1)], top.get("name"))
