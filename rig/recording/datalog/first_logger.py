"""The description that FP-SNS-DATALOG1 writes: DeviceConfig.json."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from pydantic import BaseModel, Field

from rig.recording.datalog.description import COMPONENT, SENSORS, Amount, Count, DatFile, read_json
from rig_drivers.chips.model import Sensor

_PER_FULL_SCALE = {Sensor.ACCELEROMETER: 0.0305, Sensor.GYROSCOPE: 0.000035}
"""The mg or dps per LSB for each g or dps of full scale, on every part with an MLC that the first logger supports."""


class _Descriptor1(BaseModel):
    kind: str = Field(alias="sensorType")
    dimensions: Count


class _Status1(BaseModel):
    rate: Amount = Field(0, alias="ODR")
    measured_rate: Amount = Field(0, alias="ODRMeasured")
    full_scale: Amount = Field(0, alias="FS")
    rows_per_time: Count = Field(alias="samplesPerTs")


class _Sensor1(BaseModel):
    name: str
    descriptors: dict[str, list[_Descriptor1]] = Field(alias="sensorDescriptor")
    statuses: dict[str, list[_Status1]] = Field(alias="sensorStatus")


class _Device1(BaseModel):
    sensor: list[_Sensor1]


class _Config1(BaseModel):
    device: _Device1


def first_logger_files(files: Mapping[str, Path]) -> Iterator[DatFile]:
    """The .dat files of DATALOG1.

    Its `sensitivity` is out of date once a config is loaded, so the full scale is used.
    """
    for part in read_json(files["deviceconfig.json"], _Config1).device.sensor:
        descriptors, statuses = (
            part.descriptors.get("subSensorDescriptor", []),
            part.statuses.get("subSensorStatus", []),
        )
        for descriptor, status in zip(descriptors, statuses, strict=False):
            name = f"{part.name}_{descriptor.kind}".lower()
            if (found := COMPONENT.fullmatch(name)) and (path := files.get(f"{name}.dat")):
                sensor, rate = SENSORS.get(found[2]), status.measured_rate or status.rate
                sensitivity = status.full_scale * _PER_FULL_SCALE.get(sensor, 0) if sensor else 0
                yield DatFile(
                    path, found[1], sensor, descriptor.dimensions, status.rows_per_time, rate, sensitivity, None
                )
