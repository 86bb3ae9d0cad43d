"""The one place where a user's text file becomes a string, and where one is written safely."""

import codecs
import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import TextIO

from rig_drivers.errors import BenchError, InputError

MEBIBYTE = 1 << 20
BLOCK_BYTES = MEBIBYTE
MAX_LINE_LENGTH = MEBIBYTE

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows puts dashes and quotation marks where Latin-1 has control characters.
_ESCAPED_TO_LATIN_1 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0x100)
}


@dataclass
class Decoding:
    """How to decode a file, and afterwards whether its encoding had to be guessed."""

    encoding: str | None = None
    """For a file without a byte-order mark. By default UTF-8, and Latin-1 for whatever is not that."""
    used_latin_1: bool = False


def is_encoding(name: str) -> bool:
    try:
        b"text".decode(name, "ignore")
    except (LookupError, ValueError):
        return False
    return True


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, refused if it is longer than `limit` bytes."""
    return b"".join(_byte_blocks(path, limit))


def decode_text(data: bytes, path: PurePath | str, decoding: Decoding | None = None) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Latin-1, and turn every kind of line end into a newline."""
    return _normalised(_TextDecoder(data, path, decoding).decode(data, final=True), path, first_line=1)


def read_text(path: Path, limit: int) -> str:
    return decode_text(read_bytes(path, limit), path)


def read_text_blocks(path: Path, limit: int, decoding: Decoding | None = None) -> Iterator[tuple[int, str]]:
    """What `read_text` gives, for files too long to hold: blocks of whole lines, each after its first line's number."""
    decoder, pending, line = None, "", 1
    for data in _byte_blocks(path, limit):
        decoder = decoder or _TextDecoder(data, path, decoding)
        text = pending + decoder.decode(data, final=False)
        # A carriage return at the very end may be the first half of a line end.
        settled = text.rstrip("\r")
        end = max(settled.rfind("\n"), settled.rfind("\r")) + 1
        block, pending = _normalised(text[:end], path, line), text[end:]
        if block:
            yield line, block
            line += block.count("\n")
        if len(pending) > MAX_LINE_LENGTH:
            _normalised(pending, path, line)
            raise InputError(f"is longer than the limit of {MAX_LINE_LENGTH:,} characters a line", path, line)
    if decoder and (rest := pending + decoder.decode(b"", final=True)):
        yield line, _normalised(rest, path, line)


@contextmanager
def atomic_write(path: Path) -> Iterator[TextIO]:
    """A UTF-8 file to write, which takes the place of `path` only once it is complete."""
    target = draft = path
    try:
        if not path.exists() or path.is_file():  # Anything else, such as /dev/stdout, is written in place.
            target = path.resolve()
            draft = target.with_name(f".{target.name}.{os.getpid()}.part")
        with draft.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
            yield file
        if draft != target:
            draft.replace(target)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):  # The machine's failure, not a bad path.
            raise BenchError(f"{path}: cannot be written: {error.strerror}") from error
        raise InputError(f"cannot be written: {error.strerror}", path) from error
    finally:
        if draft != target:
            with suppress(OSError):
                draft.unlink()


def write_text(path: Path, text: str) -> None:
    """Write a whole file with `atomic_write`."""
    with atomic_write(path) as file:
        file.write(text)


def _byte_blocks(path: Path, limit: int) -> Iterator[bytes]:
    too_long = InputError(f"is larger than the limit of {limit / MEBIBYTE:g} MiB", path)
    try:
        with path.open("rb") as file:
            if path.stat().st_size > limit:
                raise too_long
            size = 0
            while data := file.read(BLOCK_BYTES):
                size += len(data)  # A pipe has no size to ask for.
                if size > limit:
                    raise too_long
                yield data
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from error


class _TextDecoder:
    """Decodes as the file's first bytes say. Without a mark, whatever is not UTF-8 is Latin-1."""

    def __init__(self, start: bytes, path: PurePath | str, decoding: Decoding | None) -> None:
        self._path = path
        self._decoding = decoding or Decoding()
        marked = _marked_encoding(start) or self._decoding.encoding
        self._encoding = marked or "utf-8"
        self._decoder = codecs.getincrementaldecoder(self._encoding)("strict" if marked else "surrogateescape")

    def decode(self, data: bytes, *, final: bool) -> str:
        try:
            text = self._decoder.decode(data, final)
        except UnicodeError as error:
            raise InputError(f"is cut short or is not valid {self._encoding.upper()} text", self._path) from error
        if text.isascii():
            return text
        translated = text.translate(_ESCAPED_TO_LATIN_1)
        self._decoding.used_latin_1 |= translated != text
        return translated


def _normalised(text: str, path: PurePath | str, first_line: int) -> str:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = first_line + text.count("\n", 0, text.index("\0"))
        raise InputError("holds a NUL byte, so it is not a text file", path, line)
    return text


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
