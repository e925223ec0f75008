"""Value tables, and tables with one XOR bid to a row."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction

from verify.formats import layout
from verify.formats.cells import Row, number_reader
from verify.formats.marketfile import loosely
from verify.formats.options import Options
from verify.market import fields
from verify.market.market import MAX_SIDE, Buyer, Market, check_sides, item_names
from verify.market.valuations import Bundles
from verify.runtime.errors import InputError, at, quote

_BIDDER = {"bidder", "buyer", "agent", "name", "bidderid", "buyerid"}
_AMOUNT = {"bid", "value", "price", "amount"}
_BUNDLE = {"items", "item", "bundle", "goods", "good"}
_NOT_VALUES = {"total", "sum", "average", "capacity", "capacities", "budget", "quota", "demand", "supply", "quantity"}
_MARKS = {"": False, "0": False, "false": False, "no": False, "1": True, "true": True, "yes": True, "x": True}


def _numbers(row: Row, columns: list[int], read: Callable[[str], Fraction]) -> list[Fraction]:
    numbers = []
    for column in columns:
        try:
            numbers.append(read(row.cells[column]))
        except InputError:
            with at(f"line {row.line}, column {column + 1}"):
                raise
    return numbers


def _labels(labels: list[tuple[str, str]], settles: str | None) -> list[str]:
    """Check names, each given with its place."""
    seen = set()
    for place, label in labels:
        with at(place):
            if fields.name(label) in seen:
                raise InputError(f"the name {quote(label)} appears twice; give each its own")
            if settles and loosely(label) in _NOT_VALUES | _AMOUNT:
                raise InputError(
                    f"{quote(label)} looks like no buyer or item; remove it, or give {settles} if it is one"
                )
        seen.add(label)
    return [label for _, label in labels]


def _refuse_bundles(labels: list[tuple[str, str]], settles: str) -> None:
    """Beside the items a and b, a heading such as a+b, {a, b} or ab is meant as their bundle."""
    names = {label for _, label in labels}
    spreadsheet = {"z", "Z"} & names  # its columns go on with AA, AB
    for place, label in labels:
        marks = "[,+&{}]" if label.startswith("{") else "[+&]"
        parts = list(label) if label.isalpha() and not spreadsheet else re.split(marks, label)
        members = {part.strip() for part in parts} - {""}
        if len(members) > 1 and all(member in names or f"{{{member}}}" in names for member in members):
            raise InputError(
                f"{place}: {quote(label)} looks like a bundle, but a value table has single items; "
                f"write one bid a row under bidder,bid,items, or give {settles} if it is an item"
            )


def _values(table: layout.Layout, options: Options, separator: str | None) -> tuple[Market, list[str]]:
    header, body, names, notes = table
    columns = [k for k in layout.data_columns(header, body, notes) if k != names]
    if not columns:
        raise InputError(f"line {body[0].line}: it holds no values, so this is no market in a known format")
    check_sides(*((len(columns), len(body)) if options.transpose else (len(body), len(columns))))
    read, marks = number_reader((row.cells[k] for row in body for k in columns), options.decimal, separator)
    matrix = [_numbers(row, columns, read) for row in body]
    across = [(f"line {header.line}, column {k + 1}", header.cells[k]) for k in columns] if header else []
    down = [] if names is None else [(f"line {row.line}, column {names + 1}", row.cells[names]) for row in body]
    settles_across, settles_down = None if options.header else "--header", None if options.names else "--names"
    items, buyers = _labels(across, settles_across), _labels(down, settles_down)
    item_labels, settles = (down, settles_down) if options.transpose else (across, settles_across)
    if settles:
        _refuse_bundles(item_labels, settles)
    if options.transpose:
        matrix, buyers, items = list(map(list, zip(*matrix))), items, buyers
    items = items or item_names(len(matrix[0]))
    buyers = buyers or [str(i + 1) for i in range(len(matrix))]
    market, kind = options.market(items, ((name, dict(zip(items, row))) for name, row in zip(buyers, matrix)))
    shape = (
        f"header on line {header.line}" if header else "no header",
        "no column of names" if names is None else f"names in column {names + 1}",
    )
    empty = ["empty cells as 0"] * any(not row.cells[k] for row in body if "" in row.cells for k in columns)
    return market, ["a value table", kind, *shape, *notes, *marks, *empty]


def _bid_columns(header: Row) -> tuple[int, int] | None:
    words = [loosely(cell) for cell in header.cells]
    found = [next((k for k, word in enumerate(words) if word in known), None) for known in (_BIDDER, _AMOUNT)]
    return (found[0], found[1]) if found[0] is not None and found[1] is not None and len(words) > 2 else None


def _bids(rows: list[Row], options: Options, separator: str | None, notes: list[str]) -> tuple[Market, list[str]]:
    options.refuse_type("a table of bids")
    options.refuse("a table of bids", "header", "names")
    header, body = rows[0], rows[1:]
    who, amount = _bid_columns(header) or (0, 1)
    others = [k for k in layout.data_columns(header, body, notes) if k not in (who, amount)]
    if not others or not body:
        raise InputError(
            f"line {header.line}: a table of bids has a bidder, a bid and the items, and then one bid a row"
        )
    listing = len(others) == 1 and loosely(header.cells[others[0]]) in _BUNDLE
    places = [(f"line {header.line}, column {k + 1}", header.cells[k]) for k in others]
    items = dict.fromkeys([] if listing else _labels(places, None if options.format == "bids" else "--format bids"))
    if options.format != "bids":
        _labels([(f"line {body[-1].line}", name) for name in body[-1].cells[who : who + 1]], "--format bids")
    read, marks = number_reader(
        (cell for row in body for cell in row.cells[amount : amount + 1]), options.decimal, separator
    )
    bids: dict[str, list[tuple[list[str], Fraction]]] = {}
    for row in body:
        with at(f"line {row.line}"):
            if len(row.cells) != len(header.cells):
                raise InputError(f"it has {len(row.cells)} cells and the header has {len(header.cells)}")
            if not row.cells[amount]:
                raise InputError("the bid is missing")
            bundle = _listed(row.cells[others[0]], header.cells[others[0]]) if listing else _marked(row, header, others)
            worth = read(row.cells[amount])
            if worth and not bundle:
                raise InputError("the bid is on no items")
            bids.setdefault(fields.name(row.cells[who]), []).append((list(fields.names(bundle)), worth))
            items.update(dict.fromkeys(bundle))
            check_sides(len(bids), len(items))
    market = Market(list(items), [Buyer(name, Bundles(listed)) for name, listed in bids.items()])
    return market, ["one XOR bid a row", f"header on line {header.line}", *notes, *marks]


def _listed(cell: str, heading: str) -> list[str]:
    if loosely(heading) in ("item", "good"):
        return [cell] if cell else []
    inner = cell.strip("{}[]()")
    return [name.strip() for name in re.split("[+,;|]" if re.search("[+,;|]", inner) else r"\s", inner) if name.strip()]


def _marked(row: Row, header: Row, columns: list[int]) -> list[str]:
    bundle = []
    for k in columns:
        mark = _MARKS.get(re.sub(r"[.,]0*$", "", row.cells[k].casefold()))
        if mark is None:
            raise InputError(
                f"column {k + 1}: {quote(row.cells[k])} is not 0 or 1. Bids on several units of an item are not "
                "supported; if this is a table of values, give --format table"
            )
        bundle += [header.cells[k]] * mark
    return bundle


def read(rows: list[Row], options: Options, separator: str | None) -> tuple[Market, list[str]]:
    rows, notes = layout.trimmed(rows, options, separator)
    if options.format == "bids" or (options.format != "table" and _bid_columns(rows[0])):
        return _bids(rows, options, separator, notes)
    if len(rows) > MAX_SIDE + 1:
        check_sides(*(len(rows), 0)[:: -1 if options.transpose else 1])
    return _values(layout.find(rows, options, notes), options, separator)
