"""Warnings about what would stop a config from working as its author meant."""

from collections.abc import Iterator

from rig.configs.filter_checks import filter_warnings, is_always_zero
from rig.configs.identify import chip_of_part, differing_scales
from rig.configs.names import feature_names
from rig.configs.registers import routed_pins
from rig.mlc import format as fmt
from rig.mlc.config import Config
from rig.mlc.format import shortest_decimal
from rig.mlc.image import end_address
from rig.mlc.program import CROSSING_COUNTS, Feature, Leaf
from rig.mlc.reach import Region, is_count, narrowed, sides, value_range
from rig_drivers.chips.common import EMBEDDED_TO_PIN, TREES_TO_PIN
from rig_drivers.chips.hub import HUB_ON
from rig_drivers.chips.model import Sensor

LAST_PAGE_SEEN_IN_USE = 6


def find_warnings(config: Config) -> list[str]:
    warnings = [*_sensors(config), *_high_g(config), *filter_warnings(config), *_missing_signals(config)]
    for index, tree in enumerate(config.program.trees):
        if tree.nodes[0].infinite:
            warnings.append(_dummy_tree(config, index))
        else:
            warnings += [*_tree(config, index), *_routing(config, index)]
    warnings += _limits(config)
    named = chip_of_part(config.file.part) if config.file.part else config.part
    if conflict := differing_scales(named, config.part, config.snapshot.registers):
        warnings.append(f"The file {conflict}.")
    if (page := (end_address(config.program, config.layout) - 1) >> 8) > LAST_PAGE_SEEN_IN_USE:
        warnings.append(
            f"The program reaches page {page} of the MLC's memory. Where that memory ends is not published, and no "
            f"known config goes beyond page {LAST_PAGE_SEEN_IN_USE}: validate this one on a real board."
        )
    return warnings


def _sensors(config: Config) -> Iterator[str]:
    mlc_rate = config.settings.mlc_rate
    if Sensor.ACCELEROMETER not in (*config.settings.sensors, *config.program.used_sensors):
        yield (
            "The config leaves the accelerometer off. The MLC may not run without it: ST's own configs and drivers "
            "keep it on, at the MLC's rate or above."
        )
    for sensor in config.program.used_sensors:
        setting = config.settings.sensors.get(sensor)
        if sensor is Sensor.EXTERNAL:
            if not HUB_ON.value_in(config.snapshot.registers):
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


def _high_g(config: Config) -> Iterator[str]:
    setting, stored = config.settings.sensors.get(Sensor.HIGH_G), config.program.third_sensor_sensitivity
    if Sensor.HIGH_G in config.program.used_sensors and setting and stored:
        usual = fmt.high_g_sensitivity(setting.scale)
        if stored != usual:
            yield (
                f"The high-g sensitivity is {stored:.4g}, where the rig expects {usual:.4g} at "
                f"±{setting.scale.full_scale} g. A chip may compute with high-g values {stored / usual:.2g} times "
                "as large as they should be, which the emulator does not show."
            )


def _limits(config: Config) -> Iterator[str]:
    limits, part = config.part.mlc_layout, config.part.name.upper()
    sizes = [len(tree.nodes) for tree in config.program.trees]
    if len(sizes) > limits.max_trees or sum(sizes) > limits.max_nodes:
        yield f"The program is too large for {part}, which runs {limits.max_trees} trees and {limits.max_nodes} nodes."
    usual = fmt.node_counts(sizes, running=limits.running_node_totals)
    start = config.layout.tree_state + fmt.TREE_SIZES_AT
    if any(config.snapshot.memory.get(address, count) != count for address, count in enumerate(usual, start)):
        yield (
            f"The tree state counts nodes in another way than the one known file of {part}'s generation, so a chip "
            "may start the third tree at the wrong node. `rig inspect --spec` and `rig build` rewrite it."
        )


def _missing_signals(config: Config) -> Iterator[str]:
    for number, feature in enumerate(config.program.features, start=1):
        if feature.missing_slot is not None:
            yield (
                f"Feature {number} reads signal {feature.missing_slot}, which does not exist. "
                "No node uses it, so the outputs are not affected."
            )


def _dummy_tree(config: Config, index: int) -> str:
    side = config.program.trees[index].nodes[0].less_or_equal
    output = f": its output is always {side.result}" if isinstance(side, Leaf) else ""
    return (
        f"Tree {index + 1} has a threshold of +inf{output}. ST's tools write such a dummy tree when the MLC only "
        "filters for the FSM."
    )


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


def _unreachable(config: Config, tree: int, index: int, region: Region) -> Iterator[str]:
    node = config.program.trees[tree].nodes[index]
    for greater, side in sides(node):
        if (part := narrowed(config.program, region, node.feature, node.threshold, greater)) is None:
            sign = ">" if greater else "<="
            what = f"leaf {config.label(tree, side.result)}" if isinstance(side, Leaf) else "subtree"
            condition = f"{feature_names(config)[node.feature]} {sign} {shortest_decimal(node.threshold):g}"
            yield f"In tree {tree + 1} the {what} under '{condition}' is unreachable: that is never true there."
        elif not isinstance(side, Leaf):
            yield from _unreachable(config, tree, side, part)


def _range(feature: Feature, window: int) -> tuple[float, float]:
    if is_always_zero(feature):
        return 0, 0
    return (0, window * (2 if feature.kind in CROSSING_COUNTS else 1)) if is_count(feature) else value_range(feature)


def _routing(config: Config, tree: int) -> Iterator[str]:
    registers = config.snapshot.registers
    if routed_pins(registers, tree):
        return
    advice = "its output can only be polled"
    for pin, field in TREES_TO_PIN.items():
        if field.value_in(registers) >> tree & 1:
            advice = f"it is selected for {pin.upper()}, but bit 1 of {EMBEDDED_TO_PIN[pin].address:02X}h is clear"
    yield f"The interrupt of tree {tree + 1} is not routed to a pin: {advice}."
