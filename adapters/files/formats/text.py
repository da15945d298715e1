"""Decoding bytes to text, and normalising text so that two spellings can be compared."""

import codecs
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

from adapters.files.messages import FileText
from horizon import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_NOT_ASCII = re.compile("[^\x00-\x7f]+")
_NOT_WESTERN = frozenset("\ufffd\u0192\u2020\u2021\u02c6\u2030\u201a")
_INVISIBLE = dict.fromkeys(map(ord, "\x00\x1a\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_FILLERS = frozenset({"de", "del", "la", "el", "en", "por", "of", "per", "the"})


def decode(data: bytes, filename: str) -> str:
    """The text of a file in UTF-8, UTF-16 or cp1252. Raises `InputError` for any other encoding."""
    if encoding := _wide_encoding(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            raise InputError([Problem(FileText.cut_off(encoding=encoding.upper()), filename)]) from None
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8-sig")
    text = data.removeprefix(codecs.BOM_UTF8).decode("utf-8", "surrogateescape")
    return _NOT_ASCII.sub(lambda run: _as_cp1252(run, filename), text)


def opening(data: bytes) -> str:
    """The first characters of a file, in lower case, to tell its format by."""
    return data[:2000].decode(_wide_encoding(data) or "utf-8-sig", "ignore").lstrip().lower()


def _wide_encoding(data: bytes) -> str | None:
    """Detect UTF-16 or UTF-32 from the byte-order mark or, with none, from a zero in every other byte."""
    even, odd = data[0:200:2], data[1:200:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return next((marked for mark, marked in _MARKS if data.startswith(mark)), encoding)
    return next((marked for mark, marked in _MARKS if data.startswith(mark)), None)


def _as_cp1252(run: re.Match[str], filename: str) -> str:
    """Decode a run of non-ASCII bytes that is not UTF-8 as Windows-1252.

    Western words have few such bytes in a row. A long run means another script, and is refused.
    """
    if not _NOT_UTF8.search(run[0]):
        return run[0]
    text = run[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
    if _NOT_WESTERN.intersection(text) or (len(text.strip()) > 3 and any(map(str.isalpha, text))):
        raise InputError([Problem(FileText.encoding(), filename, run.string.count("\n", 0, run.start()))])
    return text


def tidy(text: str) -> str:
    """Text without stray spaces, line breaks or invisible marks, and with its accents composed."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return " ".join(text.split())


@lru_cache(maxsize=4096)
def caseless(text: str) -> str:
    """Tidy, case-folded text. Two names that are equal in this form are the same name."""
    return tidy(unicodedata.normalize("NFKC", text)).casefold()


def unaccented(text: str) -> str:
    """Caseless text without its accents."""
    return "".join(c for c in unicodedata.normalize("NFD", caseless(text)) if not unicodedata.combining(c))


@lru_cache(maxsize=4096)
def match_key(text: str) -> str:
    """The form in which headers and table names are matched: no case, accents, punctuation or small words."""
    words = re.findall(r"[^\W_]+", unaccented(text))
    return "".join(word for word in words if word not in _FILLERS) or "".join(words)
