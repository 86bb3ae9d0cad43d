"""A decision tree laid out for `templates/tree.html`, which draws it with boxes that fold."""

import heapq
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from rig.configs.names import feature_names
from rig.mlc.bounds.decisions import leaf_id
from rig.mlc.config import Config
from rig.mlc.program import Leaf, Tree

_MAX_LEAVES_TOP_DOWN = 8
"""A larger tree is too wide for that, and is drawn from left to right."""
_OPEN_NODES = 9


@dataclass(frozen=True)
class TreeMarks:
    """What to show on a tree. A node is named by its index, and a leaf by its `leaf_id`."""

    leaf_windows: Mapping[int, int] | None = None
    """How many windows reached each leaf. None draws no coverage."""
    path_to: int | None = None
    """The leaf whose path is marked and unfolded."""
    path_values: Mapping[int, float] = field(default_factory=dict)
    """The feature's value at each node of the path."""
    caption: str = ""
    node_notes: Mapping[int, Sequence[str]] = field(default_factory=dict)
    leaf_notes: Mapping[int, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class TreeBox:
    """A node or a leaf. A node's two sides follow it in the list."""

    index: int
    """A node's index, or a leaf's `leaf_id`."""
    condition: str
    """What holds on the side of its parent that leads here, such as `≤ 0.5`."""
    classes: Sequence[int]
    """A leaf's class, or all those below a node."""
    leaves: Collection[int]
    windows: int | None
    leaves_seen: int
    on_path: bool
    notes: Sequence[str]
    feature: int | None = None
    """None for a leaf."""
    threshold: float = 0.0
    value: float | None = None
    unfolded: bool = False
    closes: int = 0
    """How many nodes end after this box."""


@dataclass(frozen=True)
class TreeView:
    """One tree, ready to draw."""

    index: int
    boxes: Sequence[TreeBox]
    """Depth first. A flat list, because a tree may be deeper than a template can recurse."""
    features: Sequence[str]
    names: Mapping[int, str]
    top_down: bool
    marks: TreeMarks


def tree_view(config: Config, index: int, marks: TreeMarks | None = None) -> TreeView:
    tree = config.program.trees[index]
    marks = marks or TreeMarks()
    names = {result: config.label(index, result) for result in tree.results}
    top_down = len(tree.nodes) < _MAX_LEAVES_TOP_DOWN
    return TreeView(index, list(_TreeLayout(tree, marks).boxes()), feature_names(config), names, top_down, marks)


class _TreeLayout:
    def __init__(self, tree: Tree, marks: TreeMarks) -> None:
        self._nodes, self._marks = tree.nodes, marks
        self._below: dict[int, dict[int, int]] = {}
        """For each node, the class of every leaf below it."""
        for index in reversed(range(len(tree.nodes))):
            self._below[index] = {}
            for side, child in self._sides(index):
                self._below[index] |= {side: child.result} if isinstance(child, Leaf) else self._below[child]

    def boxes(self) -> Iterator[TreeBox]:
        unfolded = self._unfolded()
        pending: list[tuple[int | None, Leaf | int, int]] = [(None, 0, 0)]
        while pending:
            side, child, closes = pending.pop()
            box = self._box(side, child)
            if isinstance(child, Leaf):
                yield replace(box, closes=closes)
                continue
            yield replace(box, unfolded=child in unfolded)
            lower, upper = self._sides(child)
            pending += [(*upper, closes + 1), (*lower, 0)]

    def _sides(self, index: int) -> list[tuple[int, Leaf | int]]:
        node = self._nodes[index]
        return [(leaf_id(index, False), node.less_or_equal), (leaf_id(index, True), node.greater)]

    def _box(self, side: int | None, child: Leaf | int) -> TreeBox:
        marks, condition = self._marks, ""
        if side is not None:
            parent, greater = divmod(side, 2)
            condition = f"{'>' if greater else '≤'} {self._nodes[parent].threshold:.5g}"
        if isinstance(child, Leaf):
            index = side or 0
            leaves, notes = {index: child.result}, marks.leaf_notes
        else:
            index, leaves, notes = child, self._below[child], marks.node_notes
        visits = [(marks.leaf_windows or {}).get(leaf, 0) for leaf in leaves]
        box = TreeBox(
            index=index,
            condition=condition,
            classes=sorted(set(leaves.values())),
            leaves=leaves,
            windows=None if marks.leaf_windows is None else sum(visits),
            leaves_seen=sum(map(bool, visits)),
            on_path=marks.path_to in leaves,
            notes=notes.get(index, ()),
        )
        if isinstance(child, Leaf):
            return box
        node = self._nodes[child]
        return replace(box, feature=node.feature, threshold=node.threshold, value=marks.path_values.get(child))

    def _unfolded(self) -> set[int]:
        """The nodes to show unfolded: the marked path, and then the nodes with most windows or leaves below them."""
        unfolded = {index for index, leaves in self._below.items() if self._marks.path_to in leaves}
        waiting = [(0, 0, 0)]
        while waiting:
            index = heapq.heappop(waiting)[-1]
            if index in unfolded or len(unfolded) < _OPEN_NODES:
                unfolded.add(index)
                for _, child in self._sides(index):
                    if not isinstance(child, Leaf):
                        box = self._box(None, child)
                        heapq.heappush(waiting, (-(box.windows or 0), -len(box.leaves), child))
        return unfolded
