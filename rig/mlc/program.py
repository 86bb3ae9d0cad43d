"""An MLC program as plain data. Every threshold and coefficient is a float that half precision holds exactly."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from rig_drivers.chips.model import Sensor

MAX_FEATURES = 31
MAX_NODES = 256
MAX_WINDOW = 255
MAX_END_COUNTER = 14
CLASSES = 16
SUBGROUPS = 4


class Component(StrEnum):
    """An axis of a sensor, or one of its two norms."""

    X = "x"
    Y = "y"
    Z = "z"
    NORM = "v"
    NORM_SQUARED = "v2"


AXES = (Component.X, Component.Y, Component.Z)


class FilterKind(StrEnum):
    """The kinds of filter."""

    HIGH_PASS = "high_pass"
    BAND_PASS = "band_pass"
    IIR1 = "iir1"
    IIR2 = "iir2"


class FeatureKind(StrEnum):
    """The kinds of feature."""

    MEAN = "mean"
    VARIANCE = "variance"
    ENERGY = "energy"
    PEAK_TO_PEAK = "peak_to_peak"
    ZERO_CROSSINGS = "zero_crossings"
    POSITIVE_ZERO_CROSSINGS = "positive_zero_crossings"
    NEGATIVE_ZERO_CROSSINGS = "negative_zero_crossings"
    PEAKS = "peaks"
    POSITIVE_PEAKS = "positive_peaks"
    NEGATIVE_PEAKS = "negative_peaks"
    MINIMUM = "minimum"
    MAXIMUM = "maximum"
    RECURSIVE_MEAN = "recursive_mean"
    RECURSIVE_VARIANCE = "recursive_variance"
    RECURSIVE_RMS = "recursive_rms"
    RECURSIVE_MAXIMUM = "recursive_maximum"
    RECURSIVE_MINIMUM = "recursive_minimum"
    RECURSIVE_PEAK_TO_PEAK = "recursive_peak_to_peak"


RECURSIVE_MOMENTS = (FeatureKind.RECURSIVE_MEAN, FeatureKind.RECURSIVE_VARIANCE, FeatureKind.RECURSIVE_RMS)
"""The values of one recursive record, in the order in which the chip stores them."""
RECURSIVE_EXTREMES = (FeatureKind.RECURSIVE_MAXIMUM, FeatureKind.RECURSIVE_MINIMUM, FeatureKind.RECURSIVE_PEAK_TO_PEAK)
CROSSING_COUNTS = (FeatureKind.ZERO_CROSSINGS, FeatureKind.POSITIVE_ZERO_CROSSINGS, FeatureKind.NEGATIVE_ZERO_CROSSINGS)
PEAK_COUNTS = (FeatureKind.PEAKS, FeatureKind.POSITIVE_PEAKS, FeatureKind.NEGATIVE_PEAKS)


@dataclass(frozen=True)
class Coefficients:
    """A filter's coefficients.

    gain × (b1 + b2 z⁻¹ + b3 z⁻²) / (1 + a2 z⁻¹ + a3 z⁻²), including the values that a filter's kind fixes.
    """

    b1: float = 0.0
    b2: float = 0.0
    b3: float = 0.0
    a2: float = 0.0
    a3: float = 0.0
    gain: float = 1.0


@dataclass(frozen=True)
class Filter:
    """One filter of a program."""

    kind: FilterKind
    sensor: Sensor
    components: tuple[Component, ...]
    """The three axes, or one of the norms."""
    coefficients: Coefficients
    batched: bool = False


@dataclass(frozen=True)
class Signal:
    """One stream of values inside the MLC: a sensor's axis or norm, raw or behind the filter with this index."""

    sensor: Sensor
    component: Component
    filter: int | None = None

    @property
    def signed(self) -> bool:
        """Whether it can be negative. Only a raw norm cannot."""
        return self.filter is not None or self.component in AXES


