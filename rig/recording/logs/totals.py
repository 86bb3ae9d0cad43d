"""Finds the rows of totals and averages that a spreadsheet has below a log's samples."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from rig.recording.logs.columns import Role
from rig.recording.logs.header import LogHeader, split_cells

_TITLE = re.compile(
    r"(?:grand |sub)?(?:totals?|sum|average|avg|mean|median|min(?:imum)?|max(?:imum)?|count|std(?:dev|ev)?"
    r"|summe|ergebnis|gesamt|mittelwert|totale|somm[ae]|suma|media|moyenne|итого?|合计|总计|合計|集計|平均)\W*",
    re.IGNORECASE,
)
_FEW_LINES = 20
"""A block this short is joined to the one before, since the totals may begin there."""
_NEIGHBOURS = 20
_SUM_TOLERANCE = 0.01


def without_titled_totals(
    blocks: Iterable[tuple[int, str]], header: LogHeader, dropped: list[int]
) -> Iterator[tuple[int, str]]:
    """The blocks without the last rows that have a title such as `Total`. Their lines are added to `dropped`."""
    first, text = 0, ""
    for line, more in blocks:
        if text and more.count("\n") < _FEW_LINES:
            text += "\n" * (line - first - text.count("\n")) + more
            continue
        if text:
            yield first, text
        first, text = line, more
    lines = text.split("\n")
    dropped += [first + index for index in _titled_at_end(lines, header)]
    yield first, "\n".join(lines[: dropped[0] - first]) if dropped else text


def is_sum_of_the_others(samples: NDArray[np.float64]) -> bool:
    """Whether the last row holds the sum of each column. A row that is like the rows above it is a sample."""
    last, others = samples[-1], samples[:-1]
    if not last.size or len(others) < _NEIGHBOURS or not np.abs(last).max() > 2 * np.abs(others[-_NEIGHBOURS:]).max():
        return False
    return bool(np.abs(others.sum(axis=0) - last).max() < _SUM_TOLERANCE * np.abs(last).max())


def _titled_at_end(lines: list[str], header: LogHeader) -> list[int]:
    """The indexes of those rows. A title that comes twice is a value in a column of text, so then there are none."""
    labels = {column.index for column in header.columns if column.holds is Role.LABEL}
    found: dict[str, int] = {}
    for index in reversed(range(len(lines))):
        cells = split_cells(lines[index].rstrip("\x1a"), header.delimiter)
        if not any(cells) or cells[0].startswith("#"):
            continue
        title = next((cell for at, cell in enumerate(cells) if at not in labels and _TITLE.fullmatch(cell)), None)
        if title is None:
            break
        if found.setdefault(title, index) != index:
            return []
    return sorted(found.values())
