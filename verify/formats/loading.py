"""Recognising a file by its content, and handing it to its reader."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from typing import Any

from verify.formats import cats, cells, jsontext, shorthands, tables
from verify.formats.decoding import decode
from verify.formats.marketfile import from_dict, loosely, one_of
from verify.formats.options import FORMATS, TABLE_TYPES, Options
from verify.market.market import Market
from verify.market.numbers import whole
from verify.runtime.errors import InputError, at, plain
from verify.runtime.files import StrPath, read_bytes

_JSON = ("json", "matrix", "nested", "fairpyx")
_LOOKS_LIKE_JSON = re.compile(r"\s*(?:(?://|/\*|#|```)[^\n]*\n\s*){0,50}+(\{|\[\s*([\[\]{\"\d-]|$))")


def _json(document: Any, options: Options) -> tuple[Market, list[str]]:
    options.refuse_layout("JSON")
    keys = {loosely(key) for key in document} if isinstance(document, dict) else set()
    sniffing = options.format in (None, "json")
    if keys >= {"market", "optimum", "claims"}:
        raise InputError("it is a certificate, not a market; check it with verify check")
    if options.format == "fairpyx" or (sniffing and "valuations" in keys and not keys & {"buyers"}):
        options.refuse_type("a fairpyx instance")
        return shorthands.read_fairpyx(document)
    if sniffing and not isinstance(document, list) and (not keys or keys & {"items", "buyers", "format"}):
        options.refuse_type("a market file, which names its buyers' types")
        return from_dict(document), []
    return shorthands.read_values(document, options)


def _read(data: bytes, options: Options) -> tuple[Market, list[str]]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or password-protected Excel file; save it as plain XLSX or CSV")
    if options.format == "xlsx" or (data.startswith(b"PK\x03\x04") and options.format in (None, "table", "bids")):
        from verify.formats import xlsx

        return xlsx.read(data, options)
    options.refuse("a text file", "sheet")
    text, encoding = decode(data, options.encoding)
    if options.format in _JSON or (options.format is None and _LOOKS_LIKE_JSON.match(text)):
        market, notes = _json(jsontext.parse(text), options)
    elif options.format == "cats" or (options.format is None and cats.recognises(text)):
        options.refuse_layout("a CATS file")
        options.refuse_type("a CATS file")
        market, notes = cats.read(text)
    else:
        rows, separator = cells.split(text, {"tsv": "\t", "text": " "}.get(options.format or ""))
        if options.format == "csv" and separator == " ":
            rows, separator = cells.split(text, ",")
        market, notes = tables.read(rows, options, separator)
        notes.insert(1, f"separated by {cells.SEPARATORS[separator]}")
    return market, notes + encoding


def parse(data: bytes, options: Options = Options()) -> Market:  # noqa: B008
    """The market in a file's contents."""
    choices = {"format": FORMATS, "type": TABLE_TYPES, "decimal": ("point", "comma")}
    checked: dict[str, Any] = {}
    for key, given in vars(options).items():
        if given is not None and key in choices:
            checked[key] = one_of(key, given, choices[key])
        elif given is not None and key in ("k", "skip_rows"):
            with at(key):
                checked[key] = whole(given)
    market, notes = _read(data, replace(options, **checked))
    return market.with_source("; ".join(notes) or None)


def load(path: StrPath, **options: Any) -> Market:
    """Read a market from a file in any supported format, or from standard input for `-`.

    The options are those of the command line: format, type, k, transpose, header, names, skip_rows, decimal,
    sheet and encoding. `market.read_as` says how a file other than a market file was understood.
    """
    with at("standard input" if os.fspath(path) == "-" else plain(os.fspath(path))):
        return parse(read_bytes(path), Options(**options))
