"""Text in whatever encoding an editor or a spreadsheet gave it."""

import codecs
import re

from lfscan.errors import RequestFileError

# UTF-32 comes first because its little-endian mark begins like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What `decoded` leaves of a byte in an unknown code page. It matters only outside a comment.
UNKNOWN_BYTE = re.compile("[\udc80-\udcff]")


def decoded(raw: bytes) -> str:
    try:
        text = raw.decode(_encoding(raw), errors="surrogateescape")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise not_text(line, error.encoding.upper()) from None
    # Old Windows tools end a file with Ctrl-Z, and web pages indent with no-break spaces.
    text = re.sub("[\ufeff\u200b]", "", text).rstrip("\x1a\0")
    return re.sub("[\u00a0\u202f\udca0]", " ", text).replace("\r\n", "\n").replace("\r", "\n")


def not_text(line: int, encoding: str = "UTF-8") -> RequestFileError:
    return RequestFileError(f"line {line}: not valid {encoding} text; save the file as UTF-8")


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # A file begins with an ASCII character, so a zero byte gives unmarked UTF-16 away.
    if raw[:1] == b"\0":
        return "utf-16-be"
    return "utf-16-le" if raw[1:2] == b"\0" else "utf-8"
