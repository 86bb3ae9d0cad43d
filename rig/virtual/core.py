"""A virtual chip's running MLC: the emulator, with a real chip's unknown phases and delays, and its faults."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rig.mlc.assumptions import Assumptions
from rig.mlc.emulator import Emulator, Windows
from rig.mlc.half import LARGEST
from rig.mlc.inputs import to_mlc_units
from rig.mlc.program import RECURSIVE_MOMENTS, Layout, Program
from rig.virtual.faults import Fault
from rig.virtual.fifo import Entries, counter_at, entries
from rig.virtual.results import OutputChange
from rig.virtual.sensing import Sensing, sample_ticks
from rig.virtual.setup import Setup
from rig_drivers.chips.model import Sensor
from rig_drivers.fifo.words import Numbers

INJECTION_TICKS = 10
"""How long the MLC is busy with an injected sample."""
_PREVIEW_WINDOWS = 4
_TOWARDS_ZERO = 1 - 2.0**-12
"""Takes a quarter to a half of a last place off a value, so that many round down where ST's tools round up."""


@dataclass(frozen=True)
class Variation:
    """What makes one chip's MLC differ from another's. The first three are fractions."""

    decimation_phase: float
    window_phase: float
    latency_phase: float
    traits: Assumptions
    fault: Fault | None
    ticks_until_stuck: int
    preview_ticks: int


