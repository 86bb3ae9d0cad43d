"""The config and the recording under comparison, checked to fit each other."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from rig.checks.compare.grid import WindowGrid
from rig.checks.compare.probes import evenly_spaced
from rig.checks.compare.sensor_input import SensorInput
from rig.mlc.assumptions import DEFAULTS, Assumptions, Choices
from rig.mlc.bounds.features import history_windows
from rig.mlc.bounds.signals import SignalBounds
from rig.mlc.config import Config
from rig.mlc.program import RECURSIVE_MOMENTS, Program
from rig.recording.model import Outputs, Positions, Probe, Recording
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError


@dataclass(frozen=True, eq=False)
class ComparisonInput:
    """A config and a recording that has what the config needs."""

    config: Config
    recording: Recording
    """Its origin says which assumptions hold."""
    late_rows: int = 0
    """How late a log is allowed to show each output. `recording.outputs` already allows for it."""

    def __post_init__(self) -> None:
        name, recorded = self.recording.origin.name, self.recording.samples
        if missing := [sensor for sensor in self.program.used_sensors if sensor not in recorded]:
            raise InputError(f"has no '{missing[0]}' samples, which {self.config.name} needs", name)
        if not self.recording.outputs.keys() & set(range(len(self.program.trees))):
            cause = "has no MLC output to compare: no column such as MLC0_SRC, DecTree1 or src0 holds a value"
            raise InputError(cause, name)

    @cached_property
    def assumptions(self) -> Assumptions:
        return self.recording.origin.assumptions

    @cached_property
    def program(self) -> Program:
        return self.assumptions.as_run(self.config.program)

    @cached_property
    def trees(self) -> list[int]:
        """The trees whose output was recorded."""
        return [tree for tree in range(len(self.program.trees)) if tree in self.recording.outputs]

    @property
    def rows_per_sample(self) -> int:
        return self.config.decimation(self.recording.row_ticks)

    @property
    def rows_per_window(self) -> int:
        return self.rows_per_sample * self.program.window

    @property
    def latency_rows(self) -> int:
        return math.ceil(self.assumptions.latency * self.rows_per_sample)

    @cached_property
    def history(self) -> int:
        """How many earlier windows can affect a window's features."""
        return history_windows(self.program)

    def grid(self, phase: int) -> WindowGrid:
        return WindowGrid(phase, self.program.window, self.rows_per_sample)

    def seconds(self, position: int) -> float:
        nominal_hz = self.config.chip.tick_hz * self.rows_per_sample / self.config.sample_ticks
        return position / (self.recording.rate_hz or nominal_hz)

    def assuming(self, choices: Choices) -> "ComparisonInput":
        return ComparisonInput(self.config, self.recording.assuming(choices))

    def with_outputs(self, change: Callable[[Outputs], Outputs]) -> "ComparisonInput":
        outputs = {tree: change(own) for tree, own in self.recording.outputs.items()}
        return replace(self, recording=replace(self.recording, outputs=outputs))

    def with_late_rows(self) -> "ComparisonInput":
        """Let a log show each output as late as the latency allows. The default never allows a whole window."""
        if any(own.for_latency for own in self.recording.outputs.values()):
            return self
        rows = self.latency_rows
        if self.assumptions.latency <= DEFAULTS.latency:
            rows = min(rows, self.rows_per_window - 1)
        if not rows:
            return self
        may_skip_a_window = rows >= self.rows_per_window
        late = self.with_outputs(lambda own: (own.unjoined() if may_skip_a_window else own).moved(0, rows))
        return replace(late, late_rows=rows)

    def signals(self, grid: WindowGrid, windows: range) -> SignalBounds:
        """Limits on what the MLC saw in these windows."""
        return self.signals_at(grid.rows_of(windows))

    def signals_at(self, rows: Positions, spread: int = 0) -> SignalBounds:
        """Limits for an MLC that takes each of these rows, or any of the `spread` rows before it."""
        limits, full_scales = {}, {}
        for sensor in self.program.used_sensors:
            source = self.sources[sensor]
            limits[sensor], full_scales[sensor] = (
                source.limits(rows - self.assumptions.lag(sensor), spread),
                source.reach,
            )
        return SignalBounds(self.program, limits, full_scales)

    @cached_property
    def sources(self) -> dict[Sensor, SensorInput]:
        return {
            sensor: SensorInput(self.config, sensor, self.recording, self.assumptions)
            for sensor in self.program.used_sensors
        }

    @cached_property
    def probes(self) -> dict[int, Probe]:
        """The recording's, with each word moved back to its sample where the latency could leave that open."""
        if self.assumptions.latency <= DEFAULTS.latency:
            return dict(self.recording.probes)
        strides = dict.fromkeys(self.window_probes, self.rows_per_window)
        return {
            identifier: evenly_spaced(probe, strides.get(identifier, self.rows_per_sample), self.latency_rows)
            for identifier, probe in self.recording.probes.items()
        }

    @cached_property
    def window_probes(self) -> list[int]:
        """The identifiers of the probes that have a word for each window."""
        features = enumerate(self.program.features)
        identifiers = (
            self.config.layout.feature_address(i) for i, own in features if own.kind not in RECURSIVE_MOMENTS
        )
        return [identifier for identifier in identifiers if identifier in self.recording.probes]

    @property
    def probe_delay_rows(self) -> int:
        """The most rows by which a probe's word can follow its sample."""
        return self.latency_rows if self.assumptions.latency > DEFAULTS.latency else self.rows_per_sample - 1

    @property
    def probes_complete_until(self) -> int:
        """The words for later rows may have come after the recording's end."""
        return self.recording.rows - (self.latency_rows if self.assumptions.latency > DEFAULTS.latency else 0)
