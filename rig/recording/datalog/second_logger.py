"""The description that FP-SNS-DATALOG2 writes: device_config.json and acquisition_info.json."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from rig.recording.datalog.description import (
    COMPONENT,
    COUNTER_BYTES,
    SENSORS,
    Amount,
    Count,
    DatFile,
    read_json,
    refusal,
)
from rig_drivers.chips.model import Sensor

_UNITS = {Sensor.ACCELEROMETER: 1000, Sensor.HIGH_G: 1000, Sensor.GYROSCOPE: 0.001}
"""The second logger gives sensitivities in g and mdps."""


class _Component2(BaseModel):
    dim: Count
    samples_per_ts: Annotated[
        Count, BeforeValidator(lambda value: value.get("val") if isinstance(value, dict) else value)
    ]
    measodr: Amount = 0
    sensitivity: Amount = 0
    sd_dps: Count = 0
    usb_dps: Count = 0
    ble_dps: Count = 0
    serial_dps: Count = 0


class _Device2(BaseModel):
    components: list[dict[str, Any]]


class _Config2(BaseModel):
    devices: Annotated[list[_Device2], Field(min_length=1)]


class _Acquisition2(BaseModel):
    interface: Literal[0, 1, 2, 3]


def second_logger_files(files: Mapping[str, Path], folder: Path) -> Iterator[DatFile]:
    described = files["device_config.json"]
    interface = read_json(files.get("acquisition_info.json", folder / "acquisition_info.json"), _Acquisition2).interface
    components = read_json(described, _Config2).devices[0].components
    for name, keys in (item for component in components for item in component.items()):
        if (found := COMPONENT.fullmatch(name)) and (path := files.get(f"{name}.dat")):
            try:
                status = _Component2.model_validate(keys)
            except ValidationError as invalid:
                raise refusal(invalid, described, name) from None
            sensor = SENSORS.get(found[2])
            sensitivity = float(f"{status.sensitivity * _UNITS[sensor]:.6g}") if sensor else 0
            packet = (status.sd_dps - COUNTER_BYTES, status.usb_dps, status.ble_dps, status.serial_dps)[interface]
            yield DatFile(
                path, found[1], sensor, status.dim, status.samples_per_ts, status.measodr, sensitivity, packet
            )
