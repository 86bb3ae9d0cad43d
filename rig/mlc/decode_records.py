"""Decodes the filter and feature records."""

from dataclasses import replace

from rig.mlc import format as fmt
from rig.mlc.cursor import Cursor
from rig.mlc.program import MAX_FEATURES, RECURSIVE_MOMENTS, Coefficients, Feature, Filter, Signal
from rig_drivers.chips.model import Chip, Sensor
from rig_drivers.errors import InputError

_FILTER_KINDS = {record.code: kind for kind, record in fmt.FILTERS.items()}
_FEATURE_KINDS = {record.opcode: kind for kind, record in fmt.FEATURES.items()}
_UNKNOWN_FILTER_BIT = 0x40
_UNKNOWN_INPUT_BIT = 0x02


def decode_filters(cursor: Cursor, sensors: tuple[Sensor, ...]) -> tuple[Filter, ...]:
    filters: list[Filter] = []
    while (opcode := cursor.byte()) != fmt.END_OF_FILTERS:
        if len(filters) == fmt.MAX_SLOTS:
            raise InputError("the list of filters has no end")
        filters.append(_filter(cursor, opcode, sensors))
    cursor.expect(b"\0")
    return tuple(filters)


def _filter(cursor: Cursor, opcode: int, sensors: tuple[Sensor, ...]) -> Filter:
    place = f"{opcode:02X}h at {cursor.address - 1:03X}h"
    components = fmt.FILTER_INPUTS.get(opcode & 3)
    if components is None or opcode & _UNKNOWN_FILTER_BIT:
        raise InputError(f"unknown filter opcode {place}")
    sensor = next((sensor for sensor in sensors if fmt.FILTER_SENSORS[sensor] == opcode >> 4 & 3), None)
    if sensor is None:
        raise InputError(f"filter opcode {place} reads a sensor that is not among the program's inputs")
    kind = _FILTER_KINDS[opcode >> 2 & 3]
    record = fmt.FILTERS[kind]
    cursor.expect(bytes(1 + 2 * record.state_words * len(components)))
    coefficients = replace(record.fixed, **{name: cursor.half() for name in record.stored})
    return Filter(kind, sensor, components, coefficients, bool(opcode & fmt.FILTER_BATCHED))


def decode_features(cursor: Cursor, signals: tuple[Signal, ...], chip: Chip) -> tuple[Feature, ...]:
    features: list[Feature] = []
    while (opcode := cursor.byte()) != fmt.END_OF_FEATURES:
        features += _feature_values(cursor, opcode, signals, chip)
        if len(features) > MAX_FEATURES:
            raise InputError(f"the program has more than {MAX_FEATURES} features")
    cursor.expect(b"\0")
    return tuple(features)


def _feature_values(cursor: Cursor, opcode: int, signals: tuple[Signal, ...], chip: Chip) -> list[Feature]:
    place = f"at {cursor.address - 1:03X}h"
    kind = _FEATURE_KINDS.get(opcode)
    if kind is None or (kind in RECURSIVE_MOMENTS and not chip.mlc_layout.extended):
        raise InputError(f"unknown feature opcode {opcode:02X}h {place}")
    source = cursor.byte()
    slot = source >> 2 & fmt.MAX_SLOTS
    if source & _UNKNOWN_INPUT_BIT:
        raise InputError(f"the feature {place} sets bit 1 of its input byte, which has no known meaning")
    exists = 1 <= slot <= len(signals)
    record = fmt.FEATURES[kind]
    threshold = cursor.half() if record.has_threshold else 0.0
    cursor.expect(record.state)
    feature = Feature(
        kind,
        signals[slot - 1 if exists else 0],
        absolute=bool(source & fmt.FEATURE_ABSOLUTE),
        threshold=threshold,
        coefficients=Coefficients(**{name: cursor.half() for name in record.stored}) if record.stored else None,
        batched=bool(source & fmt.FEATURE_BATCHED),
        missing_slot=None if exists else slot,
    )
    return [replace(feature, kind=moment) for moment in RECURSIVE_MOMENTS] if kind in RECURSIVE_MOMENTS else [feature]
