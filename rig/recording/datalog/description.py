"""What the JSON files in a data logger's folder say about its .dat files."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import Field, TypeAdapter, ValidationError

from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError
from rig_drivers.textfile import MEBIBYTE, decode_text, read_bytes

MAX_JSON_BYTES = MEBIBYTE
COUNTER_BYTES = 4

SENSORS = {
    "acc": Sensor.ACCELEROMETER,
    "l_acc": Sensor.ACCELEROMETER,
    "h_acc": Sensor.HIGH_G,
    "gyro": Sensor.GYROSCOPE,
}
COMPONENT = re.compile(r"([a-z0-9]{1,20}(?:_ext)?)_((?:[lh]_)?acc|gyro|mlc)")

_T = TypeVar("_T")
Amount = Annotated[float, Field(ge=0, le=1e6)]
Count = Annotated[int, Field(ge=0, le=1 << 24)]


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

    @property
    def polled(self) -> bool:
        """Whether the logger polls the MLC's outputs, as the second does. The first writes them at each interrupt."""
        return self.packet_bytes is not None


def read_json(path: Path, model: type[_T]) -> _T:
    text = decode_text(read_bytes(path, MAX_JSON_BYTES).rstrip(b"\0"), path)  # The loggers pad with NUL bytes.
    try:
        return TypeAdapter(model).validate_json(text)
    except ValidationError as invalid:
        raise refusal(invalid, path) from None


def refusal(invalid: ValidationError, path: Path, *outer: str) -> InputError:
    problem = invalid.errors()[0]
    place = ".".join(map(str, (*outer, *problem["loc"])))
    return InputError(f"is not as ST's data loggers write it: {place + ': ' if place else ''}{problem['msg']}", path)
