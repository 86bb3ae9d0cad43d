"""Which feature values lead to each branch of a tree. A branch is one side of a node."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from rig.mlc.format import HALF_MAX, half_above
from rig.mlc.program import (
    CLASSES,
    CROSSING_COUNTS,
    PEAK_COUNTS,
    SUBGROUPS,
    Feature,
    FeatureKind,
    Leaf,
    Node,
    Program,
    Tree,
)

Region = Mapping[int, tuple[float, float]]
"""For each feature, its least and its greatest value."""

_NEVER_NEGATIVE = (
    *CROSSING_COUNTS,
    *PEAK_COUNTS,
    FeatureKind.VARIANCE,
    FeatureKind.ENERGY,
    FeatureKind.PEAK_TO_PEAK,
    FeatureKind.RECURSIVE_VARIANCE,
    FeatureKind.RECURSIVE_RMS,
)
_OF_THE_SIGNALS_SIGN = (FeatureKind.MEAN, FeatureKind.MINIMUM, FeatureKind.MAXIMUM)


def sides(node: Node) -> tuple[tuple[bool, Leaf | int], tuple[bool, Leaf | int]]:
    """Both sides of a node, as (is the greater side, target)."""
    return (False, node.less_or_equal), (True, node.greater)


def leaves(tree: Tree) -> Iterator[tuple[int, bool, Leaf]]:
    """Every leaf, as (node index, is on the greater side, leaf)."""
    for index, node in enumerate(tree.nodes):
        yield from ((index, greater, side) for greater, side in sides(node) if isinstance(side, Leaf))


def subgroup_of(result: int) -> int:
    return result // (CLASSES // SUBGROUPS)


def spans_subgroups(tree: Tree) -> bool:
    """Whether the tree's classes are in several subgroups.

    If not, no counter ever falls, so the meta-classifier acts only just after a reset.
    """
    return len(set(map(subgroup_of, tree.results))) > 1


def is_count(feature: Feature) -> bool:
    return feature.kind in (*CROSSING_COUNTS, *PEAK_COUNTS)


def node_regions(program: Program, tree: Tree) -> dict[int, Region]:
    """A region around all values that lead to each node. A node that none lead to is left out."""
    regions: dict[int, Region] = {0: dict(enumerate(map(value_range, program.features)))}
    for index, node in enumerate(tree.nodes):
        for greater, side in sides(node) if index in regions else ():
            region = narrowed(program, regions[index], node.feature, node.threshold, greater)
            if region is not None and not isinstance(side, Leaf):
                other = regions.get(side, region)
                regions[side] = {
                    f: (min(low, other[f][0]), max(high, other[f][1])) for f, (low, high) in region.items()
                }
    return regions


def narrowed(program: Program, region: Region, feature: int, threshold: float, greater: bool) -> Region | None:
    """The part of the region on one side of a threshold. None if no value is left."""
    low, high = region[feature]
    if is_count(program.features[feature]):
        below, above = float(math.floor(threshold)), math.floor(threshold) + 1.0
    else:
        below, above = threshold, half_above(threshold)
    low, high = (max(low, above), high) if greater else (low, min(high, below))
    part = {**region, feature: (low, high)}
    return part if low <= high and _absolute_values_agree(program, part, feature) else None


def results_below(program: Program, tree: Tree, side: Leaf | int, region: Region) -> Iterator[tuple[int, Region]]:
    """The class of each leaf below `side` that values in the region can reach, with the part that reaches it."""
    if isinstance(side, Leaf):
        yield side.result, region
        return
    node = tree.nodes[side]
    for greater, following in sides(node):
        if (part := narrowed(program, region, node.feature, node.threshold, greater)) is not None:
            yield from results_below(program, tree, following, part)


def _absolute_values_agree(program: Program, region: Region, index: int) -> bool:
    """Whether the region is consistent for a feature that the program holds both signed and as an absolute value."""
    feature = program.features[index]
    for other, twin in enumerate(program.features):
        if twin.absolute != feature.absolute and replace(twin, absolute=feature.absolute) == feature:
            (low, high), (least, most) = (
                region[index if twin.absolute else other],
                region[other if twin.absolute else index],
            )
            if max(low, least) > min(high, most) and max(low, -most) > min(high, -least):
                return False
    return True


def value_range(feature: Feature) -> tuple[float, float]:
    """The least and the greatest value that a feature of this kind can have."""
    unsigned = feature.kind in _OF_THE_SIGNALS_SIGN and not feature.signal.signed
    return 0.0 if unsigned or feature.absolute or feature.kind in _NEVER_NEGATIVE else -HALF_MAX, HALF_MAX
