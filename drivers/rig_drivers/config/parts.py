"""The parts whose configs can be read as those of one of our chips, after ST's driver for each."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from rig_drivers.chips import CHIPS
from rig_drivers.chips.model import Chip, OtherScales, Registers, Sensor
from rig_drivers.config.text import printable


@dataclass(frozen=True)
class Part:
    """A part that a config may name, and the chip that runs its configs."""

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


PARTS = {
    **{name: Part(chip, scales) for chip in CHIPS.values() for name, scales in chip.siblings.items()},
    **{chip.name.upper(): Part(chip) for chip in CHIPS.values()},
}


def choose_part(names: Iterable[object]) -> str | None:
    """One of the parts that a file says it suits: a known one if there is any."""
    parts = [part for name in names if isinstance(name, str) and (part := printable(name).upper())]
    return min(parts, key=lambda part: part not in PARTS, default=None)
