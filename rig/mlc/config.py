"""A decoded configuration: all that the rig knows about one config file."""

import hashlib
from dataclasses import dataclass, field, replace

from rig.mlc.program import Layout, Program
from rig_drivers.chips.model import Chip, Rate, Sensor
from rig_drivers.chips.settings import SensorSetting, Settings
from rig_drivers.config.model import ConfigFile, Snapshot


@dataclass(frozen=True, eq=False)
class Config:
    """A decoded config file."""

    name: str
    """The file's path as the user gave it."""
    source: bytes = field(repr=False)
    """The file, byte for byte. For a build spec, or one array of several, a .json config made from it."""
    chip: Chip = field(repr=False)
    """The chip that runs it. A sibling's config that means the same on the chip it derives from has that chip."""
    file: ConfigFile = field(repr=False)
    snapshot: Snapshot = field(repr=False)
    settings: Settings = field(repr=False)
    program: Program = field(repr=False)
    layout: Layout = field(repr=False)
    sibling: Chip | None = field(default=None, repr=False)
    """The part that the file is for, where that is not `chip` and runs it alike."""
    converted: bool = field(default=False, repr=False)
    """Whether `source` was made from the file."""
    notes: tuple[str, ...] = field(default=(), repr=False)
    """What the reader had to assume about the file."""

    @property
    def part(self) -> Chip:
        """The chip whose full scales and limits apply."""
        return self.sibling or self.chip

    @property
    def source_name(self) -> str:
        """A name for `source`, whose suffix tells its form."""
        return self.name + ".json" * self.converted

    def runs_on(self, chip: str) -> bool:
        return chip in (self.chip.name, self.part.name)

    def for_chip(self, chip: str) -> "Config":
        """The config as a board with this chip runs it. The chip must be one that it runs on."""
        return self if chip == self.chip.name else replace(self, chip=self.part, sibling=None)

    @property
    def digest(self) -> str:
        """A hash of what the file does to a chip, whatever its form, comments or line ends."""
        steps = "".join(f"{step.action} {step.address} {step.value}\n" for step in self.file.operations)
        return hashlib.sha256(steps.encode()).hexdigest()

    @property
    def recorded_sensors(self) -> dict[Sensor, SensorSetting]:
        """The sensors that the program reads and the config turns on."""
        running = self.settings.sensors
        return {sensor: running[sensor] for sensor in self.program.used_sensors if sensor in running}

    @property
    def row_rate(self) -> Rate:
        """The rate of the fastest sensor that the program reads: a recording has a row for each of its samples."""
        rates = [setting.rate for setting in self.recorded_sensors.values()]
        return min(rates, key=lambda rate: rate.ticks, default=self.settings.mlc_rate)

    @property
    def sample_ticks(self) -> int:
        """The MLC's period. Inferred: an MLC set faster than its sensors runs at their rate."""
        return max(self.settings.mlc_rate.ticks, self.row_rate.ticks)

    @property
    def window_seconds(self) -> float:
        """The length of a window, at the chip's nominal clock."""
        return self.program.window * self.sample_ticks / self.chip.tick_hz

    @property
    def rows_per_sample(self) -> int:
        return self.decimation(None)

    def decimation(self, row_ticks: int | None) -> int:
        """Rows for each MLC sample, in a recording with this row period or else at the config's own rate."""
        return max(1, self.sample_ticks // (row_ticks or self.row_rate.ticks))

    def label(self, tree: int, result: int) -> str:
        """The class as a person reads it: `walking (4)`, or `4` where the file has no name for it."""
        name = self.file.labels.get(tree, {}).get(result)
        return str(result) if name in (None, str(result)) else f"{name} ({result})"
