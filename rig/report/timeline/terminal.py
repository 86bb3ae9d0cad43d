"""The panels of a timeline as rows of characters. A Braille character gives a line 2 by 4 dots."""

from collections.abc import Iterator

import numpy as np
from rich.text import Text

from rig.report.plots import WIDTH
from rig.report.timeline.drawing import Floats, column_extremes, draw_strip, scale_of, time_ticks
from rig.report.timeline.model import LinePanel, Strip
from rig.text import figure, plain

GUTTER = 11
"""Columns at the left, for labels and scales."""

_BRAILLE = 0x2800
_DOTS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
_LINE_STYLES = ("cyan", "yellow", "magenta")
"""The terminal's own colours, which suit a dark and a light background."""


def strip_row(strip: Strip, start: float, stop: float, width: int) -> Text:
    """A strip as one row. Each bar starts with its name, so the row can be read without colour."""
    columns, row = width - GUTTER, Text(_in_gutter(strip.label))
    for bar in draw_strip(strip, np.linspace(start, stop, columns + 1)):
        left, right = (round(x / WIDTH * columns) for x in (bar.x, bar.x + bar.width))
        row.pad_right(GUTTER + left - row.cell_len)
        cells = Text("x" * (right - left) if strip.is_flag else f"|{plain(bar.key.name)}", f"black on {bar.key.colour}")
        cells.truncate(right - left, overflow="crop", pad=True)
        row += cells
    return row


def panel_rows(panel: LinePanel, start: float, stop: float, width: int, height: int) -> Iterator[Text]:
    """A heading with the newest values, and `height` rows below it."""
    columns = width - GUTTER
    cuts = np.linspace(start, stop, 2 * columns + 1)
    extremes = [_joined(*column_extremes(line, cuts)) for line in panel.lines]
    low, high = scale_of(panel, extremes)

    def dot_rows(values: Floats) -> Floats:
        return np.rint((high - np.clip(values, low, high)) / ((high - low) or 1) * (4 * height - 1))

    dots, styles = np.zeros((height, columns), np.int64), np.full((height, columns), "dim", object)
    levels = np.arange(4 * height)[:, None]
    for (lows, highs), style in zip(extremes, _LINE_STYLES, strict=False):
        inked = (levels >= dot_rows(highs)) & (levels <= dot_rows(lows))
        own = (inked.reshape(height, 4, columns, 2) * _DOTS[:, None, :]).sum(axis=(1, 3))
        dots |= own
        styles[own > 0] = style
    thresholds = [each for each in panel.thresholds if low <= each <= high]
    dashed = set((dot_rows(np.array(thresholds)) // 4).tolist())
    yield _heading(panel, thresholds)
    for row in range(height):
        label = figure(high) if row == 0 else figure(low) if row == height - 1 else ""
        cells = (chr(_BRAILLE + each) if each else "-" if row in dashed else " " for each in dots[row].tolist())
        yield Text.assemble((f"{label:>{GUTTER - 2}} |", "dim"), *zip(cells, styles[row], strict=True))


def axis_row(start_s: float, stop_s: float, width: int) -> Text:
    row = " " * GUTTER
    for tick in time_ticks(start_s, stop_s):
        left = GUTTER + round(tick.percent / 100 * (width - GUTTER))
        if len(row) <= left < width - len(tick.label) and not tick.label.startswith("-"):
            row = f"{row:<{left}}|{tick.label} "
    return Text(row.rstrip(), "dim")


def _joined(lows: Floats, highs: Floats) -> tuple[Floats, Floats]:
    """Extend each column to the one before it, so that a step has no gap."""
    lows_before, highs_before = (
        np.where(np.isnan(lows), np.nan, np.append(side[0], side[:-1])) for side in (lows, highs)
    )
    return np.fmin(lows, highs_before), np.fmax(highs, lows_before)


def _heading(panel: LinePanel, thresholds: list[float]) -> Text:
    heading = Text.assemble((plain(panel.label), "bold"))
    for line, style in zip(panel.lines, _LINE_STYLES, strict=False):
        newest = (float(line.low[-1]) + float(line.high[-1])) / 2 if len(line.low) else np.nan
        heading.append(f"  {line.name} {figure(newest) if np.isfinite(newest) else '-'}", style)
    if thresholds:
        heading.append(f"  --- {', '.join(map(figure, thresholds))}", "dim")
    return heading


def _in_gutter(label: str) -> str:
    return f"{label:<{GUTTER}}"[:GUTTER]
