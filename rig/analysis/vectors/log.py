"""Makes the log of `rig vectors`, and says which leaves it reaches."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from rig.analysis.vectors.goals import goals_of
from rig.analysis.vectors.patterns import Pattern, PatternTiming
from rig.analysis.vectors.playlist import PlaylistEntry, playlist
from rig.analysis.vectors.search import Effort, search
from rig.analysis.vectors.unreachable import is_unreachable
from rig.analysis.vectors.waves import FreeWaves
from rig.configs.names import leaf_name
from rig.mlc.bounds.decisions import leaf_id, tree_results
from rig.mlc.bounds.features import history_windows
from rig.mlc.bounds.intervals import Bounds
from rig.mlc.config import Config
from rig.mlc.emulator import Emulator
from rig.mlc.inputs import to_mlc_units
from rig.mlc.reach import leaves
from rig.recording.model import Origin, Recording, Samples
from rig_drivers.errors import InputError

_WORK = 1.3e9
_PATIENCE = 400
_SURE_PER_ROUND = 10
_CHANCES = 4
_MOST_MARGINAL = 0.25


class Reach(StrEnum):
    """Whether a leaf was reached, missed or proven unreachable."""

    REACHED = "reached"
    UNREACHABLE = "unreachable"
    MISSED = "missed"


@dataclass(frozen=True)
class LeafReach:
    """One leaf, and whether the vectors reach it."""

    tree: int
    node: int
    greater: bool
    name: str
    reach: Reach


@dataclass(frozen=True, eq=False)
class Vectors:
    """Samples that exercise a config, and how much of it they do."""

    recording: Recording
    """It has no rate, so a virtual board takes a row for each sample, whatever its clock error."""
    seconds: float
    leaves: list[LeafReach]
    thresholds_checked: int
    thresholds: int
    """Each threshold counts twice: moved up, and moved down."""

    def leaves_that_are(self, reach: Reach) -> list[LeafReach]:
        return [leaf for leaf in self.leaves if leaf.reach is reach]

    def to_json(self) -> dict[str, Any]:
        def listed(reach: Reach) -> list[dict[str, Any]]:
            found = self.leaves_that_are(reach)
            return [{"tree": x.tree + 1, "node": x.node, "greater": x.greater, "name": x.name} for x in found]

        return {
            "rows": self.recording.rows,
            "seconds": self.seconds,
            "leaves": {**{reach.value: len(self.leaves_that_are(reach)) for reach in Reach}, "total": len(self.leaves)},
            "unreachable_leaves": listed(Reach.UNREACHABLE),
            "missed_leaves": listed(Reach.MISSED),
            "thresholds": {"checked": self.thresholds_checked, "total": self.thresholds},
        }


def make_vectors(config: Config, seed: int = 0, effort: float = 1.0) -> Vectors:
    """Search for test vectors. `effort` scales how long the search goes on."""
    program = config.program
    if not program.used_sensors:
        raise InputError("reads no sensor, so no samples can exercise it", config.name)
    source, timing, random = FreeWaves(config), PatternTiming.of(config), np.random.default_rng(seed)
    found = search(config, source, Effort(_WORK * effort, _PATIENCE * effort, _SURE_PER_ROUND), seed)
    entries = playlist(program, found, timing)
    # A comparison knows nothing of the time before its first row, so the first pattern stays until that is forgotten.
    entries.insert(0, entries[0]._replace(periods=history_windows(program) + 1))
    played = _with_more_chances(entries, timing, random)
    sure = {goal for entry in entries for goal in entry.found.sure}
    parts = [source.samples_from(pattern[np.newaxis], periods, start) for pattern, periods, start in played]
    samples = {sensor: np.concatenate([part[sensor][0] for part in parts]) for sensor in program.used_sensors}
    inputs = {sensor: to_mlc_units(program, sensor, values) for sensor, values in samples.items()}
    features = [Bounds(values, values) for values in Emulator(program).feed(inputs).features.T.astype(np.float64)]
    rows = {sensor: Samples(np.repeat(values, config.rows_per_sample, axis=0)) for sensor, values in samples.items()}
    thresholds = {goal for goal in goals_of(program) if goal.value is not None}
    return Vectors(
        recording=Recording(Origin("vectors"), rows),
        seconds=sum(periods for _, periods, _ in played) * timing.seconds,
        leaves=list(_leaf_reaches(config, features)),
        thresholds_checked=len(thresholds & sure),
        thresholds=len(thresholds),
    )


def _with_more_chances(
    entries: list[PlaylistEntry], timing: PatternTiming, random: np.random.Generator
) -> list[tuple[Pattern, int, int]]:
    """Each pattern to play, with its periods and the sample that it starts from.

    Whether a window is marginal depends on where it starts, so an uncertain pattern is repeated at other phases, but
    not so often that a healthy chip would have too many marginal windows. A meta-classifier can hide a fault after
    one marginal window, or after a certain class. So the repeats are longer and in another order, and with a
    meta-classifier every pattern for a threshold gets one.
    """
    played = [(entry.found.pattern, entry.periods, 0) for entry in entries]
    marginal = sum(entry.found.marginal for entry in entries)
    for turn in range(1, _CHANCES):
        for found, periods in (entries[index] for index in random.permutation(len(entries))):
            may_be_hidden = timing.counting > 0 and any(goal.value is not None for goal in found.met)
            wanted = found.met != found.sure or (may_be_hidden and turn == _CHANCES // 2)
            if wanted and not (found.marginal and marginal >= _MOST_MARGINAL * len(played)):
                played.append((found.pattern, periods + timing.counting, turn * timing.period // _CHANCES))
                marginal += found.marginal
    return played


def _leaf_reaches(config: Config, features: list[Bounds]) -> Iterator[LeafReach]:
    for index, tree in enumerate(config.program.trees):
        reached = set(tree_results(tree, features)[1].tolist())
        for node, greater, _ in leaves(tree):
            if leaf_id(node, greater) in reached:
                reach = Reach.REACHED
            else:
                reach = Reach.UNREACHABLE if is_unreachable(config, tree, node, greater) else Reach.MISSED
            yield LeafReach(index, node, greater, leaf_name(config, index, node, greater), reach)
