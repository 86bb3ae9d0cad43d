"""Proves that no input within the full scale can reach a leaf."""

import numpy as np

from rig.analysis.vectors.waves import SensorRange
from rig.mlc import half
from rig.mlc.bounds.features import feature_bounds
from rig.mlc.bounds.intervals import Bounds
from rig.mlc.bounds.signals import SignalBounds
from rig.mlc.config import Config
from rig.mlc.inputs import to_mlc_units
from rig.mlc.program import FeatureKind, Program, Signal, Tree
from rig.mlc.reach import Region, narrowed, node_regions

_BEYOND_FULL_SCALE = 1.05
"""A register's range is a little wider than the full scale's name."""


def is_unreachable(config: Config, tree: Tree, node: int, greater: bool) -> bool:
    """Whether no input can reach a leaf: its path contradicts itself, or no signal gives such features."""
    program, test = config.program, tree.nodes[node]
    region = node_regions(program, tree).get(node)
    if (region := region and narrowed(program, region, test.feature, test.threshold, greater)) is None:
        return True
    signals = _any_signals(config)
    for signal in dict.fromkeys(feature.signal for feature in program.features):
        low, high = _sample_limits(program, region, signal)
        signals[signal] = limits = Bounds(np.maximum(signals[signal].low, low), np.minimum(signals[signal].high, high))
        if (limits.low > limits.high).any():
            return True
    for index, feature in enumerate(program.features):
        possible = feature_bounds(feature, signals, program.window)
        if possible.high[0] < region[index][0] or possible.low[0] > region[index][1]:
            return True
    return False


def _any_signals(config: Config) -> SignalBounds:
    """One window of any input."""
    program, inputs, full_scales = config.program, {}, {}
    for sensor in program.used_sensors:
        reach = np.full((program.window, 3), SensorRange.of(config, sensor).reach * _BEYOND_FULL_SCALE)
        inputs[sensor] = Bounds(*(to_mlc_units(program, sensor, end).astype(np.float64) for end in (-reach, reach)))
        full_scales[sensor] = float(abs(inputs[sensor]).high.max())
    return SignalBounds(program, inputs, full_scales)


def _sample_limits(program: Program, region: Region, signal: Signal) -> tuple[float, float]:
    """Limits on a signal's samples. Every sample of a window lies between its minimum and its maximum."""
    low, high = -half.LARGEST, half.LARGEST
    for index, feature in enumerate(program.features):
        if feature.signal == signal and feature.kind in (FeatureKind.MINIMUM, FeatureKind.MAXIMUM):
            least, most = region[index]
            if feature.kind is FeatureKind.MAXIMUM:
                high = min(high, most)
            else:
                low = max(low, -most if feature.absolute and signal.signed else least)
    return low, high
