"""Chooses which patterns to play, and in which order."""

from collections.abc import Sequence
from itertools import cycle, islice
from typing import NamedTuple

from rig.analysis.vectors.patterns import PatternTiming
from rig.analysis.vectors.search import FoundPattern
from rig.mlc.program import Leaf, Program
from rig.mlc.reach import sides
from rig.mlc.small_faults import SmallFault

_FEWEST_ENTRIES = 6
"""Enough changes of class to fix the window's length."""
_NEW_CLASS, _CHANGE_OF_CLASS, _NEW_LEAF, _NEW_THRESHOLD = 100.0, 1.5, 1.0, 0.3
_MARGINAL_WORTH = 0.1


class PlaylistEntry(NamedTuple):
    """One pattern of a playlist."""

    found: FoundPattern
    periods: int


def playlist(program: Program, patterns: Sequence[FoundPattern], timing: PatternTiming) -> list[PlaylistEntry]:
    """The patterns to play: first those with new classes, then new leaves and thresholds.

    A pattern that adds nothing is left out.
    """
    classes = {found: _classes(program, found) for found in patterns}
    unsure = {goal for found in patterns for goal in found.sure}
    unmet = {goal for found in patterns for goal in found.met} - unsure
    unseen = set().union(*classes.values())
    chosen: list[FoundPattern] = []

    def worth(found: FoundPattern) -> float:
        new = _worth(found.sure & unsure) + _MARGINAL_WORTH * _worth(found.met & unmet)
        new += _NEW_CLASS * len(classes[found] & unseen)
        return new * _CHANGE_OF_CLASS ** len(classes[found] - classes[chosen[-1]]) if chosen else new

    while unsure or unmet:
        chosen.append(best := max(patterns, key=worth))
        unsure, unmet, unseen = unsure - best.sure, unmet - best.met, unseen - classes[best]
    repeated = islice(cycle(chosen), max(len(chosen), _FEWEST_ENTRIES))
    # Changes at equal distances would also fit other window lengths.
    return [PlaylistEntry(found, timing.hold + (index % 3 == 1)) for index, found in enumerate(repeated)]


def _worth(goals: frozenset[SmallFault]) -> float:
    leaves = sum(goal.value is None for goal in goals)
    return _NEW_LEAF * leaves + _NEW_THRESHOLD * (len(goals) - leaves)


def _classes(program: Program, found: FoundPattern) -> set[tuple[int, Leaf | int]]:
    """Each tree that the pattern decides with certainty, with the result."""
    return {
        (goal.tree, sides(program.trees[goal.tree].nodes[goal.node])[goal.greater][1])
        for goal in found.sure
        if goal.value is None and goal.tree is not None and goal.node is not None
    }
