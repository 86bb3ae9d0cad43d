"""Text that every message and report shares: counts, durations, escaping and tables."""

import difflib
from collections.abc import Container, Iterable, Sequence

NOTHING = "–"
VIRTUAL_MEANING = "A simulation shows that the rig works, and says nothing about a real chip."
VIRTUAL_NOTE = f"The board is virtual. {VIRTUAL_MEANING}"
VIRTUAL_BANNER = f"Virtual board. {VIRTUAL_MEANING}"
MAX_NAME = 64


def aligned(rows: Sequence[Sequence[str]], *, right: Container[int] = ()) -> list[str]:
    """A line for each row, with the columns in `right` set to the right.

    Never wrapped or cut, whatever the terminal's width: a shortened figure would be a wrong one.
    """
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layout = "  ".join(f"{{:{'>' if index in right else '<'}{width}}}" for index, width in enumerate(widths))
    return [layout.format(*row).rstrip() for row in rows]


def plain(text: str) -> str:
    """The text with every character that does not print shown as its escape."""
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def short_time(seconds: float) -> str:
    if seconds >= 0.9995:
        return f"{seconds:,.2f} s"
    return f"{seconds * 1e3:.3g} ms" if seconds >= 0.9995e-3 else f"{round(seconds * 1e6, 1):.3g} µs"


def count(value: int) -> str:
    return f"{value:,}"


def percent(ratio: float | None) -> str:
    """A ratio as a percentage. Only exactly 1 shows as 100.0 %, and only 0 as 0.0 %."""
    if ratio is None:
        return NOTHING
    return f"{100 * (min(max(ratio, 0.001), 0.999) if 0 < ratio < 1 else ratio):.1f} %"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return NOTHING
    if seconds < 100:
        return f"{seconds:.2f} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def figure(value: float) -> str:
    """A number with about three significant digits."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def did_you_mean(word: str, known: Iterable[str]) -> str | None:
    """The advice for a mistyped word, if a known one is close to it."""
    return next((f"did you mean '{match}'?" for match in difflib.get_close_matches(word, list(known), 1, 0.5)), None)


def as_name(file_name: str) -> str:
    """The end of a file name, without what does not print, so that it can name a case."""
    return "".join(filter(str.isprintable, file_name))[-MAX_NAME:]
