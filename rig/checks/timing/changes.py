"""When the measured trees changed class, as the outputs show it and not the interrupt."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rig.checks.timing.clock_fit import ClockFit
from rig.checks.timing.rules import pulse_rule
from rig.checks.timing.spans import Span, SpanIndex
from rig.recording.capture.reader import Capture

_START_UP_WINDOWS = 3
"""One that is cut short, one with the sensors and filters settling, and the first good one."""
_LONG_AGO_TICKS = 1 << 24
_BEFORE_THE_RECORD = 2
"""How many changes from before the outputs were first known may still be pending."""


@dataclass(frozen=True)
class ClassChange(Span):
    """A stretch in which a class changed, or could have changed and changed back unseen."""

    trees: int
    """A mask of those that surely changed."""
    most: int
    """How many interrupts it could explain."""
    starting: bool = False
    """Even a board at rest changes class as its MLC starts."""


@dataclass(frozen=True)
class Burst(Span):
    """Changes whose pulses could run together, and all the time in which those could show."""

    most: int
    lone: bool
    """Whether it has the changes of only one window, so that its interrupt can be identified and timed."""
    starting: bool


class ClassChanges(NamedTuple):
    """The changes of class in a capture, singly and in bursts."""

    changes: SpanIndex[ClassChange]
    bursts: SpanIndex[Burst]


def read_changes(capture: Capture, trees: int, fit: ClockFit) -> ClassChanges:
    found = _from_words(capture, trees) if capture.config.chip.fifo.mlc_results else _from_readings(capture, trees)
    changes = list(_marking_start_up(capture, sorted(found, key=lambda change: change.earliest)))
    bursts = list(_bursts(capture, changes))

    def timed(items: list[ClassChange] | list[Burst]) -> list[Span]:
        return fit.seconds([item.earliest for item in items], [item.latest for item in items])

    return ClassChanges(
        SpanIndex(replace(change, **vars(time)) for change, time in zip(changes, timed(changes), strict=True)),
        SpanIndex(replace(burst, **vars(time)) for burst, time in zip(bursts, timed(bursts), strict=True)),
    )


def _window_ticks(capture: Capture) -> int:
    return capture.config.program.window * capture.config.sample_ticks


def _closest_ticks(capture: Capture) -> float:
    """The least time between the results of two windows."""
    period, latency = capture.config.sample_ticks, capture.recording.origin.assumptions.latency
    return max(_window_ticks(capture) - latency * period, period / 2)


def _unknown_until(ticks: int) -> ClassChange:
    return ClassChange(ticks - _LONG_AGO_TICKS, ticks, 0, _BEFORE_THE_RECORD)


def _from_words(capture: Capture, trees: int) -> Iterator[ClassChange]:
    yield _unknown_until(capture.grid.first)
    for ticks, tree in capture.results[["ticks", "tree"]].tolist():
        if trees >> tree & 1:
            yield ClassChange(ticks, ticks + 1, 1 << tree, 1)


def _from_readings(capture: Capture, trees: int) -> Iterator[ClassChange]:
    earliest, latest, values = capture.readings
    yield _unknown_until(int(latest[0]))
    changed = ((values[1:] != values[:-1]) << np.arange(values.shape[1])).sum(axis=1) & trees
    spare_windows = ((latest[1:] - earliest[:-1] - 1) // _closest_ticks(capture)).astype(np.int64)
    for index in np.flatnonzero(changed | spare_windows).tolist():
        mask, spare = int(changed[index]), int(spare_windows[index])
        most = (1 + spare) * trees.bit_count() if spare else mask.bit_count()
        yield ClassChange(int(earliest[index]), int(latest[index + 1]), mask, most)


def _marking_start_up(capture: Capture, changes: list[ClassChange]) -> Iterator[ClassChange]:
    """The changes, with those from start-up marked. A meta-classifier holds a tree's first result back for longer."""
    counters = [max(tree.end_counters) for tree in capture.config.program.trees]
    changed_before = 0
    for change in changes:
        firsts, changed_before = change.trees & ~changed_before, changed_before | change.trees
        held_back = max((counter for tree, counter in enumerate(counters) if firsts >> tree & 1), default=0)
        windows = (change.earliest - capture.grid.first) / _window_ticks(capture)
        yield replace(change, starting=windows < _START_UP_WINDOWS + held_back)


def _bursts(capture: Capture, changes: list[ClassChange]) -> Iterator[Burst]:
    lead = capture.config.sample_ticks
    tail = lead + pulse_rule(capture.config, capture.recording.origin.assumptions.pulse_width).longest
    groups: list[list[ClassChange]] = []
    for change in changes:
        if groups and change.earliest - lead <= groups[-1][-1].latest + tail:
            groups[-1].append(change)
        else:
            groups.append([change])
    for group in groups:
        earliest, latest = group[0].earliest, max(change.latest for change in group)
        lone = latest - earliest <= _closest_ticks(capture) and all(change.trees for change in group)
        most, starting = sum(change.most for change in group), all(change.starting for change in group)
        yield Burst(earliest - lead, latest + tail, most, lone, starting)
