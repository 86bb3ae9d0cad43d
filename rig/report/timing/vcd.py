"""A capture as a value change dump, for PulseView and GTKWave."""

import heapq
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from vcd import VCDWriter

from rig.checks.timing.judge import judge_timing
from rig.checks.timing.stored import stored_setup
from rig.recording.capture.injected import INJECTED_EVENT
from rig.recording.capture.reader import Capture
from rig.report.timing.waves import Waves, Wire, class_wires, read_waves
from rig.version import rig_version
from rig_drivers.errors import InputError
from rig_drivers.textfile import atomic_write

_TIMESCALES = {"1 us": 1e-6, "10 us": 1e-5, "100 us": 1e-4, "1 ms": 1e-3}
_MAX_STEPS = 100_000_000
"""sigrok makes a sample of every step of the timescale, whether or not anything changes."""
_FINEST_WITHOUT_PINS = 1e-4


def export_vcd(capture: Capture, path: Path) -> list[str]:
    """Return the names of the wires. Time 0 is the start of the stream."""
    if any(event.kind == INJECTED_EVENT for event in capture.recording.events):
        raise InputError(
            "holds injected samples, which have no times; export it as .csv", capture.recording.origin.name
        )
    last_row = judge_timing(capture).last_row if stored_setup(capture) is not None else None
    waves = read_waves(capture, _compared_last_row(capture) if last_row is None else last_row)
    with atomic_write(path) as file:
        return write_vcd(capture, waves, file)


def write_vcd(capture: Capture, waves: Waves, file: IO[str]) -> list[str]:
    timed = stored_setup(capture) is not None
    wires = {**waves.wires, **dict(class_wires(waves))}
    finest = max(waves.span.length / _MAX_STEPS, 0 if timed else _FINEST_WITHOUT_PINS)
    timescale = next((name for name, step in _TIMESCALES.items() if step >= finest), "1 ms")
    step, start = _TIMESCALES[timescale], waves.span.earliest
    comment = "The board was virtual." if capture.recording.origin.virtual else ""
    writer = VCDWriter(file, timescale=timescale, date="", comment=comment, version=f"mlc-rig {rig_version()}")
    variables = [writer.register_var("rig", name, "wire", 1, int(wire.initial)) for name, wire in wires.items()]
    time = 0
    for time, index, high in heapq.merge(*(_changes(*pair, start, step) for pair in enumerate(wires.values()))):
        writer.change(variables[index], time, int(high))
    writer.close(max(time + 1, round(waves.span.length / step)))  # sigrok drops a change at the last time.
    return list(wires)


def _changes(index: int, wire: Wire, start: float, step: float) -> Iterator[tuple[int, int, bool]]:
    """A wire's changes. Each edge gets a step of its own, so that no pulse is too short to show."""
    time, high = 0, wire.initial
    for toggle in wire.toggles:
        time, high = max(round((toggle - start) / step), time + 1), not high
        yield time, index, high


def _compared_last_row(capture: Capture) -> int | None:
    """A row at which a window ends. Only a change of class shows where windows end."""
    if not any(len(set(outputs.values.tolist())) > 1 for outputs in capture.recording.outputs.values()):
        return None
    from rig.checks.compare.inputs import ComparisonInput
    from rig.checks.compare.search import best_alignment  # loads numba

    return best_alignment(ComparisonInput(capture.config, capture.recording)).grid.phase - 1
