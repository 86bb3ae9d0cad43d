"""Chooses the columns to read: the sensors that the config needs, the time, and each tree's output and label."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from rig.mlc.config import Config
from rig.recording.logs.columns import Column, Role
from rig.recording.logs.header import LogHeader
from rig.recording.logs.options import LogOptions
from rig.recording.logs.units import LSB, PRESSURE_UNITS, SENSOR_UNITS, Unit, stated_unit
from rig_drivers.chips.common import MAX_TREES
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError

_EXAMPLES = {
    Sensor.ACCELEROMETER: ("accelerometer", "acc_x[mg]", "mg"),
    Sensor.GYROSCOPE: ("gyroscope", "gyro_x[dps]", "dps"),
    Sensor.HIGH_G: ("high-g accelerometer", "acc_h_x[mg]", "mg"),
    Sensor.EXTERNAL: ("external sensor", "mag_x[mG]", "mgauss"),
}


@dataclass(frozen=True)
class Axes:
    """The columns and unit of one sensor in a log."""

    columns: tuple[Column, ...]
    unit: Unit
    in_lsb: bool
    sensitivity: float | None
    """The config's, if there is one."""


@dataclass(frozen=True)
class ColumnSelection:
    """The columns of a log that will be read."""

    sensors: Mapping[Sensor, Axes]
    time: Column | None
    outputs: Mapping[int, Column]
    labels: Mapping[int, Column]


def select_columns(header: LogHeader, config: Config | None, options: LogOptions, path: Path) -> ColumnSelection:
    holding = partial(_holding, header)

    def axes_of(sensor: Sensor) -> Axes:
        single_axis = sensor is Sensor.EXTERNAL and config and config.program.external_offset is not None
        if single_axis and (holding(Role.PRESSURE) or not holding(sensor)):
            return _pressure(holding(Role.PRESSURE), _sensitivity(sensor, config))
        return _axes(sensor, holding(sensor), _sensitivity(sensor, config), options.units)

    sensors = config.program.used_sensors if config else [sensor for sensor in Sensor if holding(sensor)]
    has_sensor = any(holding(what) for what in (*Sensor, Role.PRESSURE))
    try:
        if holding(Role.OUTPUT) and not has_sensor:
            sensors = ()
        elif not sensors:
            raise InputError("no column is a sensor's axis, such as acc_x[mg]; see --columns")
        return ColumnSelection(
            {sensor: axes_of(sensor) for sensor in sensors},
            None if options.ignore_timestamps else _time(header),
            _by_tree(holding(Role.OUTPUT), config),
            _by_tree(holding(Role.LABEL), config),
        )
    except InputError as error:
        raise InputError(error.cause, path, None if options.columns else header.line) from None


def select_motion_columns(header: LogHeader, path: Path) -> ColumnSelection:
    """Every sensor and the time. Values in LSB stay as they are."""
    own = {sensor: _holding(header, sensor) for sensor in Sensor}
    try:
        if not any(own.values()):
            raise InputError("no column is a sensor's axis, such as acc_x[mg]")
        external = own.pop(Sensor.EXTERNAL)
        sensors = {sensor: _axes(sensor, columns, 1.0, ()) for sensor, columns in own.items() if columns}
        with suppress(InputError):  # Most virtual boards have no use for these columns.
            sensors[Sensor.EXTERNAL] = _axes(Sensor.EXTERNAL, external, 1.0, ())
    except InputError as error:
        raise InputError(error.cause, path, header.line) from None
    return ColumnSelection(sensors, _time(header), {}, {})


def _holding(header: LogHeader, what: Sensor | Role) -> list[Column]:
    return [column for column in header.columns if column.holds is what]


def _time(header: LogHeader) -> Column | None:
    return min(_holding(header, Role.TIME), key=lambda column: column.unit is None, default=None)


def _axes(sensor: Sensor, columns: Sequence[Column], sensitivity: float | None, stated: Sequence[str]) -> Axes:
    name, example, _ = _EXAMPLES[sensor]
    if not columns:
        raise InputError(
            f"has no {name} columns, such as {example}, and the config reads that sensor;"
            " if they have other names, give --columns"
        )
    # Physical columns come first: they do not depend on the full scale.
    unit = min((column.unit for column in columns), key=lambda unit: (unit is None, unit == LSB))
    chosen = sorted((column for column in columns if column.unit == unit), key=lambda column: column.key)
    if [column.key for column in chosen] != ["x", "y", "z"]:
        titles = ", ".join(column.title for column in columns)
        raise InputError(f"needs the {name}'s X, Y and Z once each and in one unit, but has {titles}; see --columns")
    unit = unit or stated_unit(sensor, stated)
    return Axes(tuple(chosen), _unit(sensor, unit, chosen[0].title, sensitivity), unit == LSB, sensitivity)


def _pressure(columns: Sequence[Column], sensitivity: float | None) -> Axes:
    units = PRESSURE_UNITS | ({LSB: Unit(factor=sensitivity)} if sensitivity else {})
    for name, unit in units.items():
        chosen = tuple(column for column in columns if column.unit == name)
        if len(chosen) == 1:
            return Axes(chosen, unit, name == LSB, sensitivity)
    raise InputError("needs one pressure column in hPa, bar or LSB, such as press[hPa]; see --columns")


def _unit(sensor: Sensor, unit: str | None, title: str, sensitivity: float | None) -> Unit:
    name, example, usual = _EXAMPLES[sensor]
    if unit is None:
        raise InputError(f"column {title} has no unit; write it as in {example}, or give it as in --units {usual}")
    if unit == LSB:
        if sensitivity is None:
            raise InputError(f"column {title} is in LSB, which needs a config that sets the {name}'s full scale")
        return Unit(factor=sensitivity)
    if unit not in SENSOR_UNITS[sensor]:
        known = ", ".join((*SENSOR_UNITS[sensor], LSB))
        raise InputError(f"column {title} is in none of the {name}'s units ({known}); correct it, or give --columns")
    return SENSOR_UNITS[sensor][unit]


def _sensitivity(sensor: Sensor, config: Config | None) -> float | None:
    if config is None:
        return None
    if sensor is Sensor.EXTERNAL:
        return config.program.third_sensor_sensitivity
    setting = config.settings.sensors.get(sensor)
    return setting.scale.sensitivity if setting else None


def _by_tree(columns: Sequence[Column], config: Config | None) -> dict[int, Column]:
    """The columns by tree. Those for trees that the config lacks are left out, since ST's loggers write all eight."""
    trees: dict[int, Column] = {}
    for column in columns:
        family = [other.number for other in columns if other.key == column.key and other.number is not None]
        tree = 0 if column.number is None else column.number - _first_number(column.key, family, config)
        if tree in trees:
            raise InputError(f"columns {trees[tree].title} and {column.title} are for the same tree; see --columns")
        if tree < (len(config.program.trees) if config else MAX_TREES):
            trees[tree] = column
    return trees


def _first_number(key: str, numbers: Sequence[int], config: Config | None) -> int:
    """The number that a family of columns, such as MLCn_SRC, gives to the first tree."""
    if 0 in numbers:
        return 0
    if key.startswith("dectree") or (config and len(config.program.trees) == 1):
        return 1
    if key.startswith("mlc"):
        return config.chip.first_output_number if config else 1
    return 0
