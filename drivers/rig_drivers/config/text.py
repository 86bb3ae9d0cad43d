"""Part numbers, labels and quotations from the text of a config."""

import re

_PART = re.compile(r"(?<![A-Z0-9])(?:LSM6|[AI]SM\d|[AIL]IS[23]|ST1VAFE)[A-Z0-9]{2,12}(?![A-Z0-9])")
_LONGEST_QUOTE = 60


def find_part(text: str) -> str | None:
    """The last thing in the text that looks like the number of an ST sensor."""
    parts: list[str] = _PART.findall(text.upper())
    return parts[-1] if parts else None


def printable(text: str) -> str:
    """A label or name without line ends or terminal control characters."""
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()


def quote(value: object) -> str:
    """A piece of the user's file, shortened and quoted for a message."""
    text = str(value)
    return f"'{printable(text[:_LONGEST_QUOTE])}{'...' if len(text) > _LONGEST_QUOTE else ''}'"
