"""Finding a table's title, header and column of names. What cannot be told from the cells is an error."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from verify.formats.cells import Row, numeric
from verify.formats.options import Options
from verify.runtime.errors import InputError, quote

_LABEL = re.compile(
    r"((buyer|bidder|agent|name|item|good|id|index|row|player|person|student|customer|worker|no|nr|#"
    r"|participant|subject|respondent|user|consumer|applicant|employee|client|candidate)s?[\W_]*)+"
    r"|unnamed.*|.*\\.*",
    re.IGNORECASE,
)
_REMARKS = re.compile(r"(note|remark|comment|description)s?", re.IGNORECASE)


class Layout(NamedTuple):
    """Every row has the same number of cells. `names` is the column of labels, if there is one."""

    header: Row | None
    body: list[Row]
    names: int | None
    notes: list[str]


def _has_numbers(row: Row) -> bool:
    return any(map(numeric, row.cells))


def _counts_up(cells: list[str]) -> bool:
    return any(cells == [str(start + k) for k in range(len(cells))] for start in (0, 1))


def _without_margins(rows: list[Row]) -> list[Row]:
    """Drop blank rows, and the columns at either side that are empty from top to bottom."""
    rows = [row for row in rows if row.filled]
    left = min((next(k for k, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    right = max((len(r.cells) - next(k for k, cell in enumerate(reversed(r.cells)) if cell) for r in rows), default=0)
    return [Row(row.line, row.cells[left:right]) for row in rows]


def _count_titles(rows: list[Row], separator: str | None) -> int:
    """A title is a leading row of text that is too narrow for a header, or set apart from the header by a gap."""
    width = len(rows[-1].cells)
    for count, row in enumerate(rows[:-1]):
        after = rows[count + 1]
        headed = not _has_numbers(after) and after.filled >= max(width - 1, 1) and after is not rows[-1]
        headed &= after.filled > 1 or not after.cells[0] or width == 1
        if separator == " ":
            title = not numeric(row.cells[0]) and len(row.cells) not in (width - 1, width)
            title = (title and (headed or not _has_numbers(row))) or (headed and not numeric(row.cells[-1]))
        elif _has_numbers(row):
            title = headed and not numeric(row.cells[0]) and len(row.cells) < width
        elif row.filled == 1 and row.cells[0] and width > 1:
            unnamed = all(numeric(later.cells[0]) or not later.cells[0] for later in rows[count + 1 :])
            title = headed or unnamed or after.filled == 1 or len(row.cells) == 1 or after.line > row.line + 1
            title &= headed or len(row.cells) != width - 1 or after.line > row.line + 1 or unnamed
            if not title and len(row.cells) == width and not _numbered_header(after):
                raise InputError(
                    f"line {row.line}: {quote(row.cells[0])} may be a title or a buyer who wants nothing; "
                    f"give --skip-rows {row.line} for a title, or else --skip-rows {row.line - 1}"
                )
            title |= _numbered_header(after)
        else:
            title = headed and (
                row.filled < after.filled - 1 or len(row.cells) < width - 1 or after.line > row.line + 1
            )
        if not title:
            return count
    return len(rows) - 1


def _numbered_header(row: Row) -> bool:
    return len(row.cells) > 1 and _LABEL.fullmatch(row.cells[0]) is not None


def _is_header(first: Row, rest: list[Row]) -> bool:
    corner, labels = first.cells[0], [row.cells[0] for row in rest]
    named = any(label and not numeric(label) for label in labels)
    if not _has_numbers(first):
        return first.filled > 1 or not corner or not named or len(first.cells) < len(rest[-1].cells)
    if _numbered_header(first) or (not corner and named):
        return True
    distinct = all(cells and "" not in cells and len(set(cells)) == len(cells) for cells in (first.cells[1:], labels))
    numbered = _counts_up(first.cells[1:]) and _counts_up(labels) and len(labels) > 1 < len(first.cells) - 1
    if numeric(corner) or named or not rest:
        return False
    if numbered:
        return True
    if corner:
        raise InputError(
            f"line {first.line}, column 1: {quote(corner)} is not a number; correct it, "
            "or give --header if this line names the items"
        )
    if distinct and all("" not in row.cells for row in rest):
        raise InputError(f"line {first.line}: it may be values or numbered items; give --header or --no-header")
    return False


def _may_be_ids(header: Row, labels: list[str]) -> bool:
    """Whether the first column has distinct whole numbers under an odd heading, and counts or stands out."""
    first, *others = (re.sub(r"[\d\W_]+|\b.\b", "", cell) for cell in header.cells)
    if first in others or len(set(labels)) < len(labels) or not all(re.fullmatch(r"\d{1,18}", n) for n in labels):
        return False
    consecutive = all(int(after) == int(before) + 1 for before, after in pairwise(labels))
    return (consecutive and len(labels) > 2) or (len(set(others)) == 1 < len(others) and len(labels) > 1)


def _is_named(header: Row | None, body: list[Row]) -> bool:
    labels = [row.cells[0] for row in body]
    text = [label for label in labels if label and not numeric(label)]
    if header is not None and (not header.cells[0] or _LABEL.fullmatch(header.cells[0]) or _has_numbers(header)):
        return True
    if text and len(text) < sum(map(bool, labels)):
        row = body[labels.index(text[0])]
        raise InputError(
            f"line {row.line}, column 1: {quote(text[0])} is not a number, but others in that column are; "
            "correct it, or give --names if they are all names"
        )
    if not text and header is not None and _may_be_ids(header, labels):
        raise InputError(
            f"the column {quote(header.cells[0])} may be values or row numbers; give --names or --no-names"
        )
    return bool(text)


def _only_text(body: list[Row], column: int) -> bool:
    cells = [cell for row in body for cell in row.cells[column : column + 1]]
    return any(cells) and not any(map(numeric, cells))


def data_columns(header: Row | None, body: list[Row], notes: list[str]) -> list[int]:
    """All columns but those of remarks, each of which gets a note."""
    remarks = [k for k, cell in enumerate(header.cells if header else ()) if k and _REMARKS.fullmatch(cell)]
    remarks = [k for k in remarks if _only_text(body, k)]
    notes += [f"column {k + 1} passed over as remarks" for k in remarks]
    return [k for k in range(len((header or body[0]).cells)) if k not in remarks]


def _names_column(header: Row | None, body: list[Row], options: Options) -> int | None:
    if options.names is not None:
        return 0 if options.names else None
    if _is_named(header, body):
        return 0
    headings = enumerate(header.cells if header else ())
    return next((k for k, heading in headings if _LABEL.fullmatch(heading) and _only_text(body, k)), None)


def trimmed(rows: list[Row], options: Options, separator: str | None) -> tuple[list[Row], list[str]]:
    """The rows from the header on, and a note on each title that was passed over."""
    rows = _without_margins([row for row in rows if row.line > (options.skip_rows or 0)])
    if not rows:
        raise InputError("it holds no table")
    titles = _count_titles(rows, separator) if options.skip_rows is None else 0
    notes = [f"line {row.line} taken as a title" for row in rows[:titles]]
    return _without_margins(rows[titles:]), notes


def find(rows: list[Row], options: Options, notes: list[str]) -> Layout:
    has_header = _is_header(rows[0], rows[1:]) if options.header is None else options.header
    header, body = (rows[0], rows[1:]) if has_header else (None, rows)
    if not body:
        raise InputError(f"line {rows[0].line}: no values follow this line, so it is no market in a known format")
    if header is not None and all(len(row.cells) == len(header.cells) + 1 for row in body):
        labels = [row.cells[0] for row in body]
        if options.names or _counts_up(labels) or not any(map(numeric, labels)):  # R leaves out the corner
            header = Row(header.line, ["", *header.cells])
    model = header or body[0]
    for row in body:
        if len(row.cells) != len(model.cells):
            raise InputError(
                f"line {row.line}: it has {len(row.cells)} cells and line {model.line} has {len(model.cells)}; "
                "give every row the same number (--skip-rows passes over a title)"
            )
    return Layout(header, body, _names_column(header, body, options), notes)
