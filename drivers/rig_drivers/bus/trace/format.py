"""The trace file: a header, then one event a line. docs/traces.md describes it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.errors import InputError
from rig_drivers.textfile import MEBIBYTE, read_text_blocks

FORMAT_VERSION = 1
MAX_BYTES = 64 * MEBIBYTE

NOW = "now"
FAIL = "fail"
END = "end"

_START_BYTES = 4096
_NUMBER = r"\d{1,17}(?:\.\d+)?(?:e-\d{1,3})?"
_HEADER = {
    "mlc-rig trace": r"([1-9]\d{0,8})",
    "chip": r"(\w+)",
    "source": r"(hardware|virtual)",
    "bus": r"([\w-]+)",
    "speed": rf"({_NUMBER} {_NUMBER})",
}
_SPAN = rf"[01] -?{_NUMBER} {_NUMBER}"
_EVENT = re.compile(
    rf"(?P<call>now) = (?P<time>{_NUMBER})"
    r"|(?P<read>read [0-9A-F]{2} \d{1,6}(?:x\d{1,6})?)(?: =(?P<data>[ 0-9A-F]*))?"
    rf"|(?P<look>look int[12])(?: = (?P<seen>{_SPAN}(?:, {_SPAN})*))?"
    r"|(?P<plain>write [0-9A-F]{2} [0-9A-F]{2}|sleep \d+\.\d{6}|end)",
    re.ASCII,
)


@dataclass(frozen=True)
class TraceHeader:
    """The first lines of a trace: the chip and the bus that it was recorded from."""

    chip: str
    virtual: bool
    bus: str
    speed: BusSpeed

    def lines(self) -> list[str]:
        source = "virtual" if self.virtual else "hardware"
        speed = f"{float(self.speed.seconds_per_transfer)!r} {float(self.speed.seconds_per_byte)!r}"
        values = (FORMAT_VERSION, self.chip, source, self.bus, speed)
        return [f"{key} {value}" for key, value in zip(_HEADER, values, strict=True)]


class TraceEvent(NamedTuple):
    """One line of a trace: a call and its answer."""

    line: int
    call: str
    answer: str | None = None


@dataclass(frozen=True)
class Trace:
    """A parsed trace file."""

    path: Path
    header: TraceHeader
    events: list[TraceEvent]
    """The last is `END`."""


def is_trace(start: bytes) -> bool:
    """Whether a file that starts with these bytes is a trace."""
    text = start.replace(b"\0", b"")  # It may have been saved as UTF-16.
    return re.search(rb"(?:^|[\r\n])[\t \x80-\xff]*mlc-rig trace \d", text) is not None


def is_trace_file(path: Path) -> bool:
    """Whether the file starts like a trace. `read_trace` may still refuse it."""
    with suppress(OSError):
        if path.is_file():  # Opening a pipe would block.
            with path.open("rb") as file:
                return is_trace(file.read(_START_BYTES))
    return False


def read_call(address: int, count: int) -> str:
    return f"read {address:02X} {count}"


def read_words_call(address: int, word_size: int, count: int) -> str:
    return f"read {address:02X} {count}x{word_size}"


def write_call(address: int, value: int) -> str:
    return f"write {address:02X} {value:02X}"


def pin_sample_call(pin: str) -> str:
    return f"look {pin}"


def sleep_call(seconds: float) -> str:
    return f"sleep {max(0.0, seconds):.6f}"


def read_trace(path: Path) -> Trace:
    lines = list(_lines(path))
    header = _parse_header(lines[: len(_HEADER)], path)
    events = [_parse_event(number, line, path) for number, line in lines[len(_HEADER) :]]
    if not events or events[-1].call != END:
        raise InputError(f"is cut short: its last line is not '{END}'", path, lines[-1][0])
    if (first_end := next(event for event in events if event.call == END)) != events[-1]:
        raise InputError(f"goes on after '{END}'", path, first_end.line)
    return Trace(path, header, events)


def read_trace_header(path: Path) -> TraceHeader:
    """The header, for which only the start of the file is read."""
    return _parse_header(list(islice(_lines(path), len(_HEADER))), path)


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    for first, block in read_text_blocks(path, MAX_BYTES):
        numbered = enumerate(map(str.strip, block.split("\n")), first)
        yield from ((number, line) for number, line in numbered if line and not line.startswith("#"))


def _parse_header(lines: list[tuple[int, str]], path: Path) -> TraceHeader:
    values = []
    for (key, pattern), (number, line) in zip(_HEADER.items(), lines, strict=False):
        found = re.fullmatch(f"{key} {pattern}", _without_comment(line), re.ASCII)
        if not found:
            raise InputError(f"is not a trace written by --trace: expected a '{key}' line", path, number)
        values.append(found[1])
        if int(values[0]) > FORMAT_VERSION:
            raise InputError(f"is format version {values[0]}, which needs a newer mlc-rig", path, number)
    if len(values) < len(_HEADER):
        raise InputError("is cut short within its header" if values else "is empty", path)
    _, chip, source, bus, speed = values
    return TraceHeader(chip, source == "virtual", bus, BusSpeed(*map(float, speed.split())))


def _parse_event(number: int, line: str, path: Path) -> TraceEvent:
    if line.startswith(f"{FAIL} "):
        return TraceEvent(number, FAIL, line.removeprefix(f"{FAIL} "))
    found = _EVENT.fullmatch(_without_comment(line))
    if not found:
        raise InputError(f"{line[:40]!r} is not a trace event", path, number)
    if found["look"]:
        return TraceEvent(number, found["look"], found["seen"])
    if found["data"] is None:
        return TraceEvent(number, found["call"] or found["read"] or found["plain"], found["time"])
    count, _, word_size = found["read"].rpartition(" ")[2].partition("x")
    digits, size = found["data"].replace(" ", ""), int(count) * int(word_size or 1)
    if len(digits) != 2 * size:
        raise InputError(f"the read is of {size} bytes, but {len(digits) / 2:g} are given", path, number)
    return TraceEvent(number, found["read"], digits)


def _without_comment(line: str) -> str:
    return " ".join(line.partition("#")[0].split())
