"""The constants of the memory image, shared by the decoder and the encoder. See docs/mlc-format.md."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from rig.mlc.program import (
    AXES,
    RECURSIVE_EXTREMES,
    RECURSIVE_MOMENTS,
    Coefficients,
    Component,
    FeatureKind,
    FilterKind,
    Signal,
)
from rig_drivers.chips.model import Chip, Scale, Sensor

HIGH_G_SENSITIVITY = 0x158
EXTERNAL_SENSITIVITY = 0x1E8
SIGNALS_POINTER = 0x1EA
FEATURES_POINTER = 0x1EC
INPUTS = 0x1EE
LAST_TREE = 0x1EF
INPUT_BYTES = 0x1F0
THIRD_SENSOR = 0x1F1
WINDOW = 0x1F2
PROGRAM_POINTER = 0x1FA
TREE_STATE_POINTER = 0x1FC
NODES_POINTER = 0x1FE
EXTERNAL_FORMAT = 0x200
WIDE_SENSITIVITY = 0x202
WIDE_OFFSET = 0x206
PROGRAM_MEMORY = range(0x200, 0x1000)

WITH_GYROSCOPE, WITH_THIRD = 0x01, 0x02
THIRD_IS_EXTERNAL, THIRD_IS_HIGH_G = 0x01, 0x03
WIDE_EXTERNAL = 0x04
BYTES_PER_INPUT = 10

END_OF_FILTERS = 0x3F
END_OF_FEATURES = 0x1F
FILTER_BATCHED = 0x80
FEATURE_BATCHED = 0x01
FEATURE_ABSOLUTE = 0x80
MAX_SLOTS = 31

NODE_BYTES = 4
NODE_MARK = 0x80
LESS_OR_EQUAL_IS_LEAF = 0x40
GREATER_IS_LEAF = 0x20
NODE_FEATURE = 0x1F
TREE_SIZES_AT = 2

HALF_MAX = 65504.0
MG_PER_HIGH_G_UNIT = 100_000


@dataclass(frozen=True)
class FilterFormat:
    """The layout of a filter's record in page memory."""

    code: int
    state_words: int
    """For each axis."""
    stored: tuple[str, ...]
    fixed: Coefficients


FILTERS = {
    FilterKind.HIGH_PASS: FilterFormat(0, 1, (), Coefficients(b1=0.5, b2=-0.5)),
    FilterKind.BAND_PASS: FilterFormat(1, 2, ("a2", "a3", "gain"), Coefficients(b1=1.0, b3=-1.0)),
    FilterKind.IIR1: FilterFormat(2, 1, ("b1", "b2", "a2"), Coefficients()),
    FilterKind.IIR2: FilterFormat(3, 2, ("b1", "b2", "b3", "a2", "a3"), Coefficients()),
}
FILTER_INPUTS: dict[int, tuple[Component, ...]] = {0: AXES, 1: (Component.NORM,), 3: (Component.NORM_SQUARED,)}
FILTER_SENSORS = {Sensor.ACCELEROMETER: 0, Sensor.GYROSCOPE: 1, Sensor.HIGH_G: 2, Sensor.EXTERNAL: 2}


@dataclass(frozen=True)
class FeatureFormat:
    """The layout of a feature's record in page memory.

    After the opcode and the input byte come the threshold, if any, the state, and the coefficients, if any.
    """

    opcode: int
    state: bytes
    has_threshold: bool = False
    stored: tuple[str, ...] = ()


_EMPTY_RANGE = struct.pack("<2e", -math.inf, math.inf)

FEATURES = {
    FeatureKind.MEAN: FeatureFormat(0x00, bytes(2)),
    FeatureKind.VARIANCE: FeatureFormat(0x01, bytes(4)),
    FeatureKind.ENERGY: FeatureFormat(0x02, bytes(2)),
    FeatureKind.PEAK_TO_PEAK: FeatureFormat(0x03, _EMPTY_RANGE),
    FeatureKind.ZERO_CROSSINGS: FeatureFormat(0x04, bytes(8), has_threshold=True),
    FeatureKind.POSITIVE_ZERO_CROSSINGS: FeatureFormat(0x06, bytes(8), has_threshold=True),
    FeatureKind.NEGATIVE_ZERO_CROSSINGS: FeatureFormat(0x08, bytes(8), has_threshold=True),
    FeatureKind.PEAKS: FeatureFormat(0x0A, bytes(8), has_threshold=True),
    FeatureKind.POSITIVE_PEAKS: FeatureFormat(0x0C, bytes(8), has_threshold=True),
    FeatureKind.NEGATIVE_PEAKS: FeatureFormat(0x0E, bytes(8), has_threshold=True),
    FeatureKind.MINIMUM: FeatureFormat(0x10, _EMPTY_RANGE),
    FeatureKind.MAXIMUM: FeatureFormat(0x11, _EMPTY_RANGE),
    FeatureKind.RECURSIVE_MEAN: FeatureFormat(0x17, bytes(4), stored=("b1", "b2", "a2")),
}
"""By the kind of a record's first value."""


def tree_state_size(trees: int) -> int:
    """The size of the tree state in bytes. One byte of padding lies between the state and the nodes."""
    return 10 * trees + 1


def end_counters_offset(trees: int, tree: int) -> int:
    """Where in the tree state a tree's end counters are. For several trees, this is known from one file."""
    return 2 * trees + 5 + 8 * tree


def node_counts(sizes: Sequence[int], *, running: bool) -> bytes:
    """How the tree state gives the size of each tree but the last."""
    return bytes(accumulate(sizes[:-1]) if running else sizes[:-1])


def slot_order(signals: Sequence[Signal], chip: Chip) -> tuple[Signal, ...]:
    """A program's signals in the order in which this chip numbers them."""
    swapped = {Component.X: Component.Z, Component.Z: Component.X} if chip.mlc_layout.accelerometer_reversed else {}
    return tuple(
        replace(signal, component=swapped.get(signal.component, signal.component))
        if signal.sensor is Sensor.ACCELEROMETER
        else signal
        for signal in signals
    )


def nearest_half(value: float) -> float:
    """Round a number within ±HALF_MAX as the chip does: ties go away from zero, where `struct` takes them to even."""
    nudged = math.nextafter(value, math.copysign(math.inf, value))
    return float(struct.unpack("<e", struct.pack("<e", nudged))[0])


def half_above(half: float) -> float:
    """The next greater half. After the largest, that is infinity."""
    (bits,) = struct.unpack("<h", struct.pack("<e", half + 0.0))  # Adding zero turns -0 into 0.
    return float(struct.unpack("<e", struct.pack("<h", bits + 1 if bits >= 0 else bits - 1))[0])


def high_g_sensitivity(scale: Scale) -> float:
    """What ST's tools store at HIGH_G_SENSITIVITY for a full scale."""
    return nearest_half((scale.mlc_sensitivity or scale.sensitivity) / MG_PER_HIGH_G_UNIT)


def shortest_decimal(half: float) -> float:
    """The number with the fewest digits that rounds to this half."""
    candidates = (float(f"{half:.{digits}g}") for digits in range(1, 6))
    exact_integer = half.is_integer()
    return half if exact_integer else next(number for number in candidates if nearest_half(number) == half)


def feature_parameters(kind: FeatureKind) -> tuple[str, ...]:
    """The names of the numbers that a feature of this kind takes."""
    if kind in RECURSIVE_EXTREMES:
        return ("threshold", "decay")
    record = FEATURES[RECURSIVE_MOMENTS[0] if kind in RECURSIVE_MOMENTS else kind]
    return ("threshold",) if record.has_threshold else record.stored
