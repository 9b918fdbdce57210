"""Find out how a file's text was encoded."""

import codecs
import re
from itertools import islice

from fuzzyroute.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp932",
    "cp949",
    "gb18030",
    "big5",
]
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[A-Za-z][£¥³¹¿Ÿ]|[£¥³¹][A-Za-z]")


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the text with "\\n" line ends, and the code page if that had to be assumed."""
    known = marked_encoding(data) or encoding or _evident_encoding(data)
    assumed = None if known else _likely_code_page(data)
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


def looks_binary(data: bytes) -> bool:
    """Tell a zip archive or a legacy Office file, as workbooks are, from text."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def is_pbf(data: bytes) -> bool:
    """Tell OpenStreetMap's binary format by the name of its first block."""
    return data[4:15] == b"\n\tOSMHeader"


def marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark names, if there is one."""
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _evident_encoding(data: bytes) -> str | None:
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 > min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeError as error:
        # Sound accents far outnumber faults only in UTF-8 that was damaged or pasted together.
        lenient = data.decode("utf-8", errors="replace")
        faults = lenient.count("\ufffd")
        if len(lenient) - len(lenient.encode("ascii", errors="ignore")) <= 3 * faults:
            return None
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"This is UTF-8 text, but line {line} has bytes that are not.") from None
    return "utf-8"


def _likely_code_page(data: bytes) -> str:
    sample = b"\n".join(islice((row for row in data.splitlines() if not row.isascii()), 1_000))
    # A table holds too little prose for a detector to tell Western pages from their neighbours.
    western = sample.decode("cp1252", errors="replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
