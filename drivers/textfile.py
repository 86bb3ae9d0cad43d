"""The one place where a user's text file becomes a string."""

import codecs
from pathlib import Path, PurePath

from drivers.errors import InputError

MEBIBYTE = 1 << 20

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, refused if it is longer than `limit` bytes."""
    try:
        with path.open("rb") as file:
            too_long = path.stat().st_size > limit
            data = b"" if too_long else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from error
    if too_long or len(data) > limit:
        raise InputError(f"is larger than the limit of {limit / MEBIBYTE:g} MiB", path)
    return data


def decode_text(data: bytes, path: PurePath | str) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Latin-1, and turn every kind of line end into a newline."""
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"is cut short or is not valid {encoding.upper()} text", path) from error
        text = data.decode("latin-1")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("holds a NUL byte, so it is not a text file", path, text.count("\n", 0, text.index("\0")) + 1)
    return text


def read_text(path: Path, limit: int) -> str:
    return decode_text(read_bytes(path, limit), path)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark: all our formats start with ASCII, so every other byte is zero.
    even, odd = data[0:16:2], data[1:16:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    if odd and all(odd) and not any(even):
        return "utf-16-be"
    return None
