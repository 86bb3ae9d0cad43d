"""From a program to page memory."""

import math
import struct
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rig.mlc import format as fmt
from rig.mlc.program import (
    RECURSIVE_EXTREMES,
    RECURSIVE_MOMENTS,
    Coefficients,
    Feature,
    Filter,
    Layout,
    Leaf,
    Node,
    Program,
    Signal,
    Tree,
)
from rig_drivers.chips.model import Chip, Sensor
from rig_drivers.errors import InputError

_FILTER_INPUT_CODES = {components: code for code, components in fmt.FILTER_INPUTS.items()}


def encode(program: Program, chip: Chip, start: int | None = None) -> tuple[dict[int, int], Layout]:
    """The bytes to write, by address. The program keeps the chip's limits, and its nodes lie depth first."""
    start = chip.mlc_layout.program_addresses[0] if start is None else start
    records = b"".join(program_records(program, fmt.slot_order(program.signals, chip)))
    state = _tree_state(program.trees, chip)
    signals = start + len(records)
    features = signals + 2 * len(program.signals)
    tree_state = features + 2 * len(program.features)
    layout = Layout(start, signals, features, tree_state, tree_state + len(state) + 1)
    blocks = {
        **_header(program, layout),
        **(_extended_inputs(program) if chip.mlc_layout.extended else {}),
        **_sensitivity(program),
        layout.program: records,
        layout.tree_state: state,
        layout.nodes: b"".join(map(_nodes, program.trees)),
    }
    memory = {first + offset: byte for first, block in blocks.items() for offset, byte in enumerate(block)}
    return dict(sorted(memory.items())), layout


def program_records(program: Program, slots: Sequence[Signal] = ()) -> list[bytes]:
    """Filters, their end mark, features and their end mark. `slots` are the signals in the chip's order."""
    return [
        *map(_filter, program.filters),
        bytes([fmt.END_OF_FILTERS, 0]),
        *(_feature(feature, slots or program.signals) for feature in _first_values(program.features)),
        bytes([fmt.END_OF_FEATURES, 0]),
    ]


def _header(program: Program, layout: Layout) -> dict[int, bytes]:
    inputs = fmt.WITH_GYROSCOPE if Sensor.GYROSCOPE in program.sensors else 0
    inputs |= fmt.WITH_THIRD if {Sensor.HIGH_G, Sensor.EXTERNAL} & set(program.sensors) else 0
    return {
        fmt.SIGNALS_POINTER: struct.pack("<H", layout.signals),
        fmt.FEATURES_POINTER: struct.pack("<H", layout.features),
        fmt.INPUTS: bytes([inputs]),
        fmt.LAST_TREE: bytes([len(program.trees) - 1]),
        fmt.INPUT_BYTES: bytes([fmt.BYTES_PER_INPUT * len(program.sensors)]),
        fmt.WINDOW: bytes([program.window]),
        fmt.PROGRAM_POINTER: struct.pack("<H", layout.program),
        fmt.TREE_STATE_POINTER: struct.pack("<H", layout.tree_state),
        fmt.NODES_POINTER: struct.pack("<H", layout.nodes),
    }


def _extended_inputs(program: Program) -> dict[int, bytes]:
    third = fmt.THIRD_IS_HIGH_G if Sensor.HIGH_G in program.sensors else fmt.THIRD_IS_EXTERNAL
    blocks = {fmt.THIRD_SENSOR: bytes([third])}
    if program.external_offset is not None:
        blocks[fmt.EXTERNAL_FORMAT] = bytes([fmt.WIDE_EXTERNAL])
        blocks[fmt.WIDE_OFFSET] = program.external_offset.to_bytes(3, "little", signed=True)
    elif {Sensor.HIGH_G, Sensor.EXTERNAL} & set(program.sensors):
        blocks[fmt.EXTERNAL_FORMAT] = b"\0"
    return blocks


def _sensitivity(program: Program) -> dict[int, bytes]:
    if program.third_sensor_sensitivity is None:
        return {}
    external = fmt.EXTERNAL_SENSITIVITY if program.external_offset is None else fmt.WIDE_SENSITIVITY
    address = fmt.HIGH_G_SENSITIVITY if Sensor.HIGH_G in program.sensors else external
    return {address: struct.pack("<e", program.third_sensor_sensitivity)}


def _filter(stage: Filter) -> bytes:
    record = fmt.FILTERS[stage.kind]
    opcode = fmt.FILTER_SENSORS[stage.sensor] << 4 | record.code << 2 | _FILTER_INPUT_CODES[stage.components]
    state = bytes(2 * record.state_words * len(stage.components))
    return bytes([opcode | fmt.FILTER_BATCHED * stage.batched, 0]) + state + _halves(stage.coefficients, record.stored)


def _first_values(features: Sequence[Feature]) -> Iterator[Feature]:
    """The first value of each record."""
    index = 0
    while index < len(features):
        feature = features[index]
        if feature.kind in RECURSIVE_EXTREMES:
            raise InputError(f"{feature.kind} cannot be written to a config, because its opcode is not known")
        kinds = RECURSIVE_MOMENTS if feature.kind in RECURSIVE_MOMENTS else (feature.kind,)
        if list(features[index : index + len(kinds)]) != [replace(feature, kind=kind) for kind in kinds]:
            raise InputError(f"the chip computes {', '.join(kinds)} together: list all three, alike and in that order")
        yield feature
        index += len(kinds)


def _feature(feature: Feature, slots: Sequence[Signal]) -> bytes:
    record = fmt.FEATURES[feature.kind]
    slot = slots.index(feature.signal) + 1 if feature.missing_slot is None else feature.missing_slot
    source = slot << 2 | fmt.FEATURE_ABSOLUTE * feature.absolute | fmt.FEATURE_BATCHED * feature.batched
    threshold = struct.pack("<e", feature.threshold) if record.has_threshold else b""
    return bytes([record.opcode, source]) + threshold + record.state + _halves(feature.coefficients, record.stored)


def _halves(coefficients: Coefficients | None, names: tuple[str, ...]) -> bytes:
    return b"".join(struct.pack("<e", getattr(coefficients, name)) for name in names)


def _tree_state(trees: Sequence[Tree], chip: Chip) -> bytes:
    counts = fmt.node_counts([len(tree.nodes) for tree in trees], running=chip.mlc_layout.running_node_totals)
    state = bytearray((bytes(fmt.TREE_SIZES_AT) + counts).ljust(fmt.tree_state_size(len(trees)), b"\0"))
    for index, tree in enumerate(trees):
        nibbles = sum(counter << 4 * subgroup for subgroup, counter in enumerate(tree.end_counters))
        struct.pack_into("<H", state, fmt.end_counters_offset(len(trees), index), nibbles)
    return bytes(state)


def _nodes(tree: Tree) -> bytes:
    return b"".join(_node(node, index if tree.relative_links else 0) for index, node in enumerate(tree.nodes))


def _node(node: Node, origin: int) -> bytes:
    low, high = node.less_or_equal, node.greater
    flags = fmt.NODE_MARK | node.feature
    flags |= fmt.LESS_OR_EQUAL_IS_LEAF * isinstance(low, Leaf) | fmt.GREATER_IS_LEAF * isinstance(high, Leaf)
    if isinstance(high, Leaf):
        links = high.result << 4 | (low.result if isinstance(low, Leaf) else 0)
    elif isinstance(low, Leaf):
        links = (high - origin & 0xF) << 4 | low.result  # The high nibble is unused; ST's tools leave this there.
    else:
        links = high - origin
    return struct.pack("<eBB", math.inf if node.infinite else node.threshold, links, flags)
