"""An emulation as CSV, JSON or a table for people. Each writer yields text in pieces."""

import json
import struct
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice, pairwise

import numpy as np
from numpy.typing import NDArray

from rig.analysis.emulate import Emulation
from rig.configs.names import feature_names
from rig.text import aligned, percent, plain

_BLOCK_WINDOWS = 1 << 14
_SHOWN_CHANGES = 200

Cells = list[list[str]]


def as_csv(emulation: Emulation) -> Iterator[str]:
    program = emulation.config.program
    counts = {"f": len(program.features), "tree": len(program.trees), "out": len(program.trees)}
    columns = [f"{prefix}{index + 1}" for prefix, count in counts.items() for index in range(count)]
    yield ",".join(["sample", *columns]) + "\n"
    for block in blocks(emulation):
        rows = _rows(emulation, block)
        yield "".join(f"{end},{','.join(values + results + outputs)}\n" for end, values, results, outputs in rows)


def as_json(emulation: Emulation) -> Iterator[str]:
    config = emulation.config
    head = {
        "config": config.name,
        "log": emulation.recording.origin.name,
        "chip": config.chip.name,
        "virtual": emulation.recording.origin.virtual,
        "rows": emulation.recording.rows,
        "features": feature_names(config),
        "labels": [config.file.labels.get(tree, {}) for tree in range(len(config.program.trees))],
        "notes": emulation.notes,
    }
    # Written by hand, a window a line, because millions of windows would not fit in memory as objects.
    yield json.dumps(head).removesuffix("}") + ', "windows": ['
    for block in blocks(emulation):
        yield ("," if block.start else "") + ",".join(
            f'\n{{"sample": {end}, "features": [{", ".join(values)}], '
            f'"results": [{", ".join(results)}], "outputs": [{", ".join(outputs)}]}}'
            for end, values, results, outputs in _rows(emulation, block)
        )
    yield "\n]}\n"


def as_table(emulation: Emulation) -> Iterator[str]:
    """A line for each change of output, then each class's share."""
    config, total = emulation.config, len(emulation.ends)
    period = max(config.settings.mlc_rate.ticks, emulation.recording.row_ticks or config.row_rate.ticks)
    seconds = config.program.window * period / config.chip.tick_hz
    yield f"{emulation.recording.rows:,} rows, {total:,} windows of {seconds:.3g} s, emulated from a fresh start\n"
    if total:
        yield from _timeline(emulation, seconds)
        yield from _shares(emulation)
        yield "\nFor every window and its features, give --csv, --json or --arff.\n"


def blocks(emulation: Emulation) -> Iterator[slice]:
    """The windows, in batches whose text is small enough to hold."""
    return (slice(start, start + _BLOCK_WINDOWS) for start in range(0, len(emulation.ends), _BLOCK_WINDOWS))


def feature_cells(features: NDArray[np.float32]) -> Cells:
    """The features as text that reads back as the same value in any precision."""
    return _cells(features.astype(np.float16).view(np.uint16), _half_text)


def _rows(emulation: Emulation, block: slice) -> Iterator[tuple[int, list[str], list[str], list[str]]]:
    results, outputs = (_cells(classes[block], str) for classes in (emulation.results, emulation.outputs))
    return zip(emulation.ends[block].tolist(), feature_cells(emulation.features[block]), results, outputs, strict=True)


def _cells(codes: NDArray[np.uint8] | NDArray[np.uint16], text: Callable[[int], str]) -> Cells:
    """Formats each distinct code once, which is several times faster than each cell."""
    counts = np.bincount(codes.ravel())
    texts = np.empty(len(counts), object)
    texts[counts > 0] = [text(code) for code in np.flatnonzero(counts).tolist()]
    cells: Cells = texts[codes].tolist()
    return cells


@cache
def _half_text(bits: int) -> str:
    return repr(struct.unpack("<e", bits.to_bytes(2, "little"))[0]).removesuffix(".0")


def _timeline(emulation: Emulation, window_seconds: float) -> Iterator[str]:
    config, outputs = emulation.config, emulation.outputs
    changes = np.flatnonzero(np.append(True, np.diff(outputs, axis=0).any(axis=1))).tolist()
    rows = [["sample", "seconds", "windows", *(f"out{tree + 1}" for tree in range(outputs.shape[1]))]]
    seconds = (
        emulation.ends * window_seconds / (config.program.window * config.decimation(emulation.recording.row_ticks))
    )
    for first, following in islice(pairwise([*changes, len(outputs)]), _SHOWN_CHANGES):
        labels = [_label(emulation, tree, result) for tree, result in enumerate(outputs[first].tolist())]
        rows.append([str(emulation.ends[first]), f"{seconds[first]:.2f}", str(following - first), *labels])
    yield from _table(rows)
    if len(changes) > _SHOWN_CHANGES:
        yield f"and {len(changes) - _SHOWN_CHANGES:,} more\n"


def _shares(emulation: Emulation) -> Iterator[str]:
    rows = [
        [str(tree + 1), str(count), percent(count / len(outputs)), _label(emulation, tree, result)]
        for tree, outputs in enumerate(emulation.outputs.T)
        for result, count in enumerate(np.bincount(outputs).tolist())
        if count
    ]
    return _table([["tree", "windows", "share", "output"], *rows])


def _label(emulation: Emulation, tree: int, result: int) -> str:
    return plain(emulation.config.label(tree, result))


def _table(rows: Cells) -> Iterator[str]:
    """A table after a blank line. The first three columns hold numbers."""
    return (f"{line}\n" for line in ["", *aligned(rows, right=range(3))])
