"""The parts whose configs can be read as those of one of our chips, after ST's driver for each."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from rig_drivers.chips.ism6hg256x import ISM6HG256X
from rig_drivers.chips.lsm6dsox import LSM6DSOX
from rig_drivers.chips.model import Chip, Field, Registers, Sensor
from rig_drivers.config.text import printable


@dataclass(frozen=True)
class OtherScales:
    """Full-scale codes for which a part's sensitivity is not our chip's."""

    code: Field
    ranges: Mapping[int, str]


@dataclass(frozen=True)
class Part:
    chip: Chip
    other_scales: Mapping[Sensor, OtherScales] = field(default_factory=dict)

    def differing_ranges(self, registers: Registers) -> dict[Sensor, str]:
        """The part's own range, for each running sensor that our chip would scale otherwise."""
        return {
            sensor: other.ranges[code]
            for sensor, other in self.other_scales.items()
            if self.chip.sensors[sensor].rate.value_in(registers)
            and (code := other.code.value_in(registers)) in other.ranges
        }


_DSO32_ACCELEROMETER = OtherScales(Field(0x10, 2, 2), {0: "4 g", 1: "32 g", 2: "8 g", 3: "16 g"})
_DSV32_ACCELEROMETER = OtherScales(Field(0x17, 0, 2), {0: "4 g", 1: "8 g", 2: "16 g", 3: "32 g"})
_DSV_GYROSCOPE = OtherScales(Field(0x15, 0, 4), {0: "125 dps", 12: "4000 dps"})

PARTS = {
    "LSM6DSOX": Part(LSM6DSOX),
    "LSM6DSO32X": Part(LSM6DSOX, {Sensor.ACCELEROMETER: _DSO32_ACCELEROMETER}),
    "ISM6HG256X": Part(ISM6HG256X),
    "LSM6DSV16X": Part(ISM6HG256X, {Sensor.GYROSCOPE: _DSV_GYROSCOPE}),
    "LSM6DSV32X": Part(ISM6HG256X, {Sensor.ACCELEROMETER: _DSV32_ACCELEROMETER, Sensor.GYROSCOPE: _DSV_GYROSCOPE}),
    "LSM6DSV80X": Part(ISM6HG256X),
    "LSM6DSV320X": Part(ISM6HG256X, {Sensor.HIGH_G: OtherScales(Field(0x4E, 0, 3), {3: "256 g at 7.808 mg/LSB"})}),
}


def choose_part(names: Iterable[object]) -> str | None:
    """One of the parts that a file says it suits: a known one if there is any."""
    parts = [part for name in names if isinstance(name, str) and (part := printable(name).upper())]
    return min(parts, key=lambda part: part not in PARTS, default=None)
