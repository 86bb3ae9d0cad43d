"""What the JSON files in a data logger's folder say about its .dat files."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, Field, TypeAdapter, ValidationError

from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError
from rig_drivers.textfile import MEBIBYTE, decode_text, read_bytes

MAX_JSON_BYTES = MEBIBYTE
COUNTER_BYTES = 4

_SENSORS = {
    "acc": Sensor.ACCELEROMETER,
    "l_acc": Sensor.ACCELEROMETER,
    "h_acc": Sensor.HIGH_G,
    "gyro": Sensor.GYROSCOPE,
}
_COMPONENT = re.compile(r"([a-z0-9]{1,20}(?:_ext)?)_((?:[lh]_)?acc|gyro|mlc)")
_PER_FULL_SCALE = {Sensor.ACCELEROMETER: 0.0305, Sensor.GYROSCOPE: 0.000035}
"""The mg or dps per LSB for each g or dps of full scale, on every part with an MLC that the first logger supports."""
_UNITS = {Sensor.ACCELEROMETER: 1000, Sensor.HIGH_G: 1000, Sensor.GYROSCOPE: 0.001}
"""The second logger gives sensitivities in g and mdps."""

_T = TypeVar("_T")
_Amount = Annotated[float, Field(ge=0, le=1e6)]
_Count = Annotated[int, Field(ge=0, le=1 << 24)]


@dataclass(frozen=True)
class DatFile:
    """One .dat file: blocks of rows, each block followed by the time of its last row."""

    path: Path
    part: str
    sensor: Sensor | None
    """None for the MLC's outputs."""
    width: int
    """Values in a row."""
    rows_per_time: int
    """0 if there are no times."""
    rate_hz: float
    """As the logger measured it, or 0."""
    sensitivity: float
    packet_bytes: int | None
    """How many bytes follow each counter. None for the first logger, which writes no counters."""


class _Descriptor1(BaseModel):
    kind: str = Field(alias="sensorType")
    dimensions: _Count


class _Status1(BaseModel):
    rate: _Amount = Field(0, alias="ODR")
    measured_rate: _Amount = Field(0, alias="ODRMeasured")
    full_scale: _Amount = Field(0, alias="FS")
    rows_per_time: _Count = Field(alias="samplesPerTs")


class _Sensor1(BaseModel):
    name: str
    descriptors: dict[str, list[_Descriptor1]] = Field(alias="sensorDescriptor")
    statuses: dict[str, list[_Status1]] = Field(alias="sensorStatus")


class _Device1(BaseModel):
    sensor: list[_Sensor1]


class _Config1(BaseModel):
    device: _Device1


class _Component2(BaseModel):
    dim: _Count
    samples_per_ts: Annotated[
        _Count, BeforeValidator(lambda value: value.get("val") if isinstance(value, dict) else value)
    ]
    measodr: _Amount = 0
    sensitivity: _Amount = 0
    sd_dps: _Count = 0
    usb_dps: _Count = 0
    ble_dps: _Count = 0
    serial_dps: _Count = 0


class _Device2(BaseModel):
    components: list[dict[str, Any]]


class _Config2(BaseModel):
    devices: Annotated[list[_Device2], Field(min_length=1)]


class _Acquisition2(BaseModel):
    interface: Literal[0, 1, 2, 3]


def read_streams(folder: Path) -> list[DatFile]:
    """The accelerometer, gyroscope and MLC files that the folder holds."""
    files = files_in(folder)
    if "deviceconfig.json" in files:
        return list(_first_logger(files))
    if "device_config.json" in files:
        return list(_second_logger(files, folder))
    raise InputError(
        "is a folder, but not one of ST's data loggers: it has no DeviceConfig.json or device_config.json", folder
    )


def files_in(folder: Path) -> dict[str, Path]:
    """By name in lower case, since an SD card does not keep the case."""
    try:
        return {path.name.lower(): path for path in sorted(folder.iterdir()) if path.is_file()}
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", folder) from error


def _first_logger(files: Mapping[str, Path]) -> Iterator[DatFile]:
    """Its `sensitivity` is stale once a config is loaded, so the full scale counts."""
    for part in _read_json(files["deviceconfig.json"], _Config1).device.sensor:
        descriptors, statuses = (
            part.descriptors.get("subSensorDescriptor", []),
            part.statuses.get("subSensorStatus", []),
        )
        for descriptor, status in zip(descriptors, statuses, strict=False):
            name = f"{part.name}_{descriptor.kind}".lower()
            if (found := _COMPONENT.fullmatch(name)) and (path := files.get(f"{name}.dat")):
                sensor, rate = _SENSORS.get(found[2]), status.measured_rate or status.rate
                sensitivity = status.full_scale * _PER_FULL_SCALE.get(sensor, 0) if sensor else 0
                yield DatFile(
                    path, found[1], sensor, descriptor.dimensions, status.rows_per_time, rate, sensitivity, None
                )


def _second_logger(files: Mapping[str, Path], folder: Path) -> Iterator[DatFile]:
    described = files["device_config.json"]
    interface = _read_json(
        files.get("acquisition_info.json", folder / "acquisition_info.json"), _Acquisition2
    ).interface
    components = _read_json(described, _Config2).devices[0].components
    for name, keys in (item for component in components for item in component.items()):
        if (found := _COMPONENT.fullmatch(name)) and (path := files.get(f"{name}.dat")):
            try:
                status = _Component2.model_validate(keys)
            except ValidationError as invalid:
                raise _refusal(invalid, described, name) from None
            sensor = _SENSORS.get(found[2])
            sensitivity = float(f"{status.sensitivity * _UNITS[sensor]:.6g}") if sensor else 0
            packet = (status.sd_dps - COUNTER_BYTES, status.usb_dps, status.ble_dps, status.serial_dps)[interface]
            yield DatFile(
                path, found[1], sensor, status.dim, status.samples_per_ts, status.measodr, sensitivity, packet
            )


def _read_json(path: Path, model: type[_T]) -> _T:
    text = decode_text(read_bytes(path, MAX_JSON_BYTES).rstrip(b"\0"), path)  # The loggers pad with NUL bytes.
    try:
        return TypeAdapter(model).validate_json(text)
    except ValidationError as invalid:
        raise _refusal(invalid, path) from None


def _refusal(invalid: ValidationError, path: Path, *outer: str) -> InputError:
    problem = invalid.errors()[0]
    place = ".".join(map(str, (*outer, *problem["loc"])))
    return InputError(f"is not as ST's data loggers write it: {place + ': ' if place else ''}{problem['msg']}", path)
