from dataclasses import replace

from rig.configs.load import load_config
from rig.mlc.bounds.decisions import leaf_id
from rig.mlc.program import MAX_NODES, Leaf, Node, Tree
from rig.report.tree import TreeMarks, tree_view
from tests.paths import FIXTURES


def with_tree(*nodes):
    config = load_config(FIXTURES / "configs/tilt_lsm6dsox.ucf")
    return replace(config, program=replace(config.program, trees=(Tree(nodes),)))


def full_tree(count):
    sides = [child if child < count else Leaf(child % 4) for child in range(1, 2 * count + 1)]
    return with_tree(*(Node(0, index, *sides[2 * index : 2 * index + 2]) for index in range(count)))


def test_boxes_come_depth_first_with_their_condition_and_the_windows_below_them():
    config = with_tree(Node(0, 0.5, 1, Leaf(4)), Node(1, -2, Leaf(0), Leaf(8)))
    marks = TreeMarks({1: 7, 2: 0, 3: 5}, path_to=3, leaf_notes={2: ["never"]})
    boxes = tree_view(config, 0, marks).boxes
    assert [(box.condition, box.classes, box.windows, box.on_path, box.closes) for box in boxes] == [
        ("", [0, 4, 8], 12, True, 0),
        ("≤ 0.5", [0, 8], 5, True, 0),
        ("≤ -2", [0], 0, False, 0),
        ("> -2", [8], 5, True, 1),
        ("> 0.5", [4], 7, False, 1),
    ]
    assert [list(box.notes) for box in boxes] == [[], [], ["never"], [], []]


def test_a_large_tree_is_folded_but_for_the_marked_path_and_a_few_nodes():
    view = tree_view(full_tree(127), 0, TreeMarks(path_to=leaf_id(126, True)))
    unfolded = {box.index for box in view.boxes if box.unfolded}
    assert unfolded >= {0, 2, 6, 14, 30, 62, 126}
    assert (len(unfolded), view.top_down) == (9, False)


def test_the_deepest_tree_can_be_drawn():
    chain = [Node(0, index, Leaf(0), index + 1) for index in range(MAX_NODES - 1)]
    boxes = tree_view(with_tree(*chain, Node(0, 0, Leaf(0), Leaf(4))), 0, TreeMarks(path_to=2 * MAX_NODES - 1)).boxes
    assert (len(boxes), boxes[-1].closes) == (2 * MAX_NODES + 1, MAX_NODES)
