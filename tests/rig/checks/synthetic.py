"""Recordings of a pretend chip whose every flaw a test controls, without the cost of a bus and a FIFO."""

from dataclasses import replace

import numpy as np

from rig.mlc.emulator import Emulator
from rig.mlc.inputs import to_mlc_units
from rig.recording.logs import read_log
from rig.recording.model import Origin, Outputs, Probe, Recording, Samples
from tests.paths import FIXTURES


def tour(config, seconds):
    """The fixtures' motion at the config's row rate."""
    log = read_log(FIXTURES / "motions" / "tour.csv")
    rate = config.chip.tick_hz / config.row_rate.ticks
    rows = (np.arange(int(seconds * rate)) * log.rate_hz / rate).astype(int) % log.rows
    return {sensor: samples.values[rows] for sensor, samples in log.samples.items()}


def record(config, motion, *, seed=0, skip=0, program=None, late=0, probe=False, truncate=False):
    """The chip runs `program` from the first row; the recording starts `skip` rows later."""
    random, program, stride = np.random.default_rng(seed), program or config.program, config.rows_per_sample
    samples, inputs = {}, {}
    for sensor in program.used_sensors:
        step = config.settings.sensors[sensor].scale.sensitivity
        fine = np.clip(motion[sensor] / step + random.normal(0, 4, motion[sensor].shape), -32768, 32767)
        samples[sensor] = Samples((np.floor(fine) if truncate else np.round(fine))[skip:] * step, sensitivity=step)
        inputs[sensor] = to_mlc_units(program, sensor, fine[stride - 1 :: stride] * step)
    windows = Emulator(program).feed(inputs, trace=probe)
    ends = windows.ends * stride - skip
    positions = np.arange(1, len(fine) - skip + 1)
    in_force = np.maximum(np.searchsorted(ends, positions, side="right") - late, 0)
    outputs = {tree: row_by_row(np.append(0, windows.outputs[:, tree])[in_force]) for tree in range(len(program.trees))}
    probes = _probes(config, windows, ends, stride, skip) if probe else {}
    return Recording(Origin("synthetic", virtual=True), samples, outputs, probes=probes)


def row_by_row(values):
    positions = np.arange(1, len(values) + 1)
    return Outputs.from_readings(positions, positions, np.asarray(values, np.uint8), 1)


def output_rows(recording, tree=0):
    """The inverse of `row_by_row`."""
    outputs = recording.outputs[tree]
    return np.repeat(outputs.values, outputs.held_until - outputs.seen_by + 1)


def with_outputs(recording, values):
    return replace(recording, outputs={0: row_by_row(values)})


def with_node(program, index, **changes):
    """The program with one node of its first tree changed."""
    nodes = list(program.trees[0].nodes)
    nodes[index] = replace(nodes[index], **changes)
    return replace(program, trees=(replace(program.trees[0], nodes=tuple(nodes)), *program.trees[1:]))


def _probes(config, windows, ends, stride, skip):
    taken = np.arange(1, len(windows.signals) + 1) * stride - skip
    probes = {
        config.layout.signal_address(slot): Probe(taken[taken > 0], windows.signals[taken > 0, slot])
        for slot, signal in enumerate(config.program.signals)
        if signal.filter is not None
    }
    for index in range(len(config.program.features)):
        probes[config.layout.feature_address(index)] = Probe(ends[ends > 0], windows.features[ends > 0, index])
    return probes
