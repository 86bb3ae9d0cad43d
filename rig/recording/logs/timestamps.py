"""Checks that a log's rows are evenly spaced, and at a rate that the config can use."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from rig.mlc.config import Config
from rig.recording.logs.columns import Column
from rig.recording.logs.table import MAX_ROWS, Floats, Table
from rig.recording.logs.units import TIME_UNITS, Unit
from rig_drivers.errors import InputError

# ST's own logs are up to 7 % off their nominal rate; 26 Hz and 30 Hz are 15 % apart.
RATE_TOLERANCE = 0.10
IGNORE_TIMESTAMPS = "--ignore-timestamps treats the rows as evenly spaced"
_MAX_HALVINGS = 9


def measured_rate(table: Table, column: Column, config: Config | None, stated_hz: float | None) -> float | None:
    """Rows per second by the timestamps, or None where they cannot tell."""
    times = table.of(column)[:, 0]
    if len(times) < 2 or np.isnan(times).all():
        return None
    if not (finite := np.isfinite(times)).all():
        raise table.error(f"column {column.title} holds no time; {IGNORE_TIMESTAMPS}", finite.argmin())
    # The step across a dropped row, or into another recording, says nothing.
    breaks = table.rows_after([*table.torn_lines, *table.header_lines])
    rows = np.delete(np.arange(1, len(times)), np.array(breaks, np.intp) - 1) if breaks else None
    steps = np.diff(times) if rows is None else times[rows] - times[rows - 1]
    if not len(steps):
        return None
    uncertainty = _check_spacing(
        table if rows is None else replace(table, lines=table.lines[np.append(0, rows)]), steps
    )
    expected = expected_rate(config, stated_hz)
    per_unit = float(len(steps) / steps.sum())
    unit = _time_unit(table, column)
    # Units are a thousand apart, so at most one of them can fit the expected rate.
    rates = [per_unit / 10.0**each.shift for each in ([unit] if unit else TIME_UNITS.values())]
    if expected is None:
        return rates[0] if unit else None
    rate = min(rates, key=lambda rate: abs(math.log(rate / expected)))
    if abs(rate / expected - 1) > RATE_TOLERANCE + uncertainty:
        raise table.error(contradiction(rate if unit else None, column.title, config, stated_hz), 1)
    return rate


def expected_rate(config: Config | None, stated_hz: float | None) -> float | None:
    return stated_hz or (config.chip.tick_hz / config.row_rate.ticks if config else None)


def assumed_rate_note(config: Config) -> str:
    rate = f"the config's {config.row_rate.hz:g} Hz"
    return f"No time column shows the log's rate, so {rate} is assumed. If it is another, give --log-rate."


def held_rows(table: Table, column: Column, rate_hz: float) -> Table | None:
    """A table with a row for each sample, from one with a row for each reading or change. None if it has no times."""
    unit, times = _time_unit(table, column), table.of(column)[:, 0]
    if unit is None or not np.isfinite(times).all() or (np.diff(times) < 0).any():
        return None
    starts = np.rint((times - times[0]) * 10.0**unit.shift * rate_hz)
    if not starts[-1] < MAX_ROWS:
        raise table.error(f"at {rate_hz:.4g} Hz, its times span more than the limit of {MAX_ROWS:,} rows", -1)
    counts = np.diff(starts.astype(np.int64), append=int(starts[-1]) + 1)
    return replace(table, cells=np.repeat(table.cells, counts, axis=0), lines=np.repeat(table.lines, counts))


def usual_rate(table: Table, column: Column) -> float | None:
    """Rows per second between gaps and fresh starts, or None where the timestamps cannot tell."""
    unit, steps = _time_unit(table, column), np.diff(table.of(column)[:, 0])
    steps = steps[np.isfinite(steps) & (steps >= 0)]
    return 1 / (_period(steps) * 10.0**unit.shift) if unit and steps.any() else None


def row_ticks(rate_hz: float, config: Config, path: Path) -> int:
    """The period of the chip's rate that a log at `rate_hz` stands for."""
    ticks = fitting_ticks(rate_hz, config)
    if ticks is None:
        raise InputError(
            f"a log at {rate_hz:g} Hz cannot feed an MLC at {config.settings.mlc_rate.hz:g} Hz: --log-rate must be"
            " that rate, or 2, 4, 8… times it; resample the log",
            path,
        )
    return ticks


def _time_unit(table: Table, column: Column) -> Unit | None:
    return TIME_UNITS.get("s" if table.clock_times else column.unit or "")


def _period(steps: Floats) -> float:
    """The mean step, gaps aside."""
    usual = max(np.quantile(steps, 0.75, method="lower"), steps[steps > 0].min())
    return float(steps[steps <= 3 * usual].mean())


def fitting_ticks(rate_hz: float, config: Config) -> int | None:
    faster = (config.settings.mlc_rate.ticks >> halvings for halvings in range(_MAX_HALVINGS + 1))
    periods = (config.row_rate.ticks, *faster)
    return next((ticks for ticks in periods if abs(rate_hz * ticks / config.chip.tick_hz - 1) <= RATE_TOLERANCE), None)


def _check_spacing(table: Table, steps: Floats) -> float:
    """Refuses a step back, a repeat or a gap. Returns the share by which jitter may have moved the mean rate."""
    if (steps < 0).any():
        raise table.error(f"the time goes backwards; {IGNORE_TIMESTAMPS}", (steps < 0).argmax() + 1)
    if not steps.any():
        raise table.error(f"the time never advances; {IGNORE_TIMESTAMPS}", 1)
    short, long = np.quantile(steps, (0.05, 0.95), method="lower")
    tick, period = steps[steps > 0].min(), _period(steps)
    # Loggers stamp rows with a coarse or a polled clock, which spreads the steps but must not hide a doubled one.
    longest = period + np.clip(long - short, 0.5 * period, 0.75 * period)
    if short == 0:
        longest = max(longest, 1.5 * tick)
    elif not steps.all():
        raise table.error(
            f"the time is the same as in the row before, so a row may be doubled; {IGNORE_TIMESTAMPS}",
            steps.argmin() + 1,
        )
    if (steps > longest).any():
        row = (steps > longest).argmax()
        cause = f"the time jumps by {steps[row] / period:.1f} sample periods, so rows are missing"
        raise table.error(f"{cause}; split the log here, or {IGNORE_TIMESTAMPS}", row + 1)
    return float(np.ptp(steps) / steps.sum())


def contradiction(rate: float | None, title: str, config: Config | None, stated_hz: float | None) -> str:
    expected = f"--log-rate says {stated_hz:g} Hz" if stated_hz else ""
    if config and not stated_hz:
        expected = f"the config samples at {config.row_rate.hz:g} Hz"
    if rate is None:
        return f"{expected}, which column {title} fits in none of s, ms, us and ns; {IGNORE_TIMESTAMPS}"
    usable = config and not stated_hz and fitting_ticks(rate, config)
    advice = f"--log-rate {rate:.4g} runs the MLC at its own rate on these rows, and " if usable else ""
    return f"the timestamps show {rate:.4g} Hz, but {expected}; {advice}{IGNORE_TIMESTAMPS}"
