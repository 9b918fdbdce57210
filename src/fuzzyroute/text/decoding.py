"""Find out how a file's text was encoded."""

import codecs
import re

from fuzzyroute.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gb18030"]
_NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[A-Za-z][£¥³¹¿Ÿ]|[£¥³¹][A-Za-z]")
_SAMPLE = 100_000


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the text with "\\n" line ends, and the code page if that had to be assumed."""
    known = encoding or _evident_encoding(data)
    assumed = None if known else _likely_code_page(data[:_SAMPLE])
    name = known or assumed or "utf-8"
    try:
        text = data.decode(name)
    except LookupError:
        raise InputError(f'Unknown encoding "{name}".') from None
    except UnicodeError as error:
        raise InputError(f"This is not {name} text ({error}). Save it as UTF-8.") from None
    if "\0" in text.rstrip("\0"):
        raise InputError("This is not a text file.")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n"), assumed


def _evident_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 > min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeError:
        return None
    return "utf-8"


def _likely_code_page(sample: bytes) -> str:
    # A table holds too little prose for a detector to tell Western pages from their neighbours.
    western = sample.decode("cp1252", errors="replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
