"""JSON that is not a market file: a bare matrix, {buyer: {item: value}}, and fairpyx's instances."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations, product
from typing import Any

from verify.formats.marketfile import loosely
from verify.formats.options import Options
from verify.market import fields
from verify.market.forms import MAX_TABLE_ITEMS
from verify.market.market import Buyer, Market, check_sides, item_names
from verify.market.numbers import whole
from verify.market.valuations import Assignment, KDemand, MatroidRank, UnitDemand, Valuation
from verify.runtime.errors import InputError, TooLarge, at, quote

Rows = dict[str, dict[str, Fraction]]


def _rows(document: Any, transpose: bool = False) -> tuple[list[str], Rows]:
    """The items, and each buyer's values. Either level may be a list, whose entries then get names."""
    listed = isinstance(document, list)
    outer = fields.sequence(document) if listed else list(fields.mapping(document).values())
    check_sides(len(outer), max((len(row) for row in outer if isinstance(row, list | dict)), default=0))

    def invented(count: int, buyers: bool) -> list[str]:
        return [str(i + 1) for i in range(count)] if buyers else item_names(count)

    labels = invented(len(outer), not transpose) if listed else fields.names([key.strip() for key in document])
    rows: Rows = {}
    for position, (label, row) in enumerate(zip(labels, outer), 1):
        with at(f"row {position}" if listed else quote(label)):
            if not isinstance(row, list | dict) or type(row) is not type(outer[0]):
                raise InputError(
                    'expected a row of values like the first, or a market file with "items" and "buyers"; '
                    f"found {quote(row)}"
                )
            if isinstance(row, list) and len(row) != len(outer[0]):
                raise InputError(f"it has {len(row)} values and the first row has {len(outer[0])}")
            keys = (
                invented(len(row), transpose) if isinstance(row, list) else fields.names([key.strip() for key in row])
            )
            if listed and isinstance(row, dict) and {"name", "values"} & set(map(loosely, row)):
                raise InputError('a list of buyers belongs in a market file, under "buyers" and beside "items"')
            rows[label] = fields.weights(dict(zip(keys, row if isinstance(row, list) else row.values())))
    columns = list(dict.fromkeys(key for row in rows.values() for key in row))
    check_sides(0, len(columns))
    spelled: dict[str, str] = {}
    for column in columns:
        other = spelled.setdefault(column.casefold(), column)
        if other != column and not any(other in row and column in row for row in rows.values()):
            raise InputError(
                f"{quote(other)} and {quote(column)} may be one name or two; spell them alike, or list both in one row"
            )
    if transpose:
        return list(rows), {
            column: {label: row[column] for label, row in rows.items() if column in row} for column in columns
        }
    return columns, rows


def read_values(document: Any, options: Options) -> tuple[Market, list[str]]:
    items, rows = _rows(document, options.transpose)
    market, kind = options.market(items, rows.items())
    return market, ["a JSON matrix" if isinstance(document, list) else "JSON values by name", kind]


def _capacities(given: Any, names: list[str], default: int) -> dict[str, int]:
    if isinstance(given, list):
        if len(given) != len(names):
            raise InputError(f"expected {len(names)} entries, found {len(given)}")
        given = dict(zip(names, given))
    if not isinstance(given, dict):
        return dict.fromkeys(names, default if given is None else whole(given))
    capacities = {}
    for name, capacity in given.items():
        with at(quote(name)):
            capacities[name.strip()] = whole(capacity)
    for name in names:
        if name not in capacities:
            raise InputError(f"{quote(name)} has no capacity; add one")
    return capacities


def _with_copies(k: int, values: dict[str, Fraction], copies: dict[str, list[str]]) -> Valuation:
    """The best k items, counting one copy of each."""
    liked = [item for item, value in values.items() if value and copies[item]]
    by_copy = {copy: values[item] for item in liked for copy in copies[item]}
    if k <= 1 or len(liked) <= 1 or len(by_copy) == len(liked):
        return UnitDemand(by_copy) if min(k, len(liked)) == 1 else KDemand(k, by_copy)
    count = sum(map(len, copies.values()))
    if count > MAX_TABLE_ITEMS:
        raise TooLarge(
            f"item_capacities: they make {count} copies in all, and for buyers who want several items but only "
            f"one copy of each the limit is {MAX_TABLE_ITEMS} items"
        )
    if k >= len(liked):
        return Assignment(dict.fromkeys(copies[item], values[item]) for item in liked)
    return MatroidRank(
        (base for held in combinations(liked, k) for base in product(*map(copies.__getitem__, held))), by_copy
    )


def read_fairpyx(document: Any) -> tuple[Market, list[str]]:
    """As in fairpyx, an agent's capacity defaults to all the items, and an item's to 1."""
    given = {loosely(key): value for key, value in fields.mapping(document).items()}
    if len(given) < len(document):
        raise InputError("a key appears twice, in different spellings; remove one")
    for key, value in document.items():
        said = any(value.values()) if isinstance(value, dict) else value
        if loosely(key) not in ("valuations", "agentcapacities", "itemcapacities") and said:
            raise InputError(f"{quote(key)} cannot be modelled here; remove it to study the market without it")
    with at("valuations"):
        items, rows = _rows(given.get("valuations"))
    with at("item_capacities"):
        supply = _capacities(given.get("itemcapacities"), items, 1)
    with at("agent_capacities"):
        demand = _capacities(given.get("agentcapacities"), list(rows), len(supply))
        if extra := demand.keys() - rows.keys():
            raise InputError(f"{quote(min(extra))} has no valuations; add them")
    check_sides(0, sum(supply.values()))
    order = dict.fromkeys([*items, *supply])
    copies = {i: [i] if supply[i] == 1 else [f"{i}#{c + 1}" for c in range(supply[i])] for i in order}
    buyers = [Buyer(name, _with_copies(demand[name], values, copies)) for name, values in rows.items()]
    notes = ["a fairpyx instance", "agent capacities as k", "item capacities as copies, of which a buyer uses one"]
    return Market([copy for made in copies.values() for copy in made], buyers), notes
