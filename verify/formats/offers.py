"""Prices and partitions as the command line takes them: `a=1,b+c=7`, or a JSON file."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from verify.formats import jsontext
from verify.formats.decoding import decode
from verify.market.market import Market
from verify.runtime.errors import InputError, at, plain, quote
from verify.runtime.files import read_bytes


def _is_file(given: str) -> bool:
    return bool(given) and (given == "-" or not {"=", ","} & set(given) or os.path.exists(given))


def _document(path: str) -> Any:
    with at(plain(path)):
        text = decode(read_bytes(path), None)[0]
        return jsontext.parse(text) if text.lstrip()[:1] in "{[" else text


def _pairs(text: str, option: str, example: str) -> Iterator[tuple[str, str]]:
    for part in filter(str.strip, text.replace("\n", ",").split(",")):
        name, equals, value = part.rpartition("=")
        if not equals:
            raise InputError(f"{option}: {quote(part)} has no = sign; write {example}, or name a JSON file")
        yield name.strip(), value.strip()


def _bundle(text: str, items: Sequence[str]) -> list[str]:
    return [text] if text in items else [name.strip() for name in text.split("+") if name.strip()]


def read_prices(given: str | None, market: Market) -> Any:
    """Offers for `attack`. A file may hold {item: price}, a list of offers, or the JSON of `price` or `solve`."""
    document = _document(given) if given is not None and _is_file(given) else given
    if isinstance(document, str):
        return [(_bundle(name, market.items), price) for name, price in _pairs(document, "prices", "a=1,b+c=7/2")]
    if not isinstance(document, dict):
        return document
    schemes = document.get("schemes")
    holders = [schemes.get("static-item"), schemes.get("static-bundle")] if isinstance(schemes, dict) else [document]
    for holder, key in product(holders, ("prices", "offers")):
        if isinstance(holder, dict) and isinstance(holder.get(key), list | dict):
            return holder[key]
    if isinstance(schemes, dict):
        raise InputError("prices: this solution holds no static prices; solve for static-item or static-bundle")
    return [(_bundle(name, market.items), price) for name, price in document.items()]


def read_partition(given: str | None, market: Market) -> Any:
    """Each buyer's items, for the pricer `half`."""
    document = _document(given) if given is not None and _is_file(given) else given
    if not isinstance(document, str):
        return document
    pairs = list(_pairs(document, "partition", "Alice=a+b,Bob=c"))
    if len(dict(pairs)) < len(pairs):
        raise InputError("partition: a buyer is named twice; join her items with +")
    return {buyer: _bundle(items, market.items) for buyer, items in pairs}
