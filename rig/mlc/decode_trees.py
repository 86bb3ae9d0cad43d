"""Decodes the tree state and the nodes."""

from collections.abc import Mapping
from dataclasses import replace

from rig.mlc import format as fmt
from rig.mlc.cursor import Cursor
from rig.mlc.program import MAX_END_COUNTER, MAX_NODES, SUBGROUPS, Layout, Leaf, Node, Tree
from rig_drivers.errors import InputError


def decode_trees(memory: Mapping[int, int], layout: Layout, count: int, features: int) -> tuple[Tree, ...]:
    if layout.nodes not in memory:
        raise InputError(
            f"no nodes are written at {layout.nodes:03X}h; "
            "ISM330DHCX, LSM6DSRX, ASM330LHHX and IIS2ICLX keep theirs elsewhere, and are not supported"
        )
    state = Cursor(memory, layout.tree_state, "the tree state")
    state.expect(bytes(fmt.TREE_SIZES_AT))
    stored_counts = state.take(count - 1)
    end_counters = []
    for index in range(count):
        state.expect(bytes(layout.tree_state + fmt.end_counters_offset(count, index) - state.address))
        end_counters.append(_end_counters(state))
    state.expect(bytes(layout.tree_state + fmt.tree_state_size(count) - state.address))

    cursor = Cursor(memory, layout.nodes, "the nodes")
    trees: list[Tree] = []
    for counters in end_counters:
        tree = _tree(cursor, features, room=MAX_NODES - sum(len(earlier.nodes) for earlier in trees))
        trees.append(replace(tree, end_counters=counters))
    _check_node_counts(stored_counts, [len(tree.nodes) for tree in trees])
    return tuple(trees)


def _end_counters(state: Cursor) -> tuple[int, ...]:
    nibbles = state.word()
    counters = tuple(nibbles >> 4 * subgroup & 0xF for subgroup in range(SUBGROUPS))
    if max(counters) > MAX_END_COUNTER:
        raise InputError(f"a meta-classifier end counter is {max(counters)}, above the limit of {MAX_END_COUNTER}")
    return counters


def _check_node_counts(stored: bytes, sizes: list[int]) -> None:
    """Check the stored node counts. Each way of counting is known from one file, so both are accepted on every chip."""
    if stored not in (fmt.node_counts(sizes, running=False), fmt.node_counts(sizes, running=True)):
        index = next(index for index, count in enumerate(stored) if count != sizes[index])
        raise InputError(f"tree {index + 1} has {sizes[index]} nodes, but the tree state says {stored[index]}")


def _tree(cursor: Cursor, features: int, room: int) -> Tree:
    """Decode one tree.

    Nodes lie depth first, so their flags alone give the shape. Links are checked against it, never followed.
    """
    start = cursor.address
    nodes: list[Node] = []
    links: list[int] = []
    forks: list[int] = []
    while len(nodes) < room:
        node, link = _node(cursor, len(nodes) + 1, features)
        if node.forks:
            forks.append(len(nodes))
        nodes.append(node)
        links.append(link)
        if isinstance(node.less_or_equal, Leaf) and isinstance(node.greater, Leaf):
            if not forks:
                return _checked(nodes, links, start)
            fork = forks.pop()
            nodes[fork] = replace(nodes[fork], greater=len(nodes))
    raise InputError(f"the trees do not end within the limit of {MAX_NODES} nodes")


def _checked(nodes: list[Node], links: list[int], start: int) -> Tree:
    wrong = [index for index, node in enumerate(nodes) if node.forks and links[index] != node.greater]
    if not wrong or _links_are_relative(nodes, links):
        return Tree(tuple(nodes), relative_links=bool(wrong))
    index, target = wrong[0], links[wrong[0]]
    fault = "makes a cycle" if target <= index else "is out of range" if target >= len(nodes) else "joins two branches"
    raise InputError(
        f"the node at {start + fmt.NODE_BYTES * index:03X}h links to node {target}, which {fault}; "
        f"its branch starts at node {nodes[index].greater}"
    )


def _links_are_relative(nodes: list[Node], links: list[int]) -> bool:
    """Whether links count from their own node. The unused nibbles show this too, unlike with a damaged link."""
    steps = [
        (index, node.forks, node.greater - index) for index, node in enumerate(nodes) if isinstance(node.greater, int)
    ]
    marked = any(index % 16 and not forks for index, forks, _ in steps)
    return marked and all(step == (links[index] if forks else links[index] >> 4) for index, forks, step in steps)


def _node(cursor: Cursor, following: int, features: int) -> tuple[Node, int]:
    """The node, with every side that is no leaf leading to the following one, and its links byte."""
    place = f"the node at {cursor.address:03X}h"
    threshold, links, flags = cursor.half(may_be_infinite=True), cursor.byte(), cursor.byte()
    if not flags & fmt.NODE_MARK:
        raise InputError(f"{place} has bit 7 of its flags clear, which has no known meaning")
    feature = flags & fmt.NODE_FEATURE
    if feature >= features:
        raise InputError(f"{place} tests feature {feature + 1}, but the program has {features}")
    less_or_equal: Leaf | int = Leaf(links & 0xF) if flags & fmt.LESS_OR_EQUAL_IS_LEAF else following
    greater: Leaf | int = Leaf(links >> 4) if flags & fmt.GREATER_IS_LEAF else following
    return Node(feature, min(threshold, fmt.HALF_MAX), less_or_equal, greater, threshold > fmt.HALF_MAX), links
