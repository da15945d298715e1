"""Text from bytes in the usual encodings, and the forms in which two spellings are compared."""

import codecs
import re
import unicodedata
from functools import lru_cache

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
            raise InputError([Problem(f"cut off, or not {encoding.upper()} text", filename)]) from None
    text = data.removeprefix(codecs.BOM_UTF8).decode("utf-8", "surrogateescape")
    if not _NOT_UTF8.search(text):
        return text
    return _NOT_ASCII.sub(lambda run: _as_cp1252(run, filename), text)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or, without one, by a zero in every other byte."""
    even, odd = data[0:200:2], data[1:200:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return next((marked for mark, marked in _MARKS if data.startswith(mark)), encoding)
    return next((marked for mark, marked in _MARKS if data.startswith(mark)), None)


def _as_cp1252(run: re.Match[str], filename: str) -> str:
    """A run of bytes above ASCII. Western words have few in a row; other scripts, misread, have many."""
    if not _NOT_UTF8.search(run[0]):
        return run[0]
    text = run[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
    if _NOT_WESTERN.intersection(text) or (len(text.strip()) > 3 and any(map(str.isalpha, text))):
        message = "the encoding is not UTF-8, UTF-16 or Windows-1252; save the file as UTF-8"
        raise InputError([Problem(message, filename, run.string.count("\n", 0, run.start()))])
    return text


def tidy(text: str) -> str:
    """Text without stray spaces, line breaks or invisible marks, and with its accents composed."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return " ".join(text.split())


@lru_cache(maxsize=4096)
def caseless(text: str) -> str:
    """Tidy text in one case and width. Two names that agree in this form are one name."""
    return tidy(unicodedata.normalize("NFKC", text)).casefold()


def unaccented(text: str) -> str:
    """Caseless text without its accents."""
    return "".join(c for c in unicodedata.normalize("NFD", caseless(text)) if not unicodedata.combining(c))


@lru_cache(maxsize=4096)
def match_key(text: str) -> str:
    """What is left of a header or a table's name without case, accents, punctuation and small words."""
    words = re.findall(r"[^\W_]+", unaccented(text))
    return "".join(word for word in words if word not in _FILLERS) or "".join(words)
