"""Scores many patterns at once, through the emulator or through the limits. Each is judged by its last window."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from rig.analysis.vectors.goals import MET, distances, goals_of
from rig.analysis.vectors.patterns import Pattern, PatternSource, PatternTiming
from rig.checks.compare.alignment import feature_limits
from rig.checks.compare.inputs import ComparisonInput
from rig.mlc.assumptions import Choices
from rig.mlc.bounds.decisions import is_single, tree_results
from rig.mlc.bounds.features import history_windows
from rig.mlc.bounds.intervals import Bounds, Floats
from rig.mlc.config import Config
from rig.mlc.emulator import Emulator
from rig.mlc.inputs import to_mlc_units
from rig.mlc.program import Program
from rig.recording.model import Origin, Outputs, Recording, Samples
from rig_drivers.chips.model import Sensor

SURE, CAUGHT, UNDECIDED = 1.1 * MET, 2.2 * MET, 1.0
"""The steps of a distance after trials.

- Below `MET`: as the next, and the class is decided under any rounding, so the fault gives `fail`.
- Below `SURE`: the limits lay within the goal in every trial.
- Below `CAUGHT`: the emulator's values did, and the limits allowed one class only. The fault would be caught.
- Below `UNDECIDED`: that held in some trials.
"""

_SIZE_COST = 3e-3
_MANY_GOALS = 200
_CONFIRMING_TRIALS = 5
_WORK_PER_PATTERN = 2500
_WORK_PER_TRIAL = 40_000
_WORK_THROUGH_LIMITS = 8
"""Work is counted in feature updates by the emulator. These are the rough costs of the other steps."""
_NO_OUTPUTS = Outputs(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.uint8))


class PatternScorer:
    """Gives distances, with a row for each goal and a column for each pattern, and counts its work."""

    def __init__(self, config: Config, source: PatternSource, random: np.random.Generator) -> None:
        program, timing = config.program, PatternTiming.of(config)
        self.goals, self.work = goals_of(program), 0
        self._config, self._source, self._random, self._periods = config, source, random, timing.settling + 1
        self._uncertainties: dict[tuple[int | None, int | None], float] = {}
        self._size = len(program.features) + len(program.signals)
        self._updates = self._periods * timing.period * self._size

    def emulate(self, patterns: Pattern, rows: Sequence[int]) -> Floats:
        """The emulator's distances for the goals in these rows."""
        program = self._config.program
        samples = self._source.samples(patterns, self._periods, self._random)
        features = _emulated_features(program, samples)
        self.work += len(patterns) * (self._updates + _WORK_PER_PATTERN)
        # Rounding grows with the values, so of two patterns that meet a goal the smaller has the tighter limits.
        sizes = [np.abs(values[:, -program.window :]).sum(axis=(1, 2)) + 1e-9 for values in samples.values()]
        cost = _SIZE_COST * sum(np.sqrt(np.sqrt(size / size.max())) for size in sizes) + self._source.costs(patterns)
        found: Floats = (
            distances(program, [self.goals[row] for row in rows], features, features, self._uncertainties) + cost
        )
        return found

    def try_out(self, patterns: Pattern, to_beat: Floats) -> Floats:
        """The distances after trials.

        Only a pattern that beats some goal's distance in the first trial gets more trials.
        """
        first = self._trial(patterns)
        found = np.maximum(first, UNDECIDED)
        good = np.flatnonzero((first < np.minimum(to_beat, UNDECIDED)[:, np.newaxis]).any(axis=0))
        if len(good):
            many = len(self.goals) > _MANY_GOALS
            trials = np.hstack([first[:, np.newaxis, good], self._trials(patterns[good], 2 if many else 8)])
            loose, mean = self._trial(patterns[good], rounding="either"), trials.mean(axis=1)
            sure = np.where(loose < UNDECIDED, mean, MET + (SURE - MET) * loose / (loose + 1))
            found[:, good] = np.where(trials.max(axis=1) < MET, sure, SURE + mean)
            if many and self._source.exact:
                self._confirm(patterns, found, to_beat)
        return found

    def _confirm(self, patterns: Pattern, found: Floats, to_beat: Floats) -> None:
        """Correct `found` where a pattern would make a goal sure: among so many, some pass a few trials by luck."""
        if len(new := np.flatnonzero((found[to_beat >= SURE] < SURE).any(axis=0))):
            more, before = self._trials(patterns[new], _CONFIRMING_TRIALS), found[:, new]
            found[:, new] = np.where((before < SURE) & (more.max(axis=1) >= MET), SURE + more.mean(axis=1), before)
        # A goal that is sure already keeps its confirmed pattern, unless this one holds under any rounding.
        unconfirmed = np.outer(to_beat < SURE, ~np.isin(np.arange(len(patterns)), new)) & (found >= MET)
        found[unconfirmed] = found[unconfirmed].clip(SURE)

    def _trials(self, patterns: Pattern, count: int) -> Floats:
        """The axes are goal, trial and pattern."""
        return self._trial(np.concatenate([patterns] * count)).reshape(len(self.goals), count, -1)

    def _trial(self, patterns: Pattern, **assumed: str) -> Floats:
        program, samples = self._config.program, self._source.disturbed(patterns, self._periods, self._random)
        self.work += len(patterns) * self._updates * _WORK_THROUGH_LIMITS + _WORK_PER_TRIAL * self._size
        limits, values = _limits_by_pattern(self._config, samples, assumed), _emulated_features(program, samples)
        ends = np.array([bounds.low for bounds in limits]), np.array([bounds.high for bounds in limits])
        by_limits, by_values = distances(program, self.goals, *ends), distances(program, self.goals, values, values)
        if self._source.exact and not assumed:
            self._note_uncertainties((ends[1] - ends[0]) / 2, by_values < MET)
        decided = np.array([is_single(tree_results(tree, limits)[0]) for tree in program.trees])
        caught = decided[[goal.tree or 0 for goal in self.goals]] & (by_values < MET)
        found: Floats = np.where(caught, np.minimum(by_limits, MET + by_limits / 1000), UNDECIDED + by_limits / 10)
        return found

    def _note_uncertainties(self, uncertainties: Floats, met: NDArray[np.bool_]) -> None:
        """Note how wide the limits are near each threshold. `uncertainties` has a row for each feature."""
        for goal, patterns in zip(self.goals, met, strict=True):
            if goal.value is not None and goal.tree is not None and goal.node is not None and patterns.any():
                feature = self._config.program.trees[goal.tree].nodes[goal.node].feature
                self._uncertainties[goal.tree, goal.node] = uncertainties[feature, patterns].min()