@dataclass(frozen=True)
class Feature:
    """One feature value. A recursive record in memory yields three of these."""

    kind: FeatureKind
    signal: Signal
    absolute: bool = False
    threshold: float = 0.0
    """For zero crossings and peaks; the rest value of recursive maximum, minimum and peak-to-peak."""
    coefficients: Coefficients | None = None
    """For recursive mean, variance and RMS."""
    decay: float = 0.0
    """AN6355's c_start, for recursive maximum, minimum and peak-to-peak."""
    batched: bool = False
    rectified: bool = False
    """Takes the absolute value of each sample. No config holds this: see `Assumptions.as_run`."""
    missing_slot: int | None = None
    """The number of the signal that it reads, if there is no such signal. Then `signal` only stands in for that."""


@dataclass(frozen=True)
class Leaf:
    """An end of a tree, with its class."""

    result: int


@dataclass(frozen=True)
class Node:
    """One test in a tree.

    A side is a leaf, or the index of a later node in the same tree.
    """

    feature: int
    threshold: float
    less_or_equal: Leaf | int
    greater: Leaf | int
    infinite: bool = field(default=False, compare=False)
    """Whether the image holds +∞. `threshold` is then the largest half, which no feature exceeds either."""

    @property
    def forks(self) -> bool:
        """Whether neither side is a leaf."""
        return not isinstance(self.less_or_equal, Leaf) and not isinstance(self.greater, Leaf)


@dataclass(frozen=True)
class Tree:
    """A decision tree and its meta-classifier."""

    nodes: tuple[Node, ...]
    """The root comes first."""
    end_counters: tuple[int, ...] = (0,) * SUBGROUPS
    relative_links: bool = field(default=False, compare=False)
    """Whether the image counts each link from its own node, as one beta of ST's tool wrote them, not from the root."""

    @property
    def results(self) -> tuple[int, ...]:
        """The classes on its leaves, in rising order."""
        sides = [side for node in self.nodes for side in (node.less_or_equal, node.greater)]
        return tuple(sorted({side.result for side in sides if isinstance(side, Leaf)}))


@dataclass(frozen=True)
class Program:
    """Everything that the MLC computes: window, filters, features and trees."""

    sensors: tuple[Sensor, ...]
    """The inputs in slot order. The accelerometer is always the first, used or not."""
    window: int
    filters: tuple[Filter, ...]
    features: tuple[Feature, ...]
    trees: tuple[Tree, ...]
    third_sensor_sensitivity: float | None = None
    """MLC units per LSB of the high-g or external sensor, where the image gives it."""
    external_offset: int | None = None
    """Set when the external sensor gives one 24-bit value: the count subtracted before the sensitivity applies."""

    @cached_property
    def signals(self) -> tuple[Signal, ...]:
        """Every signal, in the order of the chip's slots."""
        raw = [Signal(sensor, component) for sensor in self.sensors for component in Component]
        filtered = [
            Signal(stage.sensor, component, index)
            for index, stage in enumerate(self.filters)
            for component in stage.components
        ]
        return (*raw, *filtered)

    @property
    def longest_end_counter(self) -> int:
        """The most windows for which any meta-classifier can hold a result back."""
        return max(max(tree.end_counters) for tree in self.trees)

    @cached_property
    def used_sensors(self) -> tuple[Sensor, ...]:
        """The inputs that a feature or a batched filter reads, and so the only ones worth recording."""
        used = {feature.signal.sensor for feature in self.features}
        used |= {stage.sensor for stage in self.filters if stage.batched}
        return tuple(sensor for sensor in self.sensors if sensor in used)


@dataclass(frozen=True)
class Layout:
    """Where a program's parts lie in page memory."""

    program: int
    signals: int
    features: int
    tree_state: int
    nodes: int

    def signal_address(self, slot: int) -> int:
        """A signal's address, which is also its identifier in FIFO words."""
        return self.signals + 2 * slot

    def feature_address(self, index: int) -> int:
        """A feature's address, which is also its identifier in FIFO words."""
        return self.features + 2 * index
