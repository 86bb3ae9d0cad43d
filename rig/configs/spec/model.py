"""The keys of a build spec."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from rig.configs.names import NAME_PATTERN
from rig.mlc.format import HALF_MAX, MAX_SLOTS, nearest_half
from rig.mlc.program import CLASSES, MAX_END_COUNTER, MAX_FEATURES, MAX_WINDOW, SUBGROUPS, FeatureKind, FilterKind
from rig.yamlfile import Section
from rig_drivers.chips.common import MAX_TREES

FORMAT_VERSION = 1
MAX_LABEL = 80


def _word(value: Any) -> Any:
    return value.strip().lower().replace("-", "_") if isinstance(value, str) else value


def _name(name: str) -> str:
    if not (re.fullmatch(NAME_PATTERN, name) and name.isprintable()):
        raise ValueError("should be one word of at most 80 characters, without quotes or any of | : < > =")
    return name


def _label(label: str) -> str:
    if not (label.strip() and label.isprintable() and len(label) <= MAX_LABEL):
        raise ValueError(f"should be one line of 1 to {MAX_LABEL} printable characters")
    return " ".join(label.split())


def _one_or_many(value: Any) -> Any:
    return value if isinstance(value, list) else [] if _word(value) in (None, "none") else [value]


_Caseless = BeforeValidator(_word)
_Half = Annotated[float, Field(ge=-HALF_MAX, le=HALF_MAX), AfterValidator(nearest_half)]
_Byte = Annotated[int, Field(ge=0, le=0xFF)]
_Name = Annotated[str, AfterValidator(_name)]
_Pins = Annotated[list[Annotated[Literal["int1", "int2"], _Caseless]], BeforeValidator(_one_or_many)]


class SensorSpec(Section):
    """The accelerometer or gyroscope in a build spec."""

    full_scale: float | None = None
    """In g or dps."""
    rate: float | None = None
    """In Hz; 0 is off. By default the slowest that keeps up with the MLC."""


class HighGSpec(SensorSpec):
    """The high-g accelerometer in a build spec."""

    sensitivity: Annotated[_Half, Field(gt=0)] | None = None
    """In hundreds of g per LSB. By default it follows from the full scale."""


class HubWriteSpec(Section):
    """The register write that starts an external sensor."""

    register_address: _Byte = Field(alias="register")
    value: _Byte


class HubSpec(Section):
    """How the sensor hub reads the external sensor."""

    address: Annotated[int, Field(ge=0x08, le=0x77)]
    """The sensor's 7-bit I2C address."""
    register_address: _Byte = Field(alias="register")
    """Its first output register."""
    rate: float | None = None
    """In Hz. By default the slowest that keeps up with the MLC."""
    write: HubWriteSpec | None = None
    pull_ups: bool = True


class ExternalSpec(Section):
    """The external sensor in a build spec."""

    sensitivity: _Half | None = None
    """In gauss or bar per LSB."""
    bits: Literal[16, 24] = 16
    offset: Annotated[int, Field(ge=-(1 << 23), lt=1 << 23)] = 0
    hub: HubSpec | None = None


class SensorsSpec(Section):
    """The `sensors` section of a build spec."""

    acc: SensorSpec | None = None
    gyro: SensorSpec | None = None
    high_g: HighGSpec | None = None
    ext: ExternalSpec | None = None


class FilterSpec(Section):
    """A filter in a build spec."""

    name: _Name
    kind: Annotated[FilterKind, _Caseless]
    input: Annotated[str, _Caseless]
    b1: _Half | None = None
    b2: _Half | None = None
    b3: _Half | None = None
    a2: _Half | None = None
    a3: _Half | None = None
    gain: _Half | None = None
    fifo: bool = False


class FeatureSpec(Section):
    """A feature in a build spec."""

    name: _Name | None = None
    kind: Annotated[FeatureKind, _Caseless]
    input: Annotated[str, _Caseless]
    filter: str | None = None
    absolute: bool = False
    threshold: _Half | None = None
    b1: _Half | None = None
    b2: _Half | None = None
    a2: _Half | None = None
    decay: Annotated[float, Field(ge=0, le=1), AfterValidator(nearest_half)] | None = None
    fifo: bool = False


class TreeSpec(Section):
    """A tree in a build spec."""

    classes: dict[Annotated[int, Field(ge=0, lt=CLASSES)], Annotated[str, AfterValidator(_label)]] = Field(
        default_factory=dict
    )
    text: str | None = None
    file: str | None = None
    end_counters: Annotated[
        list[Annotated[int, Field(ge=0, le=MAX_END_COUNTER)]], Field(min_length=SUBGROUPS, max_length=SUBGROUPS)
    ] = [0] * SUBGROUPS
    interrupt: _Pins = Field(default=["int1"])

    @model_validator(mode="after")
    def _has_one_source(self) -> "TreeSpec":
        if (self.text is None) == (self.file is None):
            raise ValueError("give the tree as either 'text' or 'file'")
        return self


class Spec(Section):
    """A whole build spec."""

    version: Annotated[int, Field(ge=1, le=FORMAT_VERSION)]
    chip: Annotated[str, _Caseless]
    rate: float
    window: Annotated[int, Field(ge=1, le=MAX_WINDOW)]
    sensors: SensorsSpec
    filters: Annotated[list[FilterSpec], Field(max_length=MAX_SLOTS)] = Field(default_factory=list)
    features: Annotated[list[FeatureSpec], Field(min_length=1, max_length=MAX_FEATURES)]
    trees: Annotated[list[TreeSpec], Field(min_length=1, max_length=MAX_TREES)]
