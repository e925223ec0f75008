"""Rows of cells, from text or a spreadsheet, and the numbers in them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from verify.market.market import MAX_SIDE
from verify.market.numbers import exact, looks_like_number
from verify.runtime.errors import InputError, TooLarge, quote

MAX_ROWS = 200_000
SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_CURRENCY = "$€£¥"
_ASCII = str.maketrans("−０１２３４５６７８９．，／", "-0123456789.,/")
_GROUPED = re.compile(r"[+-]?\d{1,3}(?:([ '’\u00a0\u202f.,])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d*)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


class Typed(str):
    """A spreadsheet's number: its point is a decimal point, whatever the text cells around it use."""

    __slots__ = ()


def _bare(cell: str) -> str:
    return cell.strip(_CURRENCY).strip().translate(_ASCII)


@lru_cache(maxsize=1 << 16)
def numeric(cell: str) -> bool:
    bare = _bare(cell)
    return looks_like_number(bare.replace(",", ".", 1)) or _GROUPED.fullmatch(bare) is not None


def _decimal_mark(cell: str) -> str | None:
    """What a number shows the decimal mark to be, if anything."""
    marks = [c for c in cell if c in ".,"]
    if not marks or _EITHER.fullmatch(cell):
        return None
    return {".": ",", ",": "."}[marks[0]] if len(marks) > 1 and marks[0] == marks[-1] else marks[-1]


def number_reader(
    cells: Iterable[str], decimal: str | None, separator: str | None
) -> tuple[Callable[[str], Fraction], list[str]]:
    """How to read this table's numbers. Its cells must settle whether 1,234 is a little over 1 or over 1000."""
    written = sorted({cell for cell in cells if type(cell) is str and not cell.isdigit() and numeric(cell)})
    if len({symbol for cell in written for symbol in _CURRENCY if symbol in cell}) > 1:
        raise InputError("the values are in different currencies; convert them to one")
    shown = {_decimal_mark(_bare(cell)): cell for cell in written}
    mark = {"point": ".", "comma": ",", None: None}[decimal]
    if mark is None and "." in shown and "," in shown:
        raise InputError(f"{quote(shown['.'])} has a decimal point and {quote(shown[','])} a decimal comma; use one")
    mark = mark or next(filter(None, shown), None)

    @cache
    def read_text(cell: str) -> Fraction:
        bare = _bare(cell)
        if not numeric(cell):
            raise InputError(f"{quote(cell)} is not a number; write a number, or leave the cell empty for 0")
        if mark is None and _EITHER.fullmatch(bare) and ("," in bare or separator == ";"):
            raise InputError(
                f"{quote(cell)} may have a decimal mark or a thousands mark; give --decimal point or comma"
            )
        if _decimal_mark(bare) not in (None, mark):
            raise InputError(f"{quote(cell)} does not fit --decimal {decimal}")
        return exact(re.sub("[ '’\u00a0\u202f" + ("." if mark == "," else ",") + "]", "", bare).replace(",", "."))

    def read(cell: str) -> Fraction:
        return exact(cell or 0) if not cell or isinstance(cell, Typed) else read_text(cell)

    return read, ["decimal commas"] * (mark == ",")


def _separator(lines: list[str]) -> str:
    """The first separator that most of the last lines have outside quotes."""
    sample = [re.sub(r'"[^"]*"', "q", line).strip(" ") for line in lines[-40:]]
    for separator in "\t;,|":
        having = [line for line in sample if separator in line]
        if 2 * len(having) > len(sample) or separator in sample[-1]:
            if separator == "\t" and all(re.search(r"[;,]", line) for line in sample) and not _tabs_separate(sample):
                continue
            spaced = all(re.search(r"[\d,]\s+\d", line) and not re.search(r"\D,|,\D", line) for line in having[-3:])
            if separator != "," or not spaced or any(re.search(r",\d*,", line) for line in having):
                return separator
    return " "


def _tabs_separate(lines: list[str]) -> bool:
    """Whether tabs do more than pad the cells between commas or semicolons."""
    return any(re.search(r"[^\s,;] *\t\s*[^\s,;]", line) for line in lines)


def split(text: str, separator: str | None) -> tuple[list[Row], str]:
    """Rows of trimmed cells, without comment lines, and the separator."""
    if text.count("\n") > MAX_ROWS:
        raise TooLarge(f"it has more than the limit of {MAX_ROWS:,} lines")
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        text, separator = text[declared.end() - 1 :], separator or declared[1]
    text = re.sub(r"(?m)^#(?: .*)?$", "", text)
    lines = [line for line in text.split("\n") if line.strip()]
    if not lines:
        raise InputError("it is empty")
    separator = separator or _separator([line[:2000] for line in lines[-40:]])
    if separator not in SEPARATORS:
        raise InputError(f"line 1: the separator {quote(separator)} is not supported; use commas, semicolons or tabs")
    if (len(lines[-1].split()) if separator == " " else lines[-1].count(separator)) > 2 * MAX_SIDE:
        raise TooLarge(f"it has more than the limit of {MAX_SIDE:,} columns")
    if separator == " ":
        text = "\n".join(re.sub(r"[^\S\n]", " ", line).strip() for line in text.split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            rows.append(Row(line, [cell.strip() for cell in cells]))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}; is a closing quote missing?") from None
    if rows[-1].line < reader.line_num and text.count('"') % 2:
        raise InputError(f"line {rows[-1].line}: a quote is never closed")
    return rows, separator
