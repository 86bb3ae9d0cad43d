"""A capture as one-bit wires, for the report's waveform and for VCD. Times are seconds on the host's clock."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rig.checks.timing.clock_fit import ClockFit
from rig.checks.timing.rules import rows_per_window
from rig.checks.timing.spans import Span
from rig.checks.timing.stored import stored_edges, stored_modes, stored_reads, stored_setup
from rig.recording.capture.reader import Capture
from rig.recording.pin_events import STATUS
from rig_drivers.errors import InputError

_CLASS_BITS = 4


class Wire(NamedTuple):
    """A one-bit signal: its first level and the times at which it changes."""

    initial: bool
    toggles: list[float]
    is_pin: bool = False

    @classmethod
    def of_levels(cls, initial: bool, levels: Iterable[tuple[float, bool]]) -> "Wire":
        toggles: list[float] = []
        for time, high in levels:
            if high != initial ^ len(toggles) % 2:
                toggles.append(max([time, *toggles[-1:]]))
        return cls(initial, toggles)

    @classmethod
    def of_spans(cls, spans: Iterable[Span]) -> "Wire":
        return cls.of_levels(False, (step for span in spans for step in ((span.earliest, True), (span.latest, False))))


@dataclass(frozen=True)
class Waves:
    """The signals of a capture, for a waveform."""

    span: Span
    wires: dict[str, Wire]
    """An edge is drawn in the middle of the time in which it is known to lie."""
    classes: dict[int, list[tuple[float, int]]]
    """For each tree, its first known class and every change, from when it was seen."""


def read_waves(capture: Capture, last_row: int | None) -> Waves:
    """A capture's signals. `last_row` is one at which a window ends. Without it there is no wire for window ends."""
    grid = capture.grid
    if not (grid.rows and len(capture.clock.pairs)):
        raise InputError("holds no samples to export", capture.recording.origin.name)
    fit = ClockFit(capture.clock)
    wires = dict(_timing_wires(capture))
    if last_row is not None:
        per_window = rows_per_window(capture.config)
        ends = grid.first + np.arange(last_row % per_window, grid.rows, per_window) * grid.period
        mark = capture.config.sample_ticks / fit.hz / 4
        wires["window_end"] = Wire.of_spans(Span(end.middle, end.middle + mark) for end in fit.seconds(ends, ends))
    classes = {tree: _classes(capture, tree, fit) for tree in range(len(capture.config.program.trees))}
    return Waves(Span(fit.start, max(float(capture.clock.pairs["ended"][-1]), fit.start + 1e-3)), wires, classes)


def class_wires(waves: Waves) -> Iterator[tuple[str, Wire]]:
    for tree, classes in waves.classes.items():
        for bit in range(max(_CLASS_BITS, *(value.bit_length() for _, value in classes)) if classes else 0):
            levels = [(time, bool(value >> bit & 1)) for time, value in classes]
            yield f"tree{tree + 1}_bit{bit}", Wire.of_levels(levels[0][1], levels)


def _timing_wires(capture: Capture) -> Iterator[tuple[str, Wire]]:
    if (setup := stored_setup(capture)) is None:
        return
    edges, reads, modes = stored_edges(capture), stored_reads(capture), stored_modes(capture)
    for line in sorted(setup.idle_high.keys() - {STATUS}):
        wire = Wire.of_levels(setup.idle_high[line], ((edge.middle, edge.high) for edge in edges.get(line, ())))
        yield line, wire._replace(is_pin=True)
    latched = [modes["latched"]] if "latched" in modes else []
    yield "latched", Wire.of_spans(latched)
    yield "status_read", Wire.of_spans(reads)
    for tree in range(len(capture.config.program.trees)):
        levels = []
        for read in reads:
            levels.append((read.earliest, bool(read.value >> tree & 1)))
            if setup.line != STATUS or any(span.overlaps(read) for span in latched):  # Nothing is known after this.
                levels.append((read.latest, False))
        yield f"status{tree + 1}", Wire.of_levels(False, levels)


def _classes(capture: Capture, tree: int, fit: ClockFit) -> list[tuple[float, int]]:
    ticks, values = capture.readings.latest, capture.readings.values[:, tree]
    if capture.config.chip.fifo.mlc_results:
        words = capture.results[capture.results["tree"] == tree]
        # The words give every change exactly. Only a first reading that came before them all adds to that.
        first_is_earlier = ticks[:1] < words["ticks"].min(initial=np.iinfo(np.int64).max)
        ticks = np.append(ticks[:1][first_is_earlier], words["ticks"])
        values = np.append(values[:1][first_is_earlier], words["value"])
    new = np.diff(values.astype(np.int16), prepend=-1) != 0
    times = fit.seconds(ticks[new], ticks[new])
    return [(time.middle, value) for time, value in zip(times, values[new].tolist(), strict=True)]
