"""The evolutionary search behind `rig vectors` and the `auto` stimulus.

It keeps the nearest pattern for each goal, and changes those at random. The emulator scores each new pattern. One that
meets a goal is then tried through the limits, with noise, since a marginal window is no evidence. The search counts
its work and never reads a clock, so a seed always gives the same patterns.
"""

from dataclasses import dataclass

import numpy as np

from rig.analysis.vectors.goals import MET, distances, goals_of
from rig.analysis.vectors.patterns import Pattern, PatternSource, PatternTiming
from rig.analysis.vectors.trials import UNDECIDED, emulated_features, trial_distances
from rig.mlc.bounds.intervals import Floats
from rig.mlc.config import Config
from rig.mlc.small_faults import SmallFault

_SMALLEST_BATCH, _LARGEST_BATCH = 48, 384
_CHILDREN_PER_NEW_PATTERN = 16
_BATCHES_PER_TRIAL = 4
_MOST_ON_TRIAL = 96
_MORE_TRIALS = 3
_WAIT_WHEN_CAUGHT = 8
_WORK_PER_PATTERN = 2500
_WORK_THROUGH_LIMITS = 8
"""Work is counted in feature updates by the emulator. These are the rough costs of the other steps."""


@dataclass(frozen=True)
class Effort:
    """When a search stops, if goals are still open."""

    work: float
    """After this much work in all."""
    patience: float
    """Or after this many patterns for each of the program's goals, if none of them met a new one."""


@dataclass(frozen=True, eq=False)
class FoundPattern:
    """A pattern that the search kept."""

    pattern: Pattern
    sure: frozenset[SmallFault]
    """The goals that it met beyond doubt in every trial."""
    met: frozenset[SmallFault]
    """Those, and the ones that it met in the emulator only."""


def search(config: Config, source: PatternSource, effort: Effort, seed: int) -> list[FoundPattern]:
    """The best pattern for each goal that was met."""
    state = _Search(config, source, np.random.default_rng(seed))
    patience = effort.patience * len(state.goals)
    while len(state.open_goals) and state.work < effort.work and state.fruitless < patience:
        for _ in range(_BATCHES_PER_TRIAL):
            state.breed()
        state.hold_trials()
    while state.hold_trials(untried_only=True):
        pass
    return list(dict.fromkeys(found for found in state.best if found is not None))


class _Search:
    """A search in progress. The lists and arrays have an entry for each goal."""

    def __init__(self, config: Config, source: PatternSource, random: np.random.Generator) -> None:
        self._config, self._source, self._random = config, source, random
        self._timing = PatternTiming.of(config)
        self.goals = goals_of(config.program)
        self.work = self.fruitless = 0
        self.best: list[FoundPattern | None] = [None] * len(self.goals)
        self._nearest = source.new(len(self.goals), random)
        self._best_patterns = self._nearest.copy()
        self._distance, self._trial_distance = np.full((2, len(self.goals)), np.inf)
        self._failed_trials = np.zeros(len(self.goals))
        self._is_leaf = np.array([goal.value is None for goal in self.goals])

    @property
    def open_goals(self) -> Pattern:
        return np.flatnonzero(self._trial_distance >= MET)

    def breed(self) -> None:
        rows, random = self.open_goals, self._random
        size = int(np.clip(4 * len(rows), _SMALLEST_BATCH, _LARGEST_BATCH))
        weights = np.where(self._distance[rows] > MET, np.where(self._is_leaf[rows], 8.0, 2.0), 0.5)
        patterns = self._children(random.choice(rows, size, p=weights / weights.sum()))
        found = self._emulate(patterns, rows)
        winners, least = found.argmin(axis=1), found.min(axis=1)
        first_met = (least < MET) & (self._distance[rows] > MET)
        nearer = least <= self._distance[rows]
        self._nearest[rows[nearer]], self._distance[rows[nearer]] = patterns[winners[nearer]], least[nearer]
        self.fruitless = 0 if first_met.any() else self.fruitless + size

    def hold_trials(self, *, untried_only: bool = False) -> bool:
        """Try the patterns that meet open goals, those with the fewest failures first. False if there are none."""
        rows = [row for row in self.open_goals if self._distance[row] < MET and not (untried_only and self.best[row])]
        rows = sorted(rows, key=self._failed_trials.__getitem__)[:_MOST_ON_TRIAL]
        if not rows:
            return False
        patterns, still_open = self._nearest[rows], len(self.open_goals)
        tried, emulated = self._try(patterns), self._emulate(patterns, np.arange(len(self.goals)))
        for column, pattern in enumerate(patterns):
            met = emulated[:, column] < MET
            met[rows[column]] = True
            sure = met & (tried[:, column] < MET)
            found = FoundPattern(
                pattern, *(frozenset(self.goals[row] for row in np.flatnonzero(f)) for f in (sure, met))
            )
            for row in np.flatnonzero(met & (tried[:, column] < self._trial_distance)):
                self.best[row], self._trial_distance[row] = found, tried[row, column]
                self._best_patterns[row] = pattern
        # A goal whose fault would already be caught can wait, since only the proof of that is missing.
        self._failed_trials[rows] += np.where(self._trial_distance[rows] < 2 * MET, _WAIT_WHEN_CAUGHT, 1)
        self._distance[rows] = MET  # Any other pattern that meets the goal now takes its place.
        self.fruitless *= len(self.open_goals) == still_open
        return True

    def _children(self, rows: Pattern) -> Pattern:
        random, parents = self._random, self._nearest[rows]
        tried = np.isfinite(self._trial_distance[rows]) & (random.random(len(rows)) < 0.6)
        parents[tried] = self._best_patterns[rows[tried]]
        children = self._source.changed(
            parents, self._nearest[random.integers(len(self.goals), size=len(rows))], random
        )
        new = len(rows) // _CHILDREN_PER_NEW_PATTERN if self.work else len(rows)
        children[:new] = self._source.new(new, random)
        return children

    def _emulate(self, patterns: Pattern, rows: Pattern) -> Floats:
        samples = self._source.samples(patterns, self._timing.settling + 1, self._random)
        features = emulated_features(self._config.program, samples)
        self.work += len(patterns) * (self._updates_per_pattern + _WORK_PER_PATTERN)
        return distances(self._config.program, [self.goals[row] for row in rows], features, features)

    def _try(self, patterns: Pattern) -> Floats:
        """The mean distance over several trials. It is below `MET` only if each was. Most drop out at the first."""
        found = self._one_trial(patterns)
        if len(good := np.flatnonzero((found[self.open_goals] < UNDECIDED).any(axis=0))):
            more = self._one_trial(np.concatenate([patterns[good]] * _MORE_TRIALS))
            trials = np.hstack([found[:, good], more]).reshape(len(self.goals), -1, len(good))
            failed = trials.max(axis=1) >= MET
            found = np.maximum(found, UNDECIDED)
            found[:, good] = np.maximum(trials.mean(axis=1), MET * failed)
        return found

    def _one_trial(self, patterns: Pattern) -> Floats:
        samples = self._source.disturbed(patterns, self._timing.settling + 1, self._random)
        self.work += len(patterns) * self._updates_per_pattern * _WORK_THROUGH_LIMITS
        return trial_distances(self._config, self.goals, samples)

    @property
    def _updates_per_pattern(self) -> int:
        program = self._config.program
        return (self._timing.settling + 1) * self._timing.period * (len(program.features) + len(program.signals))
