"""Runs a program on samples, as the chip would."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rig.mlc.kernel.features import feature_table
from rig.mlc.kernel.filters import filter_table, filter_work
from rig.mlc.kernel.loop import SLOTS_PER_SENSOR, run_samples
from rig.mlc.kernel.trees import tree_tables
from rig.mlc.kernel.windowed import HISTORY, TOTALS
from rig.mlc.program import MAX_WINDOW, Program
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError


@dataclass(frozen=True, eq=False)
class Windows:
    """The emulator's results, with a row for each window that ended."""

    ends: NDArray[np.int64]
    """How many of the given samples had been consumed."""
    features: NDArray[np.float32]
    results: NDArray[np.uint8]
    """Each tree's result, before its meta-classifier."""
    outputs: NDArray[np.uint8]
    signals: NDArray[np.float32]
    """A row for each sample when tracing, else none. A column for each of `Program.signals`."""
    recursive: NDArray[np.float32]
    """A row for each sample when tracing, else none. A column for each feature, zero unless it is recursive."""


class Emulator:
    """The MLC emulator for one program.

    Starts as a freshly loaded chip does. However the samples are cut into chunks, the windows are the same.
    """

    def __init__(self, program: Program) -> None:
        if not 1 <= program.window <= MAX_WINDOW:
            raise InputError(f"a window holds 1 to {MAX_WINDOW} samples, not {program.window}")
        self.program = program
        self._seen = 0
        self._kept = np.zeros((len(program.signals), HISTORY), np.float32)
        self._filters, self._features = filter_table(program), feature_table(program)
        self._trees, self._nodes = tree_tables(program)
        slots = np.arange(SLOTS_PER_SENSOR * len(program.sensors))
        self._every_slot = np.ones(len(slots), np.bool_)
        self._read_slots = np.isin(slots, [*self._filters["source"].flat, *self._features["source"]])

    def copy(self) -> Self:
        """An emulator in the same state. That is much faster than making a new one."""
        return deepcopy(self, {id(self.program): self.program})

    def feed(self, inputs: Mapping[Sensor, NDArray[np.float32]], trace: bool = False) -> Windows:
        """Take rows of X, Y, Z from `to_mlc_units`, at the MLC's rate. A sensor that is left out reads zero.

        Every signal is held for all the rows, so give a long recording in chunks.
        """
        program, window = self.program, self.program.window
        count = max(map(len, inputs.values()), default=0)
        signals = self._signals(inputs, count)
        ends = np.arange(window - self._seen % window, count + 1, window, dtype=np.int64)
        features = np.empty((len(ends), len(program.features)), np.float32)
        results, outputs = (np.empty((len(ends), len(program.trees)), np.uint8) for _ in range(2))
        recursive = np.zeros((count if trace else 0, len(program.features)), np.float32)
        wanted = self._every_slot if trace else self._read_slots
        tables = (self._filters, self._features, self._trees, self._nodes)
        work = (filter_work(), np.empty((2, HISTORY + window, len(ends))), np.empty((TOTALS, len(ends))))
        run_samples(window, self._seen, wanted, signals, *tables, features, results, outputs, recursive, *work)
        self._seen += count
        self._kept = signals[:, len(ends) * window :].copy()
        traced = signals[:, signals.shape[1] - len(recursive) :].T.copy()
        return Windows(ends, features, results, outputs, traced, recursive)

    def _signals(self, inputs: Mapping[Sensor, NDArray[np.float32]], count: int) -> NDArray[np.float32]:
        """A row for each signal: the samples kept from earlier calls, then the new axes."""
        slots, kept = self._kept.shape
        signals = np.zeros((slots, kept + count), np.float32)
        signals[:, :kept] = self._kept
        for index, sensor in enumerate(self.program.sensors):
            if sensor in inputs:
                if inputs[sensor].shape != (count, 3):
                    raise ValueError(f"{sensor} needs {count} rows of X, Y, Z, not the shape {inputs[sensor].shape}")
                slot = index * SLOTS_PER_SENSOR
                signals[slot : slot + 3, kept:] = inputs[sensor].T
        return signals
