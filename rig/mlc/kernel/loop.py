"""The MLC's stages in order: norms, filters, features and trees. Each stage takes all the samples before the next."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.mlc import half
from rig.mlc.jit import compiled, inner
from rig.mlc.kernel.features import RECURSIVE_MEAN
from rig.mlc.kernel.filters import run_filters
from rig.mlc.kernel.recursive import recursive_value, take_sample
from rig.mlc.kernel.trees import decide, meta_classify
from rig.mlc.kernel.windowed import HISTORY, VALUE, Table, summarise, window_values

Floats = NDArray[np.float32]
Bytes = NDArray[np.uint8]

SLOTS_PER_SENSOR = 5


@compiled
def run_samples(
    window: int,
    seen: int,
    wanted: NDArray[np.bool_],
    signals: Floats,
    filters: Any,
    features: Any,
    trees: Any,
    nodes: Any,
    values: Floats,
    results: Bytes,
    outputs: Bytes,
    recursive_trace: Floats,
    filter_work: Any,
    work: Table,
    totals: Table,
) -> None:
    """Complete `signals` (slot, sample), and fill the later arrays. `seen` counts the samples of earlier calls.

    `signals` holds `HISTORY` samples, those of the unfinished window, and then the axes of the new ones. `wanted`
    covers the sensors' slots, and says which norms to compute. The trace is filled only if it has rows. The last
    three arrays are working space.
    """
    first = HISTORY + seen % window
    _norms(signals, first, wanted)
    run_filters(filters, signals, first, filter_work)
    for index in range(len(features)):
        if features[index].kind >= RECURSIVE_MEAN:
            _recursive_feature(features[index], index, window, signals, first, values, recursive_trace)
    if len(values):
        _windowed_features(features, window, seen - seen % window, signals, values, work, totals)
    for done in range(len(values)):
        for index in range(len(trees)):
            result = decide(trees[index], nodes, values[done])
            meta_classify(trees[index], result)
            results[done, index], outputs[done, index] = result, trees[index].output


@inner
def _norms(signals: Floats, first: int, wanted: NDArray[np.bool_]) -> None:
    for slot in range(0, len(wanted), SLOTS_PER_SENSOR):
        x, y, z = signals[slot, first:], signals[slot + 1, first:], signals[slot + 2, first:]
        norm, squared = signals[slot + 3, first:], signals[slot + 4, first:]
        if wanted[slot + 3]:
            for at in range(len(x)):
                norm[at] = half.norm(np.float64(x[at]), np.float64(y[at]), np.float64(z[at]))
        if wanted[slot + 4]:
            for at in range(len(x)):
                squared[at] = half.norm_squared(np.float64(x[at]), np.float64(y[at]), np.float64(z[at]))


@inner
def _recursive_feature(
    feature: Any, index: int, window: int, signals: Floats, first: int, values: Floats, trace: Floats
) -> None:
    done = 0
    for sample in range(first, signals.shape[1]):
        x = np.float64(signals[feature.source, sample])
        take_sample(feature, abs(x) if feature.rectified else x)
        ends_window = sample + 1 == HISTORY + (done + 1) * window
        if ends_window or len(trace):
            value = _stored(feature, recursive_value(feature))
            if len(trace):
                trace[sample - first, index] = value
            if ends_window:
                values[done, index] = value
                done += 1


@inner
def _windowed_features(
    features: Any, window: int, seen: int, signals: Floats, values: Floats, work: Table, totals: Table
) -> None:
    mean_scale = half.mean_scale(float(window))
    for source in range(2 * len(signals)):
        slot, rectified = source // 2, source % 2 == 1
        kinds = 0
        for index in range(len(features)):
            if _reads_windows(features[index], slot, rectified):
                kinds |= 1 << features[index].kind
        if kinds:
            summarise(signals[slot], rectified, kinds, mean_scale, work, totals)
        for index in range(len(features)):
            if _reads_windows(features[index], slot, rectified):
                window_values(features[index], mean_scale, seen, work, totals)
                for done in range(len(values)):
                    values[done, index] = _stored(features[index], totals[VALUE, done])


@inner
def _reads_windows(feature: Any, slot: int, rectified: bool) -> bool:
    return bool(feature.source == slot and feature.rectified == rectified and feature.kind < RECURSIVE_MEAN)


@inner
def _stored(feature: Any, value: float) -> float:
    return abs(value) if feature.absolute else value + 0.0  # Adding zero turns -0 into 0.
