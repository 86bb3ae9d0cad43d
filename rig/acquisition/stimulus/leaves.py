"""Follows which leaves the motion has reached so far.

It runs the emulator at a phase of its own, so it is a guide for the person. The verdict's coverage may differ.
"""

import numpy as np

from rig.configs.names import leaf_name
from rig.mlc.bounds.decisions import leaf_id, tree_results
from rig.mlc.bounds.intervals import Bounds
from rig.mlc.config import Config
from rig.mlc.emulator import Emulator
from rig.mlc.inputs import to_mlc_units
from rig.mlc.reach import leaves
from rig.recording.batching import batching_of
from rig.recording.counts import sample_values
from rig_drivers.fifo.words import FifoWords


class LeafTracker:
    """The list of leaves that the motion has not yet reached."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._emulator = Emulator(config.program)
        self._rows_per_sample = config.decimation(batching_of(config).slot_ticks)
        self._held = {sensor: np.zeros((1, 3)) for sensor in config.program.used_sensors}
        self._next_slot = 0
        self._unreached = _describe_leaves(config)
        # Compile now, before the FIFO starts to fill.
        Emulator(config.program).feed({s: to_mlc_units(config.program, s, row) for s, row in self._held.items()})

    def unreached(self) -> list[str]:
        return list(self._unreached.values())

    def take(self, words: FifoWords) -> None:
        blocks = {sensor: block for sensor, block in words.samples.items() if len(block.slots)}
        if not blocks:
            return
        config = self._config
        slots = np.arange(self._next_slot, max(block.slots[-1] for block in blocks.values()) + 1, self._rows_per_sample)
        self._next_slot += len(slots) * self._rows_per_sample
        inputs = {}
        for sensor, held in self._held.items():
            rows = np.repeat(held, len(slots), axis=0)
            if block := blocks.get(sensor):
                values = np.vstack([held, sample_values(config, sensor, block.counts)])
                rows, self._held[sensor] = values[np.searchsorted(block.slots, slots, side="right")], values[-1:]
            inputs[sensor] = to_mlc_units(config.program, sensor, rows)
        features = self._emulator.feed(inputs).features.astype(np.float64)
        for index, tree in enumerate(config.program.trees if len(features) else ()):
            for leaf in tree_results(tree, [Bounds(column, column) for column in features.T])[1].tolist():
                self._unreached.pop((index, leaf), None)


def _describe_leaves(config: Config) -> dict[tuple[int, int], str]:
    return {
        (index, leaf_id(node, greater)): leaf_name(config, index, node, greater)
        for index, tree in enumerate(config.program.trees)
        for node, greater, _ in leaves(tree)
    }
