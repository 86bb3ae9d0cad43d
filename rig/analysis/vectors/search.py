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
_MANY_GOALS = 200
_SURE, _CAUGHT = 1.1 * MET, 2.2 * MET
"""Distances after the trials. Below the second, the fault would have been caught in each, though not provably."""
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
    met: frozenset[SmallFault]
    """The goals that it meets about as well as any other pattern."""
    sure: frozenset[SmallFault]
    """Those of them that it met beyond doubt in every trial."""
    doubtful: bool
    """Whether it was marginal in some trial for one of them."""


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
    return state.kept()


class _Search:
    """A search in progress. The lists and arrays have an entry for each goal."""

    def __init__(self, config: Config, source: PatternSource, random: np.random.Generator) -> None:
        self._config, self._source, self._random = config, source, random
        self._timing = PatternTiming.of(config)
        self.goals = goals_of(config.program)
        self.work = self.fruitless = 0
        self._more_trials = 2 if len(self.goals) > _MANY_GOALS else 8
        self._tried: list[tuple[Pattern, Floats]] = []
        """Each pattern that was the best for some goal, with its distance from every goal."""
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
        wanted = np.isinf(self._trial_distance) if untried_only else self._trial_distance >= MET
        rows = np.flatnonzero(wanted & (self._distance < MET)).tolist()
        rows = sorted(rows, key=self._failed_trials.__getitem__)[:_MOST_ON_TRIAL]
        if not rows:
            return False
        patterns, still_open = self._nearest[rows], len(self.open_goals)
        tried, emulated = self._try(patterns), self._emulate(patterns, np.arange(len(self.goals)))
        for column, pattern in enumerate(patterns):
            met = emulated[:, column] < MET
            met[rows[column]] = True
            found = np.where(met, tried[:, column], np.inf)
            if (better := found < self._trial_distance).any():
                self._best_patterns[better], self._trial_distance[better] = pattern, found[better]
                self._tried.append((pattern, found))
        # A goal whose fault would already be caught can wait, since only the proof of that is missing.
        self._failed_trials[rows] += np.where(self._trial_distance[rows] < _CAUGHT, _WAIT_WHEN_CAUGHT, 1)
        self._distance[rows] = MET  # Any other pattern that meets the goal now takes its place.
        self.fruitless *= len(self.open_goals) == still_open
        return True

    def kept(self) -> list[FoundPattern]:
        best = self._trial_distance
        good_enough = np.where(best < _SURE, np.where(best < MET, MET, _SURE), np.nextafter(best, np.inf))

        def goals(flags: Pattern) -> frozenset[SmallFault]:
            return frozenset(self.goals[row] for row in np.flatnonzero(flags))

        chosen = ((pattern, found < good_enough) for pattern, found in self._tried)
        return [
            FoundPattern(pattern, goals(met), goals(met & (best < _SURE)), bool((best[met] >= _CAUGHT).any()))
            for pattern, met in chosen
            if met.any()
        ]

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
        """Each goal's distance after several trials. Most patterns drop out at the first.

        Below `_SURE`, every trial met the goal. Below `MET`, that also holds for a chip that rounds otherwise, so a
        fault would fail and not be put down to that assumption.
        """
        found = np.maximum(first := self._one_trial(patterns), UNDECIDED)
        if len(
            good := np.flatnonzero(
                (first < np.minimum(self._trial_distance, UNDECIDED)[:, None])[self.open_goals].any(axis=0)
            )
        ):
            more = self._one_trial(np.concatenate([patterns[good]] * self._more_trials))
            trials = np.hstack([first[:, good], more]).reshape(len(self.goals), -1, len(good))
            loose = self._one_trial(patterns[good], rounding="either")
            firm = np.where(loose < UNDECIDED, trials.mean(axis=1), MET + np.minimum(loose, 10) * (_SURE - MET) / 11)
            found[:, good] = np.where(trials.max(axis=1) < MET, firm, _SURE + trials.mean(axis=1))
        return found

    def _one_trial(self, patterns: Pattern, **assumed: str) -> Floats:
        samples = self._source.disturbed(patterns, self._timing.settling + 1, self._random)
        self.work += len(patterns) * self._updates_per_pattern * _WORK_THROUGH_LIMITS
        return trial_distances(self._config, self.goals, samples, assumed)

    @property
    def _updates_per_pattern(self) -> int:
        program = self._config.program
        return (self._timing.settling + 1) * self._timing.period * (len(program.features) + len(program.signals))
