"""The evolutionary search behind `rig vectors` and the `auto` stimulus.

It keeps the nearest pattern for each goal, and changes those at random. The emulator scores each new pattern. One that
meets a goal is then tried through the limits, with noise, since a marginal window is no evidence. The search counts
its work and never reads a clock, so a seed always gives the same patterns.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rig.analysis.vectors.goals import MET
from rig.analysis.vectors.patterns import Pattern, PatternSource
from rig.analysis.vectors.trials import CAUGHT, SURE, UNDECIDED, PatternScorer
from rig.mlc.bounds.intervals import Floats
from rig.mlc.config import Config
from rig.mlc.small_faults import SmallFault

Rows = NDArray[np.intp]

_SMALLEST_BATCH, _LARGEST_BATCH = 48, 384
_CHILDREN_PER_NEW_PATTERN = 16
_BATCHES_PER_ROUND = 2
_MOST_TRIED = 96
_WAIT_ROUNDS_WHEN_CAUGHT = 8
"""A goal whose fault would already be caught can wait, since only the proof of that is missing."""


@dataclass(frozen=True)
class Effort:
    """How much a search spends on goals that are still open."""

    work: float
    """It stops after this much work in all."""
    patience: float
    """Or after this many patterns for each of the program's goals, if none of them met a new goal."""
    sure_per_round: float = np.inf
    """About the most goals in one round that are sure already, and lack only a pattern for any rounding."""


@dataclass(frozen=True, eq=False)
class FoundPattern:
    """A pattern that the search kept."""

    pattern: Pattern
    met: frozenset[SmallFault]
    """The goals that it meets about as well as any other pattern."""
    sure: frozenset[SmallFault]
    """Those of them that it met with certainty in every trial."""
    marginal: bool
    """Whether no trial decided its class."""


def search(config: Config, source: PatternSource, effort: Effort, seed: int) -> list[FoundPattern]:
    """The best pattern for each goal that was met."""
    random = np.random.default_rng(seed)
    scorer = PatternScorer(config, source, random)
    state, patience = _Search(scorer, source, effort, random), effort.patience * len(scorer.goals)
    while len(rows := state.next_round()) and scorer.work < effort.work and state.without_progress < patience:
        for _ in range(_BATCHES_PER_ROUND):
            state.breed(rows)
        state.run_trials(rows)
    while state.run_trials(np.flatnonzero(np.isinf(state.best_distance))):
        pass
    return state.kept()


class _Search:
    """A search in progress. The arrays have a row for each goal."""

    def __init__(
        self, scorer: PatternScorer, source: PatternSource, effort: Effort, random: np.random.Generator
    ) -> None:
        self._scorer, self._source, self._random, count = scorer, source, random, len(scorer.goals)
        self._is_leaf = np.array([goal.value is None for goal in scorer.goals])
        # The nearest pattern is the emulator's choice, and the best one that of the trials.
        self._nearest, self._nearest_distance = source.new(count, random), np.full(count, np.inf)
        self._best, self.best_distance = self._nearest.copy(), np.full(count, np.inf)
        self._once_best: list[tuple[Pattern, Floats]] = []
        self._due, self._round = np.zeros(count), 0.0
        self._sure_per_round, self.without_progress = effort.sure_per_round, 0

    def next_round(self) -> Rows:
        """The open goals whose turn it is."""
        rows = np.flatnonzero(self.best_distance >= MET)
        self._round = max(self._round + 1, self._due[rows].min(initial=np.inf))
        return rows[self._due[rows] <= self._round]

    def breed(self, rows: Rows) -> None:
        size, unmet = int(np.clip(4 * len(rows), _SMALLEST_BATCH, _LARGEST_BATCH)), self._nearest_distance[rows] > MET
        weights = np.where(unmet, np.where(self._is_leaf[rows], 8.0, 2.0), 1.0)
        patterns = self._children(self._random.choice(rows, size, p=weights / weights.sum()))
        found = self._scorer.emulate(patterns, rows.tolist())
        winners, least = found.argmin(axis=1), found.min(axis=1)
        nearer = least <= self._nearest_distance[rows]
        self._nearest[rows[nearer]], self._nearest_distance[rows[nearer]] = patterns[winners[nearer]], least[nearer]
        self.without_progress = 0 if (unmet & (least < MET)).any() else self.without_progress + size

    def run_trials(self, rows: Rows) -> bool:
        """Try the nearest patterns that meet these goals, those that waited longest first. False if there are none."""
        rows = rows[self._nearest_distance[rows] < MET]
        if not len(rows := rows[np.argsort(self._due[rows], kind="stable")[:_MOST_TRIED]]):
            return False
        patterns, before = self._nearest[rows], self.best_distance.copy()
        met = self._scorer.emulate(patterns, range(len(before))) < MET
        met[rows, np.arange(len(rows))] = True
        tried = np.where(met, self._scorer.try_out(patterns, np.where(before < MET, 0, before)), np.inf)
        for pattern, found in zip(patterns, tried.T, strict=True):
            if (better := found < self.best_distance).any():
                self._best[better], self.best_distance[better] = pattern, found[better]
                self._once_best.append((pattern, found))
        self._due[rows] = self._round + self._rounds_to_wait()[rows]
        self._nearest_distance[rows] = MET  # Any other pattern that meets the goal now takes its place.
        if any(((self.best_distance < step) & (before >= step)).any() for step in (MET, SURE, CAUGHT)):
            self.without_progress = 0
        return True

    def kept(self) -> list[FoundPattern]:
        best = self.best_distance
        good_enough = np.where(best < SURE, np.where(best < MET, MET, SURE), np.nextafter(best, np.inf))

        def goals(flags: NDArray[np.bool_]) -> frozenset[SmallFault]:
            return frozenset(self._scorer.goals[row] for row in np.flatnonzero(flags))

        return [
            FoundPattern(pattern, goals(met), goals(met & (best < SURE)), bool(found.min() >= UNDECIDED))
            for pattern, found in self._once_best
            if (met := found < good_enough).any()
        ]

    def _rounds_to_wait(self) -> Floats:
        best = self.best_distance
        when_sure = max(_WAIT_ROUNDS_WHEN_CAUGHT, ((best >= MET) & (best < SURE)).sum() // self._sure_per_round)
        return np.select([best < SURE, best < CAUGHT], [when_sure, _WAIT_ROUNDS_WHEN_CAUGHT], 1.0)

    def _children(self, rows: Rows) -> Pattern:
        random, parents = self._random, self._nearest[rows]
        tried = np.isfinite(self.best_distance[rows]) & (random.random(len(rows)) < 0.6)
        parents[tried] = self._best[rows[tried]]
        children = self._source.changed(parents, random.choice(self._nearest, len(rows)), random)
        new = len(rows) // _CHILDREN_PER_NEW_PATTERN if self._scorer.work else len(rows)
        children[:new] = self._source.new(new, random)
        return children
