"""From page memory to a program. Whatever is not understood is refused, never guessed."""

from collections.abc import Mapping
from dataclasses import replace

from rig.mlc import format as fmt
from rig.mlc.cursor import Cursor
from rig.mlc.decode_records import decode_features, decode_filters
from rig.mlc.decode_trees import decode_trees
from rig.mlc.program import Layout, Program
from rig_drivers.chips.common import MAX_TREES
from rig_drivers.chips.model import Chip, Sensor
from rig_drivers.errors import InputError

_POINTERS = {
    "program": fmt.PROGRAM_POINTER,
    "signals": fmt.SIGNALS_POINTER,
    "features": fmt.FEATURES_POINTER,
    "tree_state": fmt.TREE_STATE_POINTER,
    "nodes": fmt.NODES_POINTER,
}


def decode(memory: Mapping[int, int], chip: Chip) -> tuple[Program, Layout]:
    """Decode a program. Bytes that the program does not use may be absent or hold anything."""
    layout = Layout(**{name: _pointer(memory, name) for name in _POINTERS})
    window = Cursor(memory, fmt.WINDOW, "the window length").byte()
    if window == 0:
        raise InputError("the window length is 0")
    tree_count = Cursor(memory, fmt.LAST_TREE, "the number of trees").byte() + 1
    if tree_count > MAX_TREES:
        raise InputError(f"the program has {tree_count} trees, and the MLC runs at most {MAX_TREES}")

    records = Cursor(memory, layout.program, "the filters and features")
    sensors = _sensors(memory, chip)
    program = Program(sensors, window, decode_filters(records, sensors), (), ())
    program = replace(program, features=decode_features(records, fmt.slot_order(program.signals, chip), chip))

    _check_pointer(layout, "signals", records.address)
    _check_pointer(layout, "features", layout.signal_address(len(program.signals)))
    _check_pointer(layout, "tree_state", layout.feature_address(len(program.features)))
    _check_pointer(layout, "nodes", layout.tree_state + fmt.tree_state_size(tree_count) + 1)
    program = replace(program, trees=decode_trees(memory, layout, tree_count, len(program.features)))
    return _with_third_sensor(_with_stand_in_signals(program), memory, chip), layout


def _with_stand_in_signals(program: Program) -> Program:
    """The program with a recorded signal in place of each one that does not exist. No node may test such a feature."""
    tested = sorted({node.feature for tree in program.trees for node in tree.nodes})
    for index in tested:
        if (slot := program.features[index].missing_slot) is not None:
            raise InputError(
                f"a node tests feature {index + 1}, which reads signal {slot}, "
                f"but the signals are 1 to {len(program.signals)}"
            )
    signal = program.features[tested[0]].signal
    features = (each if each.missing_slot is None else replace(each, signal=signal) for each in program.features)
    return replace(program, features=tuple(features))


def _pointer(memory: Mapping[int, int], name: str) -> int:
    what = f"the pointer to the {name.replace('_', ' ')}"
    address = Cursor(memory, _POINTERS[name], what).word()
    if address not in fmt.PROGRAM_MEMORY:
        raise InputError(f"{what} is {address:03X}h, which is outside program memory")
    return address


def _check_pointer(layout: Layout, name: str, expected: int) -> None:
    if (found := getattr(layout, name)) != expected:
        raise InputError(
            f"the pointer to the {name.replace('_', ' ')} is {found:03X}h, but the parts before lead to "
            f"{expected:03X}h: the image is damaged, or laid out for another chip"
        )


def _sensors(memory: Mapping[int, int], chip: Chip) -> tuple[Sensor, ...]:
    inputs = Cursor(memory, fmt.INPUTS, "the choice of inputs").byte()
    if inputs & ~(fmt.WITH_GYROSCOPE | fmt.WITH_THIRD):
        raise InputError(f"the choice of inputs at {fmt.INPUTS:03X}h is {inputs:02X}h, which has no known meaning")
    sensors = [Sensor.ACCELEROMETER]
    if inputs & fmt.WITH_GYROSCOPE:
        sensors.append(Sensor.GYROSCOPE)
    if inputs & fmt.WITH_THIRD:
        sensors.append(_third_sensor(memory) if chip.mlc_layout.extended else Sensor.EXTERNAL)
    Cursor(memory, fmt.INPUT_BYTES, "the size of the inputs").expect(bytes([fmt.BYTES_PER_INPUT * len(sensors)]))
    return tuple(sensors)


def _third_sensor(memory: Mapping[int, int]) -> Sensor:
    code = Cursor(memory, fmt.THIRD_SENSOR, "the choice of third sensor").byte()
    if code not in (fmt.THIRD_IS_EXTERNAL, fmt.THIRD_IS_HIGH_G):
        raise InputError(f"the third sensor at {fmt.THIRD_SENSOR:03X}h is {code:02X}h, which has no known meaning")
    return Sensor.HIGH_G if code == fmt.THIRD_IS_HIGH_G else Sensor.EXTERNAL


def _with_third_sensor(program: Program, memory: Mapping[int, int], chip: Chip) -> Program:
    if Sensor.HIGH_G in program.sensors:
        return replace(program, third_sensor_sensitivity=_sensitivity(memory, fmt.HIGH_G_SENSITIVITY))
    if Sensor.EXTERNAL not in program.sensors:
        return program
    if chip.mlc_layout.extended and memory.get(fmt.EXTERNAL_FORMAT, 0) & fmt.WIDE_EXTERNAL:
        offset = int.from_bytes(Cursor(memory, fmt.WIDE_OFFSET, "the 24-bit offset").take(3), "little", signed=True)
        sensitivity = _sensitivity(memory, fmt.WIDE_SENSITIVITY)
        return replace(program, third_sensor_sensitivity=sensitivity, external_offset=offset)
    return replace(program, third_sensor_sensitivity=_sensitivity(memory, fmt.EXTERNAL_SENSITIVITY))


def _sensitivity(memory: Mapping[int, int], address: int) -> float | None:
    """The stored sensitivity. None where it was never written, which a whole memory shows as zeros."""
    if not (memory.get(address) or memory.get(address + 1)):
        return None
    return Cursor(memory, address, "the third sensor's sensitivity").half()
