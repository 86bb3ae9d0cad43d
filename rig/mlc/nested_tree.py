"""A decision tree as nested splits, and its conversion to the list of nodes that a chip stores."""

from dataclasses import dataclass, replace

from rig.mlc.program import Leaf, Node


@dataclass(frozen=True)
class Split:
    """A node with its two subtrees."""

    feature: int
    threshold: float
    less_or_equal: "Split | Leaf"
    greater: "Split | Leaf"


def flatten(root: Split) -> tuple[Node, ...]:
    """The nodes depth first, the '<=' side before the other, as the chip stores them."""
    nodes: list[Node] = []

    def append(side: Split | Leaf) -> Leaf | int:
        if isinstance(side, Leaf):
            return side
        index = len(nodes)
        nodes.append(Node(side.feature, side.threshold, index, index))
        less_or_equal, greater = append(side.less_or_equal), append(side.greater)
        nodes[index] = replace(nodes[index], less_or_equal=less_or_equal, greater=greater)
        return index

    append(root)
    return tuple(nodes)
