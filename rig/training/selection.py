"""Chooses the features that a chip has room for."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rig.configs.lint import LAST_PAGE_SEEN_IN_USE
from rig.mlc.encode import encode
from rig.mlc.format import MAX_SLOTS, NODE_BYTES
from rig.mlc.program import MAX_FEATURES, Leaf, Node, Program, Tree
from rig.training.bank import narrowed
from rig.training.grow import Gains, Indices, grow
from rig.training.table import WindowTable
from rig_drivers.chips.model import Chip

_PAGE_BYTES = 256
_SURE_NODES = 128
"""Features give way to this many nodes. A larger tree gets the memory that is left."""
_FIRST_WINDOWS = 30_000


def select_features(table: WindowTable, windows: Indices, candidates: Indices, nodes: int, chip: Chip) -> Indices:
    """Choose the features.

    A tree that may use every feature shows which filters matter. A second, on those filters, ranks the features.
    """
    program = table.program
    filters = np.array([-1 if each.signal.filter is None else each.signal.filter for each in program.features])
    gains = _gains(table, windows[:: 1 + len(windows) // _FIRST_WINDOWS], candidates, nodes)
    slots = [len(stage.components) for stage in program.filters]
    worth = [gains[filters == index].sum() / count for index, count in enumerate(slots)]
    kept, room = [-1], MAX_SLOTS - len(program.signals) + sum(slots)
    for index in np.argsort(worth, kind="stable")[::-1]:
        if worth[index] and slots[index] <= room:
            kept, room = [*kept, index], room - slots[index]
    candidates = candidates[np.isin(filters[candidates], kept)]
    gains = _gains(table, windows, candidates, nodes)
    chosen: list[int] = []
    for feature in candidates[np.argsort(-gains[candidates], kind="stable")[:MAX_FEATURES]].tolist():
        if not chosen or (
            gains[feature] and nodes_that_fit(program, [*chosen, feature], chip) >= min(nodes, _SURE_NODES)
        ):
            chosen.append(feature)
    return np.array(sorted(chosen))


def nodes_that_fit(program: Program, features: Sequence[int] | Indices, chip: Chip) -> int:
    """The nodes that fit beside these features, in the memory that known configs use."""
    one_node = Tree((Node(0, 0, Leaf(0), Leaf(1)),))
    _, layout = encode(replace(narrowed(program, features), trees=(one_node,)), chip)
    return ((LAST_PAGE_SEEN_IN_USE + 1) * _PAGE_BYTES - layout.nodes) // NODE_BYTES


def _gains(table: WindowTable, windows: Indices, features: Indices, nodes: int) -> Gains:
    tree = grow(table.bins, table.target, windows, features, nodes, rough=True)
    return np.bincount(tree.feature, tree.gain * (tree.split < nodes), len(table.bins)).astype(np.float64)
