"""Chooses each class's place in the meta-classifier, and the end counters, by the output that they would give."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.analysis.score.metrics import accuracy_of, macro_f1_of
from rig.mlc.jit import compiled
from rig.mlc.kernel.trees import meta_classify
from rig.mlc.program import CLASSES, SUBGROUPS
from rig.training.grow import Indices

_PLACES = CLASSES // SUBGROUPS
_UNDECIDED = CLASSES
_COUNTERS = np.dtype([("output", "i8"), ("ends", "i8", SUBGROUPS), ("counters", "i8", SUBGROUPS)], align=True)
"""The state that the emulator's `meta_classify` works on."""

# Row accuracy alone rewards an output that flickers, and one that is late costs nothing in a log of one class.
_COST_OF_EXTRA_EVENTS = 0.01
_TOO_MANY_EVENTS, _COST_OF_TOO_MANY = 2.6, 0.02
_COST_OF_A_SECOND = 0.0001
_FULL_WEIGHT = 64
"""Of a row. One that comes while the chip must still wait for its first decision has the weight 1."""
_LEAST_GAIN = 1e-3


@dataclass(frozen=True)
class MetaSetting:
    """The subgroup of each class, and the end counter of each subgroup."""

    subgroups: tuple[int, ...]
    end_counters: tuple[int, ...]

    def numbers(self, fixed: Mapping[int, int]) -> list[int]:
        """The result of each class. 0 is given last, because the output is 0 until the first decision."""
        free = [number for number in (*range(1, CLASSES), 0) if number not in fixed.values()]
        places = [iter([number for number in free if number // _PLACES == each]) for each in range(SUBGROUPS)]
        return [fixed[index] if index in fixed else next(places[each]) for index, each in enumerate(self.subgroups)]


@dataclass(frozen=True)
class MetaLimits:
    """What a setting must keep to."""

    fixed_numbers: Mapping[int, int]
    fixed_counters: Sequence[int] | None
    highest_counter: int
    window_seconds: float


@dataclass(frozen=True, eq=False)
class ResultSequence:
    """A tree's results for windows in time order, with the columns of `WindowTable` that score them."""

    results: NDArray[np.uint8]
    position: Indices
    held_rows: NDArray[np.uint8]
    true_events: int

    def merit(self, setting: MetaSetting, limits: MetaLimits) -> float:
        """The mean of accuracy and macro F1, less the costs of flicker and delay."""
        confusion, events = self._confusion(setting, limits)
        ratio = events / max(self.true_events, 1)
        flicker = _COST_OF_EXTRA_EVENTS * max(ratio - 1, 0) + _COST_OF_TOO_MANY * max(ratio - _TOO_MANY_EVENTS, 0)
        delay = _COST_OF_A_SECOND * limits.window_seconds * (max(setting.end_counters) + 1)
        return ((accuracy_of(confusion) or 0) + (macro_f1_of(confusion) or 0)) / 2 - flicker - delay

    def accuracy(self, setting: MetaSetting, limits: MetaLimits) -> float:
        return accuracy_of(self._confusion(setting, limits)[0]) or 0.0

    def best_setting(self, limits: MetaLimits, start: MetaSetting | None = None) -> tuple[float, MetaSetting]:
        """The best setting found, by making one small change after another for as long as that helps."""
        starts = [start] if start else _even_settings(self.held_rows.shape[1], limits)
        merit, best = max(((self.merit(each, limits), each) for each in starts), key=lambda pair: pair[0])
        while True:
            changes = [(self.merit(each, limits), each) for each in dict.fromkeys(_neighbours(best, limits))]
            found, setting = max(changes, key=lambda pair: pair[0], default=(merit, best))
            if found < merit + _LEAST_GAIN:
                return merit, best
            merit, best = found, setting

    def _confusion(self, setting: MetaSetting, limits: MetaLimits) -> tuple[Indices, int]:
        """The confusion matrix, with a last column for rows with no decision, and the number of output events."""
        numbers = np.array(setting.numbers(limits.fixed_numbers))
        counts = np.zeros((_UNDECIDED + 1, len(numbers)), np.int64)
        events = _play(
            np.array([(0, setting.end_counters, 0)], _COUNTERS),
            numbers[self.results],
            self.position,
            self.held_rows,
            counts,
        )
        confusion = np.zeros((len(numbers) + 1, len(numbers) + 1), np.int64)
        confusion[:-1] = counts[[*numbers, _UNDECIDED]].T
        return confusion, events


def _even_settings(classes: int, limits: MetaLimits) -> list[MetaSetting]:
    """The classes spread over the subgroups, with one end counter for all."""
    subgroups = {index: number // _PLACES for index, number in limits.fixed_numbers.items()}
    for index in range(classes):
        subgroups.setdefault(index, min(reversed(range(SUBGROUPS)), key=list(subgroups.values()).count))
    counters = (
        [limits.fixed_counters]
        if limits.fixed_counters
        else [[end] * SUBGROUPS for end in range(limits.highest_counter + 1)]
    )
    return [MetaSetting(tuple(subgroups[index] for index in range(classes)), tuple(ends)) for ends in counters]


def _neighbours(setting: MetaSetting, limits: MetaLimits) -> Iterator[MetaSetting]:
    """One class moved, two classes swapped, or end counters one higher or lower."""
    places = setting.subgroups
    free = [index for index in range(len(places)) if index not in limits.fixed_numbers]
    moves = [{index: to} for index, to in product(free, range(SUBGROUPS)) if places.count(to) < _PLACES - (to == 0)]
    for move in moves + [{one: places[other], other: places[one]} for one, other in combinations(free, 2)]:
        yield replace(setting, subgroups=tuple(move.get(index, place) for index, place in enumerate(places)))
    if limits.fixed_counters is None:
        for changed, by in product([range(SUBGROUPS), *([each] for each in range(SUBGROUPS))], (1, -1)):
            ends = (end + by * (each in changed) for each, end in enumerate(setting.end_counters))
            yield replace(setting, end_counters=tuple(min(max(end, 0), limits.highest_counter) for end in ends))


@compiled
def _play(states: Any, results: Indices, position: Indices, held_rows: NDArray[np.uint8], counts: Indices) -> int:
    """Add up the weights of the rows by output and true class, and return the number of output events."""
    state, events, shown = states[0], 0, _UNDECIDED
    wait = 2 * state.ends.max()
    for window in range(len(results)):
        if position[window] == 0:
            state.counters[:] = 0
            state.output = shown = _UNDECIDED
        meta_classify(state, results[window])
        weight = 1 if state.output == _UNDECIDED and position[window] < wait else _FULL_WEIGHT
        rows = 0
        for each in range(held_rows.shape[1]):
            counts[state.output, each] += weight * held_rows[window, each]
            rows += held_rows[window, each]
        output = state.output if rows else _UNDECIDED
        events += output != shown and output != _UNDECIDED
        shown = output
    return events
