"""Walks the trees of two configs side by side. The order in which a file lists its nodes does not matter."""

from collections.abc import Iterator

from rig.analysis.diff.difference import Difference, Topic, half_text
from rig.analysis.diff.signals import SignalPairs
from rig.mlc.config import Config
from rig.mlc.program import Leaf, Tree
from rig.text import counted


def tree_differences(a: Config, b: Config, pairs: SignalPairs) -> Iterator[Difference]:
    for index in range(max(len(a.program.trees), len(b.program.trees))):
        before, after = (
            _side_text(config, index, 0, names) if index < len(config.program.trees) else None
            for config, names in zip((a, b), pairs.names, strict=True)
        )
        if before is None or after is None:
            yield Difference(Topic.TREES, f"tree {index + 1}", before, after)
            continue
        yield from _node_differences(a, b, index, pairs)
        first, second = (", ".join(map(str, config.program.trees[index].end_counters)) for config in (a, b))
        if first != second:
            yield Difference(Topic.TREES, f"tree {index + 1}, end counters", first, second)


def _node_differences(a: Config, b: Config, index: int, pairs: SignalPairs) -> Iterator[Difference]:
    """The differences from this node down, numbered as in A. They end where the two test different features."""
    pending: list[tuple[Leaf | int, Leaf | int, str]] = [(0, 0, f"tree {index + 1}")]
    while pending:
        first, second, place = pending.pop()
        if isinstance(first, int) and isinstance(second, int):
            node, other = a.program.trees[index].nodes[first], b.program.trees[index].nodes[second]
            if pairs.correspond(node.feature, other.feature):
                here, name = f"tree {index + 1}, node {first}", pairs.names[0][node.feature]
                before, after = half_text(node.threshold), half_text(other.threshold)
                if before != after:
                    yield Difference(Topic.TREES, f"{here}, threshold of {name}", before, after)
                pending.append((node.greater, other.greater, f"{here}, where {name} > {before}"))
                pending.append((node.less_or_equal, other.less_or_equal, f"{here}, where {name} <= {before}"))
                continue
        elif first == second:
            continue
        yield Difference(
            Topic.TREES,
            place,
            _side_text(a, index, first, pairs.names[0]),
            _side_text(b, index, second, pairs.names[1]),
        )


def _side_text(config: Config, index: int, side: Leaf | int, names: tuple[str, ...]) -> str:
    if isinstance(side, Leaf):
        return f"class {config.label(index, side.result)}"
    tree = config.program.trees[index]
    node = tree.nodes[side]
    return f"{counted(_size(tree, side), 'node')} starting with {names[node.feature]} <= {half_text(node.threshold)}"


def _size(tree: Tree, top: int) -> int:
    below = [top]
    for index in below:
        node = tree.nodes[index]
        below += [side for side in (node.less_or_equal, node.greater) if not isinstance(side, Leaf)]
    return len(below)
