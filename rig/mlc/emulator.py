"""Runs a program on samples, as the chip would."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rig.mlc.kernel.features import feature_table
from rig.mlc.kernel.filters import filter_table
from rig.mlc.kernel.loop import run_samples
from rig.mlc.kernel.trees import tree_tables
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
        self._filled = 0
        self._signals = np.zeros(len(program.signals))
        self._filters, self._features = filter_table(program), feature_table(program)
        self._trees, self._nodes = tree_tables(program)
        self._every_slot = np.ones(len(program.signals), np.bool_)
        self._read_slots = ~self._every_slot
        self._read_slots[self._filters["source"]] = self._read_slots[self._features["source"]] = True

    def feed(self, inputs: Mapping[Sensor, NDArray[np.float32]], trace: bool = False) -> Windows:
        """Take rows of X, Y, Z from `to_mlc_units`, at the MLC's rate. A sensor that is left out reads zero."""
        program, samples = self.program, self._stack(inputs)
        count = samples.shape[1]
        ends = np.arange(program.window - self._filled, count + 1, program.window, dtype=np.int64)
        traced = count if trace else 0
        filled_in = (
            np.empty((len(ends), len(program.features)), np.float32),
            np.empty((len(ends), len(program.trees)), np.uint8),
            np.empty((len(ends), len(program.trees)), np.uint8),
            np.empty((traced, len(program.signals)), np.float32),
            np.empty((traced, len(program.features)), np.float32),
        )
        wanted = self._every_slot if trace else self._read_slots
        state = (self._signals, self._filters, self._features, self._trees, self._nodes)
        run_samples(program.window, self._filled, wanted, *state, samples, *filled_in)
        self._filled = (self._filled + count) % program.window
        return Windows(ends, *filled_in)

    def _stack(self, inputs: Mapping[Sensor, NDArray[np.float32]]) -> NDArray[np.float32]:
        count = max(map(len, inputs.values()), default=0)
        samples = np.zeros((len(self.program.sensors), count, 3), np.float32)
        for index, sensor in enumerate(self.program.sensors):
            if sensor in inputs:
                if inputs[sensor].shape != (count, 3):
                    raise ValueError(f"{sensor} needs {count} rows of X, Y, Z, not the shape {inputs[sensor].shape}")
                samples[index] = inputs[sensor]
        return samples
