"""What every search of one training shares: the limits, and a table of features for each length of window."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rig.configs.load import load_config
from rig.mlc.program import MAX_END_COUNTER, MAX_WINDOW, Program
from rig.training.bank import candidate_program
from rig.training.copies import SampleRun
from rig.training.dataset import Dataset
from rig.training.folds import Numbers
from rig.training.options import TrainOptions
from rig.training.table import WindowTable, window_table
from rig.training.target import TargetChip
from rig_drivers.errors import InputError

_WINDOW_SHARES = (0.15, 0.3, 0.55, 1.0)
_WINDOWS_IN_AN_EVENT = 3


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """The logs, the chip and the user's limits."""

    dataset: Dataset
    groups: Numbers
    target: TargetChip
    options: TrainOptions
    runs: Sequence[SampleRun] = ()
    tables: Sequence[WindowTable] = ()
    """For the trials: every candidate feature, for each length of window."""

    @property
    def rate_hz(self) -> float:
        return self.dataset.rate_hz / self.target.step

    @property
    def latency_samples(self) -> float:
        """The longest that the output may take to follow a change."""
        return self.options.max_latency * self.rate_hz

    def highest_counter(self, window: int) -> int:
        """The output must also follow well within a usual event."""
        return min(MAX_END_COUNTER, max(0, int(min(self.latency_samples, self._share_of_an_event) / window) - 1))

    @property
    def _share_of_an_event(self) -> float:
        return self.dataset.event_rows / self.target.step / _WINDOWS_IN_AN_EVENT

    @property
    def most_nodes(self) -> int:
        return min(self.options.nodes or self.options.max_nodes, self.target.chip.mlc_layout.max_nodes)

    @property
    def keeps_features(self) -> bool:
        return self.options.features_from is not None

    def table(self, program: Program, runs: Sequence[SampleRun], copy_windows: int) -> WindowTable:
        return window_table(program, runs, len(self.dataset.classes.names), copy_windows)

    def programs(self) -> list[Program]:
        """The features to choose from, for each length of window."""
        blank = self.target.blank_config(list(self.target.full_scales)).program
        if self.options.features_from is None:
            return [candidate_program(blank, window, self.options) for window in self._windows()]
        given = load_config(self.options.features_from, array=self.options.array).program
        for sensor in (*given.used_sensors, *(stage.sensor for stage in given.filters)):
            if sensor not in blank.used_sensors:
                raise InputError(
                    f"reads {sensor}, which is not among the sensors to train on", self.options.features_from
                )
        features = tuple(replace(each, batched=False) for each in given.features if each.missing_slot is None)
        filters = tuple(replace(each, batched=False) for each in given.filters)
        return [
            replace(blank, window=window, filters=filters, features=features, trees=()) for window in self._windows()
        ]

    def _windows(self) -> list[int]:
        options = self.options
        waits = max(options.end_counters) + 1 if options.end_counters else 1
        if (options.window or 1) * waits > self.latency_samples:
            seconds = (options.window or 1) * waits / self.rate_hz
            raise InputError(f"the window and end counters take {seconds:.3g} s, so --max-latency must be that or more")
        if options.window:
            return [options.window]
        # The longest window leaves room for an end counter of 1.
        longest = min(
            MAX_WINDOW, self._share_of_an_event, self.latency_samples / (waits if options.end_counters else 2)
        )
        return sorted({max(1, int(each)) for each in longest * np.array(_WINDOW_SHARES)})