def _emulated_features(program: Program, samples: Mapping[Sensor, Floats]) -> Floats:
    """A row for each feature and a column for each pattern. The axes of `samples` are pattern, sample and X, Y, Z."""
    inputs = {sensor: to_mlc_units(program, sensor, values.reshape(-1, 3)) for sensor, values in samples.items()}
    each = _windows_each(program, samples)
    return Emulator(program).feed(inputs).features[each - 1 :: each].T.astype(np.float64)


def _limits_by_pattern(config: Config, samples: Mapping[Sensor, Floats], assumed: Choices) -> list[Bounds]:
    """The limits that a comparison would find: for each feature, with an entry for each pattern."""
    program = config.program
    each, lead = _windows_each(program, samples), history_windows(program)
    rows = {
        sensor: np.vstack([np.resize(values[0], (lead * program.window, 3)), values.reshape(-1, 3)])
        for sensor, values in samples.items()
    }
    held = {sensor: Samples(values) for sensor, values in rows.items()}
    inputs = ComparisonInput(
        config, Recording(Origin("trial", assumed=assumed), held, {0: _NO_OUTPUTS}, row_ticks=config.sample_ticks)
    )
    windows = range(lead, inputs.recording.rows // program.window)
    found = feature_limits(inputs, inputs.grid(program.window), windows)
    return [bounds[each - 1 :: each] for bounds in found]


def _windows_each(program: Program, samples: Mapping[Sensor, Floats]) -> int:
    return int(next(iter(samples.values())).shape[1] // program.window)
