"""Checks a log's rate against the clock of the phone or PC that received its rows.

Rows arrive in bursts and with pauses, so only their mean rate counts, and only the first rows are looked at.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from rig.mlc.config import Config
from rig.recording.logs.columns import Role
from rig.recording.logs.header import LogHeader, split_cells
from rig.recording.logs.timestamps import RATE_TOLERANCE, contradiction, expected_rate
from rig.recording.logs.units import TIME_UNITS, unit_name
from rig_drivers.errors import InputError

CLOCK_ROWS = 2000
_TIME_OF_DAY = re.compile(r"(?:^|[ T_])(\d{1,2}):([0-5]\d):([0-5]\d)(?:[.,:](\d{1,9}))?(?:Z|[-+][\d:]+| ?[AP]M)?$")
_PAUSE_STEPS = 20
"""A step this many times as long as the usual one is a pause."""


def confirms_rate(
    header: LogHeader, lines: Sequence[str], config: Config | None, stated_hz: float | None, path: Path
) -> bool:
    """Whether a clock column shows the expected rate. Raises `InputError` if it shows another."""
    expected = expected_rate(config, stated_hz)
    rows = [cells for line in lines if len(cells := split_cells(line, header.delimiter)) >= header.width]
    if expected is None or not rows:
        return False
    for seconds in _clocks(header, rows):
        steps = np.diff(seconds)
        if not (steps > 0).any():
            continue
        steps = steps[(steps >= 0) & (steps <= _PAUSE_STEPS * np.median(steps[steps > 0]))]
        # Each end of the span may be off by one step of the clock, or one burst.
        span, slack = steps.sum(), steps.max()
        if len(steps) / (span + slack) > expected * (1 + RATE_TOLERANCE) or (
            len(steps) < expected * (1 - RATE_TOLERANCE) * (span - slack)
        ):
            raise InputError(contradiction(len(steps) / span, "", config, stated_hz), path, header.line)
        return bool(slack <= span / 4)
    return False


def _clocks(header: LogHeader, rows: Sequence[Sequence[str]]) -> Iterator[list[float]]:
    """In seconds: each column that is named as a clock and has a unit, then each that holds a time of day."""
    for column in header.columns:
        name = column.unit or unit_name(column.key.removesuffix("elapsed"))
        if column.holds is Role.CLOCK and (unit := TIME_UNITS.get(name)):
            with suppress(ValueError):
                times = [float(cells[column.index].replace(",", ".")) * 10.0**unit.shift for cells in rows]
                if np.isfinite(times).all() and np.abs(times).max() < 1e12:
                    yield times
    for index, cell in enumerate(rows[0]):
        if _TIME_OF_DAY.search(cell):
            found = (_TIME_OF_DAY.search(cells[index]) for cells in rows if index < len(cells))
            yield [int(it[1]) * 3600 + int(it[2]) * 60 + float(f"{it[3]}.{it[4] or 0}") for it in found if it]
