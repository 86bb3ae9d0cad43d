"""The parts of a program that are only inferred, with no file or recording from ST to check them against."""

from collections.abc import Iterator

from rig.mlc.config import Config
from rig.mlc.format import nearest_half
from rig.mlc.program import (
    CROSSING_COUNTS,
    PEAK_COUNTS,
    RECURSIVE_EXTREMES,
    RECURSIVE_MOMENTS,
    Feature,
    FeatureKind,
    FilterKind,
    Program,
)
from rig_drivers.chips.model import Sensor

_UNSEEN_OPCODES = (FeatureKind.NEGATIVE_PEAKS,)
_SEEN_HIGH_G_SENSITIVITY = nearest_half(10.417e-5)
_INPUT_NAMES = {Sensor.HIGH_G: "high-g", Sensor.EXTERNAL: "external sensor"}


def inferred_rules(program: Program) -> tuple[str, ...]:
    """A sentence for each inferred rule or opcode that the program relies on."""
    features = [rule for feature in program.features for rule in _feature_rules(feature)]
    return tuple(dict.fromkeys([*_input_rules(program), *_filter_rules(program), *features, *_tree_rules(program)]))


def inferred_rate(config: Config) -> Iterator[str]:
    """A sentence if the rate at which the MLC runs is inferred."""
    if config.row_rate.ticks > config.settings.mlc_rate.ticks:
        yield "The MLC is set faster than its sensors. It is inferred that it then runs at their rate."


def _input_rules(program: Program) -> Iterator[str]:
    if Sensor.GYROSCOPE in program.used_sensors:
        yield "Not verified on a chip: the conversion of gyroscope input."
    for sensor in program.used_sensors:
        if sensor in _INPUT_NAMES:
            yield f"Not verified on a chip: the rounding of {_INPUT_NAMES[sensor]} input."
    if Sensor.HIGH_G in program.used_sensors and program.third_sensor_sensitivity != _SEEN_HIGH_G_SENSITIVITY:
        yield "The high-g sensitivity is known from one file at 80 g, and is inferred for other ranges below 256 g."
    if program.external_offset is not None:
        yield "The encoding of 24-bit external input is inferred: no known config uses it."


def _filter_rules(program: Program) -> Iterator[str]:
    for stage in program.filters:
        if stage.kind in (FilterKind.IIR1, FilterKind.IIR2):
            yield f"The order of operations in {stage.kind} filters is inferred from the band-pass filter."
        if stage.sensor is Sensor.HIGH_G:
            yield "The opcode of a filter on the high-g input is inferred from that for an external sensor."


def _feature_rules(feature: Feature) -> Iterator[str]:
    if feature.kind in _UNSEEN_OPCODES:
        yield f"The opcode of {feature.kind} is inferred: no known config uses it."
    if feature.kind in (*CROSSING_COUNTS[1:], *PEAK_COUNTS[1:]):
        yield "One-sided counts of crossings and peaks are inferred from the two-sided ones."
    if feature.kind in CROSSING_COUNTS and feature.threshold:
        yield "Zero crossings are checked only at threshold 0; the rule for other thresholds is inferred."
    if feature.kind in PEAK_COUNTS and feature.threshold:
        yield "Peak counts are checked only at threshold 0; the rule for other thresholds is inferred."
    if feature.kind in RECURSIVE_MOMENTS:
        yield "The coefficient order and rounding of recursive mean, variance and RMS are inferred."
    if feature.kind in RECURSIVE_EXTREMES:
        yield "The start and rounding of recursive maximum, minimum and peak-to-peak are inferred from AN6355."
    if feature.absolute and feature.signal.signed:
        yield "It is inferred that 'absolute' applies to a feature's value, and not to each sample."


def _tree_rules(program: Program) -> Iterator[str]:
    if any(tree.relative_links for tree in program.trees):
        yield "This tree's links are counted from each node. A chip may not follow them."
    if len(program.trees) > 1 and any(any(tree.end_counters) for tree in program.trees):
        yield "The place of end counters among several trees is known from one file, for the sibling chip ASM330LHHX."
    if len(program.trees) > 2:
        yield (
            "The node count for more than two trees is known from one file for each generation: "
            "ASM330LHHX for LSM6DSOX's, and LIS2DUX12 for ISM6HG256X's."
        )
