"""From bytes to text: byte-order marks, UTF-16, Windows code pages and line endings."""

from __future__ import annotations

import codecs
import re

from verify.runtime.errors import InputError, quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949"]


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if 4 * max(even, odd) > len(head) and 8 * min(even, odd) < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    """Western European, unless the names then come out as runs of accented letters, as no such language has."""
    words = b" ".join(re.findall(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]*", data[: 1 << 20]))
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", words):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    if best is None:
        raise InputError("it is not UTF-8, and its encoding is not clear; name it with --encoding")
    return best.encoding


def _refuse_damaged_utf8(data: bytes, start: int) -> None:
    text = data.decode("utf-8", "replace")
    if len(re.findall("[^\0-\x7f\ufffd]", text[: 1 << 20])) > 2 * text.count("\ufffd"):
        line = data.count(b"\n", 0, start) + 1
        raise InputError(f"line {line}: a character is not UTF-8, as the others are; retype it, or give --encoding")


def decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text with plain line ends, and a note if the encoding is a guess. A wrong guess changes only names."""
    chosen, notes = encoding or _marked(data), []
    if chosen is None:
        try:
            data.decode(chosen := "utf-8")
        except UnicodeDecodeError as error:
            _refuse_damaged_utf8(data, error.start)
            chosen = _code_page(data) if b"\0" not in data else "latin-1"
            notes.append(f"not UTF-8, so taken as {chosen} (if names look wrong, give --encoding)")
    try:
        text = data.decode(chosen)
    except UnicodeError as error:
        raise InputError(f"byte {getattr(error, 'start', 0)}: it is not valid {chosen}; give --encoding") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {quote(chosen)}; try utf-8, utf-16 or cp1252") from None
    if "\0" in text:
        raise InputError("it is not text; save it as JSON, CSV or XLSX")
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n"), notes
