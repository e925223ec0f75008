"""XLSX workbooks, by python-calamine."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from datetime import date, time, timedelta

from verify.formats import tables
from verify.formats.cells import MAX_ROWS, Row, Typed
from verify.formats.options import Options
from verify.market.market import Market
from verify.runtime.errors import InputError, TooLarge, at, quote, unknown

MAX_UNPACKED = 200 << 20
MAX_CELLS = 20_000_000
_ERROR = re.compile(rb"<(?:\w+:)?c ([^>]*\bt=[\"']e[\"'][^>]*)>")
_UNCOMPUTED = re.compile(
    rb"<(?:\w+:)?c ([^>]*)><(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)(?:<v ?/>|<v></v>)?</(?:\w+:)?c>"
)
_FILLED = re.compile(rb"<(?:\w+:)?c [^>]*?\br=[\"']([A-Z]+)(\d{1,9})[\"'][^>/]*>")


def _inspect(data: bytes) -> None:
    """Refuse what calamine would read as an empty cell, and sheets that would not fit in memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
            raise TooLarge(f"it unpacks to more than the limit of {MAX_UNPACKED >> 20} MB")
        sheets = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
        if not sheets:
            raise InputError("it is a zip file but no XLSX workbook; save it as XLSX or CSV")
        for xml in map(archive.read, sheets):
            for pattern, fault in (
                (_ERROR, "holds an error; correct it"),
                (_UNCOMPUTED, "has a formula with no saved value; open and save the file"),
            ):
                for found in pattern.finditer(xml):
                    if b'"str"' not in found[1]:
                        cell = re.search(rb"\br=.(\w+)", found[1])
                        raise InputError(f"cell {cell[1].decode() if cell else '?'} {fault}")
            places = _FILLED.findall(xml)
            height = max((int(row) for _, row in places), default=0)
            letters = max((column for column, _ in places), key=lambda column: (len(column), column), default=b"")
            width = sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters[:8])))
            if height > MAX_ROWS or height * width > MAX_CELLS:
                raise TooLarge(f"a sheet reaches past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")


def _text(cell: object) -> str:
    if isinstance(cell, date | time | timedelta):
        return f"the date or time {cell}"
    if isinstance(cell, float):  # a spreadsheet keeps 15 digits, so its 0.1 + 0.2 is 3/10
        return Typed(int(cell) if cell.is_integer() and abs(cell) < 1 << 53 else f"{cell:.15g}")
    return Typed(cell) if type(cell) is int else str(cell).strip()


def _sheets(data: bytes) -> dict[str, list[Row]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _inspect(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, ValueError, OSError, EOFError, RuntimeError) as error:
        raise InputError(f"it cannot be opened as an XLSX workbook: {quote(error)}") from None
    return {name: [Row(k, list(map(_text, cells))) for k, cells in enumerate(grid, 1)] for name, grid in grids.items()}


def read(data: bytes, options: Options) -> tuple[Market, list[str]]:
    options.refuse("a workbook", "encoding")
    sheets = _sheets(data)
    if options.sheet is not None and options.sheet not in sheets:
        raise unknown("sheet", options.sheet, sheets)
    tabular = [name for name, rows in sheets.items() if any(isinstance(c, Typed) for row in rows for c in row.cells)]
    filled = [name for name, rows in sheets.items() if any(row.filled for row in rows)]
    chosen = [options.sheet] if options.sheet is not None else tabular or filled
    if len(chosen) != 1:
        names = ", ".join(map(quote, chosen))
        raise InputError(f"the sheets {names} all hold data; choose one with --sheet" if chosen else "it is empty")
    with at(f"sheet {quote(chosen[0])}"):
        market, notes = tables.read(sheets[chosen[0]], options, None)
    return market, [f"XLSX, sheet {quote(chosen[0])}", *notes]
