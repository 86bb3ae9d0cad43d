"""The MLC's main loop: inputs, norms, filters, features, and at a window's end the trees."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.mlc import half
from rig.mlc.jit import compiled, inner
from rig.mlc.kernel.features import RECURSIVE_MEAN, feature_value, start_window, take_sample
from rig.mlc.kernel.filters import filter_sample
from rig.mlc.kernel.trees import decide, meta_classify

Floats = NDArray[np.float32]
Bytes = NDArray[np.uint8]

_SLOTS_PER_SENSOR = 5


@compiled
def run_samples(
    window: int,
    filled: int,
    wanted: NDArray[np.bool_],
    signals: NDArray[np.float64],
    filters: Any,
    features: Any,
    trees: Any,
    nodes: Any,
    samples: Floats,
    values: Floats,
    results: Bytes,
    outputs: Bytes,
    signal_trace: Floats,
    recursive_trace: Floats,
) -> None:
    """Take `samples` (sensor, sample, axis) into a window that holds `filled` already, and fill the later arrays.

    Norms are computed only for the `wanted` slots, and traces only if they have rows.
    """
    mean_scale = half.mean_scale(float(window))
    done = 0
    for sample in range(samples.shape[1]):
        _read_sensors(samples, sample, wanted, signals)
        for index in range(len(filters)):
            stage = filters[index]
            signals[stage.target] = filter_sample(stage, signals[stage.source])
        for index in range(len(features)):
            take_sample(features[index], signals[features[index].source])
        if len(signal_trace):
            _trace(signals, features, signal_trace[sample], recursive_trace[sample])
        filled += 1
        if filled == window:
            for index in range(len(features)):
                values[done, index] = feature_value(features[index], mean_scale)
                start_window(features[index], mean_scale)
            for index in range(len(trees)):
                result = decide(trees[index], nodes, values[done])
                meta_classify(trees[index], result)
                results[done, index], outputs[done, index] = result, trees[index].output
            filled = 0
            done += 1


@inner
def _read_sensors(samples: Floats, sample: int, wanted: NDArray[np.bool_], signals: NDArray[np.float64]) -> None:
    for sensor in range(len(samples)):
        slot = sensor * _SLOTS_PER_SENSOR
        for axis in range(3):
            signals[slot + axis] = samples[sensor, sample, axis]
        x, y, z = signals[slot], signals[slot + 1], signals[slot + 2]
        if wanted[slot + 3]:
            signals[slot + 3] = half.norm(x, y, z)
        if wanted[slot + 4]:
            signals[slot + 4] = half.norm_squared(x, y, z)


@inner
def _trace(signals: NDArray[np.float64], features: Any, signal_row: Floats, recursive_row: Floats) -> None:
    for slot in range(len(signals)):
        signal_row[slot] = signals[slot]
    for index in range(len(features)):
        recursive_row[index] = feature_value(features[index], 1.0) if features[index].kind >= RECURSIVE_MEAN else 0.0
