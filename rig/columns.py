"""Tables as plain text."""

from collections.abc import Container, Sequence


def aligned(rows: Sequence[Sequence[str]], *, right: Container[int] = ()) -> list[str]:
    """A line for each row, with the columns in `right` set to the right.

    Never wrapped or cut, whatever the terminal's width: a shortened figure would be a wrong one.
    """
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layout = "  ".join(f"{{:{'>' if index in right else '<'}{width}}}" for index, width in enumerate(widths))
    return [layout.format(*row).rstrip() for row in rows]