class VirtualMlc:
    """The running MLC of a virtual chip. It lasts until the rates change or the MLC is stopped."""

    def __init__(
        self, program: Program, layout: Layout, setup: Setup, sensing: Sensing, variation: Variation, now: int
    ) -> None:
        program = variation.traits.as_run(program)
        self._program, self._layout, self._sensing, self._variation = program, layout, sensing, variation
        self._injecting = setup.injecting
        # The accelerometer clocks an MLC that reads an external sensor.
        clocks = {Sensor.ACCELEROMETER if sensor is Sensor.EXTERNAL else sensor for sensor in program.used_sensors}
        used = [channel for sensor, channel in setup.channels.items() if sensor in clocks]
        self.row_period = min(channel.period for channel in used or setup.channels.values())
        self._period = max(setup.mlc_period or 0, self.row_period)
        self._phase = int(variation.decimation_phase * self._period / self.row_period) * self.row_period
        self._stops_at = now + variation.ticks_until_stuck if variation.fault is Fault.STUCK_MLC else None
        self._shown = self._withheld = np.zeros((1, len(program.trees)), np.uint8)
        wrong = variation.fault is Fault.WRONG_THRESHOLD
        self._emulator = Emulator(self._with_wrong_threshold(setup, now) if wrong else program)
        head_start = int(variation.window_phase * program.window) * self._period
        settled = {sensor: replace(channel, valid_from=now - head_start) for sensor, channel in setup.channels.items()}
        self._emulator.feed(self._inputs(replace(setup, channels=settled), self._ticks(now - head_start, now)))

    def snapshot(self) -> Self:
        copied = copy(self)
        copied._emulator = self._emulator.copy()
        return copied

    def run(self, setup: Setup, after: int, until: int) -> tuple[list[OutputChange], list[Entries]]:
        ticks = self._ticks(after, min(until, self._stops_at or until))
        if not len(ticks) or setup.injecting:
            return [], []
        return self._feed(setup, ticks, self._inputs(setup, ticks))

    def inject(self, setup: Setup, mg: NDArray[np.float64], now: int) -> tuple[list[OutputChange], list[Entries]]:
        """Take one accelerometer sample from the host. Other sensors read zero."""
        if self._stops_at and now > self._stops_at:
            return [], []
        inputs = {sensor: np.zeros((1, 3), np.float32) for sensor in self._program.used_sensors}
        inputs[Sensor.ACCELEROMETER] = to_mlc_units(self._program, Sensor.ACCELEROMETER, mg[None])
        return self._feed(setup, np.array([now]), inputs)

    def _feed(
        self, setup: Setup, ticks: Numbers, inputs: dict[Sensor, NDArray[np.float32]]
    ) -> tuple[list[OutputChange], list[Entries]]:
        windows = self._emulator.feed(inputs, trace=setup.batch_probes)
        ends = ticks[windows.ends - 1]
        window, trees, values = self._changes(windows.outputs)
        causes, shown = ends[window], self._delayed(ends[window])
        words = list(self._probe_entries(windows, ticks, ends)) if setup.batch_probes else []
        if setup.batch_results:
            words.append(entries(0x1A, causes, shown, values, trees.astype(np.uint8), counter_at(setup, shown)))
        return list(map(OutputChange, causes.tolist(), shown.tolist(), trees.tolist(), values.tolist())), words

    def _changes(self, outputs: NDArray[np.uint8]) -> tuple[Numbers, Numbers, NDArray[np.uint8]]:
        if self._variation.fault is Fault.LATE_RESULT:
            outputs = np.vstack([self._withheld, outputs])
            outputs, self._withheld = outputs[:-1], outputs[-1:]
        sequence = np.vstack([self._shown, outputs])
        self._shown = sequence[-1:]
        window, trees = np.nonzero(sequence[1:] != sequence[:-1])
        return window, trees, outputs[window, trees]

    def _ticks(self, after: int, until: int) -> Numbers:
        return sample_ticks(after, until, self._period, self._phase)

    def _delayed(self, ticks: Numbers) -> Numbers:
        """When each sample's result is ready: after a delay of up to the latency, and always in order."""
        if self._injecting:
            return ticks + INJECTION_TICKS
        shares = (ticks // self._period * 0.7548776662 + self._variation.latency_phase) % 1
        return ticks + np.asarray(shares * (int(self._variation.traits.latency * self._period) + 1), np.int64)

    def _inputs(self, setup: Setup, ticks: Numbers) -> dict[Sensor, NDArray[np.float32]]:
        inputs = {Sensor.ACCELEROMETER: np.zeros((len(ticks), 3), np.float32)}
        for sensor in self._program.used_sensors:
            if sensor is Sensor.EXTERNAL:
                inputs[sensor] = to_mlc_units(self._program, sensor, self._external(setup, ticks))
            elif channel := setup.channels.get(sensor):
                values = self._sensing.for_mlc(sensor, channel, ticks, self.row_period)
                if self._variation.traits.rounding == "either":
                    values = values * _TOWARDS_ZERO
                inputs[sensor] = to_mlc_units(self._program, sensor, values)
        return inputs

    def _external(self, setup: Setup, ticks: Numbers) -> NDArray[np.float64]:
        """The hub's bytes as three 16-bit values or one of 24 bits, times the program's sensitivity."""
        lag = self._variation.traits.lag(Sensor.EXTERNAL) * self.row_period
        data = self._sensing.hub_bytes(setup, ticks - lag, self.row_period)
        counts = data.view("<i2").astype(np.float64)
        if self._program.external_offset is not None:
            counts[:, 0] = data[:, 0] + 256.0 * data[:, 1] + 65536.0 * data[:, 2].view(np.int8)
        return counts * (self._program.third_sensor_sensitivity or 1.0)

    def _probe_entries(self, windows: Windows, ticks: Numbers, ends: Numbers) -> Iterator[Entries]:
        program, layout = self._program, self._layout
        for slot, signal in enumerate(program.signals):
            if signal.filter is not None and program.filters[signal.filter].batched:
                yield self._probe(0x1B, layout.signal_address(slot), ticks, windows.signals[:, slot])
        for index, feature in enumerate(program.features):
            if feature.batched:
                each_sample = feature.kind in RECURSIVE_MOMENTS
                causes, values = (ticks, windows.recursive) if each_sample else (ends, windows.features)
                yield self._probe(0x1C, layout.feature_address(index), causes, values[:, index])

    def _probe(self, tag: int, identifier: int, causes: Numbers, values: NDArray[np.float32]) -> Entries:
        identifiers = np.full(len(causes), identifier, "<u2")
        return entries(tag, causes, self._delayed(causes), values.astype("<f2"), identifiers)

    def _with_wrong_threshold(self, setup: Setup, now: int) -> Program:
        """Shift the first root beyond every value, in the direction that changes more of the coming outputs."""
        program, tree = self._program, self._program.trees[0]
        span = max(self._variation.preview_ticks, _PREVIEW_WINDOWS * program.window * self._period)
        inputs = self._inputs(setup, self._ticks(now, now + span))
        right = Emulator(program).feed(inputs).outputs
        roots = (replace(tree.nodes[0], threshold=threshold) for threshold in (LARGEST, -LARGEST))
        trees = (replace(tree, nodes=(root, *tree.nodes[1:])) for root in roots)
        shifted = [replace(program, trees=(wrong, *program.trees[1:])) for wrong in trees]
        return max(shifted, key=lambda wrong: int((Emulator(wrong).feed(inputs).outputs != right).sum()))
