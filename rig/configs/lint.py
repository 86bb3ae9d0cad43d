"""What would stop a config from working as its author meant."""

import math
from collections.abc import Iterator, Mapping

from rig.configs.identify import scale_conflict
from rig.configs.names import feature_names
from rig.configs.registers import SENSOR_HUB_ON, routed_pins
from rig.mlc.config import Config
from rig.mlc.format import shortest_decimal
from rig.mlc.image import end_address
from rig.mlc.program import CROSSING_COUNTS, PEAK_COUNTS, Coefficients, Feature, FeatureKind, Leaf
from rig_drivers.chips.common import EMBEDDED_TO_PIN, TREES_TO_PIN
from rig_drivers.chips.model import Sensor

_LAST_PAGE_SEEN_IN_USE = 6
_NEVER_NEGATIVE = (FeatureKind.VARIANCE, FeatureKind.ENERGY, FeatureKind.PEAK_TO_PEAK, FeatureKind.RECURSIVE_RMS)
_WITHIN_THE_SIGNAL = (FeatureKind.MEAN, FeatureKind.MINIMUM, FeatureKind.MAXIMUM)

_Range = tuple[float, float]
"""Above the first value, and up to the second."""


def find_warnings(config: Config) -> list[str]:
    warnings = [*_sensors(config), *_stability(config)]
    for index in range(len(config.program.trees)):
        warnings += [*_tree(config, index), *_routing(config, index)]
    if conflict := scale_conflict(config.file.part, config.snapshot.registers):
        warnings.append(f"The file {conflict}.")
    if (page := (end_address(config.program, config.layout) - 1) >> 8) > _LAST_PAGE_SEEN_IN_USE:
        warnings.append(
            f"The program reaches page {page} of the MLC's memory. Where that memory ends is not published, and no "
            f"known config goes beyond page {_LAST_PAGE_SEEN_IN_USE}: validate this one on a real board."
        )
    return warnings


def _sensors(config: Config) -> Iterator[str]:
    mlc_rate = config.settings.mlc_rate
    for sensor in config.program.used_sensors:
        setting = config.settings.sensors.get(sensor)
        if sensor is Sensor.EXTERNAL:
            if not SENSOR_HUB_ON.value_in(config.snapshot.registers):
                yield "The program reads an external sensor, but the config does not start the sensor hub."
        elif setting is None:
            yield f"The program reads {sensor}, but the config leaves that sensor off."
        elif setting.rate.ticks > mlc_rate.ticks:
            yield (
                f"Sensor {sensor} runs at {setting.rate.hz:g} Hz, slower than the MLC's {mlc_rate.hz:g} Hz. "
                "ST requires at least the MLC's rate."
            )
        if sensor in (Sensor.HIGH_G, Sensor.EXTERNAL) and config.program.third_sensor_sensitivity is None:
            yield f"The config does not set the sensitivity of {sensor}, so the scale of that input is not known."


def _stability(config: Config) -> Iterator[str]:
    stages = {f"Filter {number}": stage.coefficients for number, stage in enumerate(config.program.filters, start=1)}
    for name, feature in zip(feature_names(config), config.program.features, strict=True):
        if feature.coefficients:
            stages[f"The filter in {name}"] = feature.coefficients
    for name, coefficients in stages.items():
        if not _is_stable(coefficients):
            yield f"{name} is unstable: in half precision it has a pole on or outside the unit circle."


def _is_stable(coefficients: Coefficients) -> bool:
    return abs(coefficients.a3) < 1 and abs(coefficients.a2) < 1 + coefficients.a3


def _tree(config: Config, index: int) -> Iterator[str]:
    tree = config.program.trees[index]
    if tree.relative_links:
        yield (
            f"Tree {index + 1} counts each link from its own node, while all other known configs count from the root. "
            "It is read here as the tree that was meant, but a real chip may take other branches, or loop."
        )
    if len(tree.results) == 1:
        yield f"Every leaf of tree {index + 1} gives {config.label(index, tree.results[0])}."
    ranges = {at: _range(feature, config.program.window) for at, feature in enumerate(config.program.features)}
    yield from _unreachable(config, index, 0, ranges)


def _unreachable(config: Config, tree: int, index: int, ranges: Mapping[int, _Range]) -> Iterator[str]:
    node = config.program.trees[tree].nodes[index]
    above, up_to = ranges[node.feature]
    for sign, side, (low, high) in (
        ("<=", node.less_or_equal, (above, min(up_to, node.threshold))),
        (">", node.greater, (max(above, node.threshold), up_to)),
    ):
        if low >= high:
            what = f"leaf {config.label(tree, side.result)}" if isinstance(side, Leaf) else "subtree"
            condition = f"{feature_names(config)[node.feature]} {sign} {shortest_decimal(node.threshold):g}"
            yield f"In tree {tree + 1} the {what} under '{condition}' is unreachable: that is never true there."
        elif not isinstance(side, Leaf):
            yield from _unreachable(config, tree, side, {**ranges, node.feature: (low, high)})


def _range(feature: Feature, window: int) -> _Range:
    below_zero = math.nextafter(0, -1)
    if feature.kind in (*CROSSING_COUNTS, *PEAK_COUNTS):
        return below_zero, window * (2 if feature.kind in CROSSING_COUNTS else 1)
    unsigned = feature.kind in _NEVER_NEGATIVE or (feature.kind in _WITHIN_THE_SIGNAL and not feature.signal.signed)
    return below_zero if unsigned or feature.absolute else -math.inf, math.inf


def _routing(config: Config, tree: int) -> Iterator[str]:
    registers = config.snapshot.registers
    if routed_pins(registers, tree):
        return
    advice = "its output can only be polled"
    for pin, field in TREES_TO_PIN.items():
        if field.value_in(registers) >> tree & 1:
            advice = f"it is selected for {pin.upper()}, but bit 1 of {EMBEDDED_TO_PIN[pin].address:02X}h is clear"
    yield f"The interrupt of tree {tree + 1} is not routed to a pin: {advice}."
