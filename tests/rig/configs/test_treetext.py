from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig.configs.load import load_config
from rig.configs.names import feature_names
from rig.configs.treetext import format_tree, parse_tree
from rig.mlc.program import Leaf, Node, Tree
from rig_drivers.errors import InputError
from tests.rig.configs.helpers import damaged

NAMES = ("a", "b")
LABELS = {0: "still", 4: "on foot"}
WEKA = """J48 pruned tree
------------------
a <= 0.5
|   b <= -2: still (66.0/1.0)
|   b > -2: on foot (7.0)
a > 0.5: 9 (51.0)

Number of Leaves  : 3
"""
RAPIDMINER = """Tree
a > 0.500: 9 {9=51, still=0}
a ≤ 0.500
|   b > -2: on foot {9=0, on foot=7}
|   b ≤ -2: still {9=0, still=66}
"""
TREE = Tree((Node(0, 0.5, 1, Leaf(9)), Node(1, -2, Leaf(0), Leaf(4))))


def parse(text):
    return parse_tree(text, NAMES, LABELS)


@pytest.mark.parametrize(
    "text",
    [
        WEKA,
        RAPIDMINER,
        WEKA.upper(),
        WEKA.replace(" ", "\t "),
        WEKA.replace("\n", ";;\n\n  "),
        WEKA.replace(".", ","),
        WEKA.replace(" <= ", "<=").replace(":", " :"),
    ],
)
def test_every_dialect_gives_the_same_tree(text):
    assert parse(text) == TREE


@pytest.mark.parametrize(
    ("path", "index"), [("har_2025/tree.txt", 0), ("two_trees/tree1.txt", 0), ("two_trees/tree2.txt", 1)]
)
def test_decoded_trees_equal_the_text_from_mems_studio(st_data, path, index):
    text = st_data / "reference" / path
    config = load_config(text.with_name("config.json"))
    assert parse_tree(text.read_text(), feature_names(config), config.file.labels[index]) == config.program.trees[index]


@pytest.mark.parametrize("name", ["tree.txt", "weka_output.txt"])
def test_the_decoded_tree_equals_the_text_from_weka(st_data, name):
    folder = st_data / "reference/unico_2019"
    config = load_config(folder / "config.ucf")
    names = [line.split()[1] for line in (folder / "features.arff").read_text().splitlines() if "numeric" in line]
    assert parse_tree((folder / name).read_text(), names, config.file.labels[0]) == config.program.trees[0]


def test_the_decoded_tree_equals_the_text_from_edge_ai_core(st_data):
    config = load_config(st_data / "reference/har_2024/config.ucf")
    text = (st_data / "reference/har_2024/tree.txt").read_text()
    assert parse_tree(text, feature_names(config), config.file.labels[0]).nodes == config.program.trees[0].nodes


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("b > -2", "b > -3", 5, "should be 'b > -2'"),
        ("b > -2", "a > -2", 5, "should be 'b > -2'"),
        ("b > -2", "b >= -2", 5, "should be 'b > -2'"),
        ("b > -2", "b > two", 5, "not a condition"),
        ("a > 0.5: 9 (51.0)", "", 3, "other side"),
        ("a > 0.5: 9 (51.0)", "a > 0.5", 6, "neither"),
        ("a > 0.5:", "a > 0.5.1:", 6, "after the threshold"),
        ("a <= 0.5", "a = 0.5", 4, "1 '|' marks"),
        ("0.5", "1e5", 3, "65504"),
        ("b ", "c ", 4, "unknown feature 'c'"),
        ("still", "stil", 4, "did you mean 'still'"),
        (": 9", ": 16", 6, "0 to 15"),
        ("Number", "a <= 1: 0\nNumber", 8, "complete before"),
    ],
)
def test_a_fault_is_refused_with_its_line(old, new, line, cause):
    with pytest.raises(InputError) as refused:
        parse(WEKA.replace(old, new))
    assert (cause in refused.value.cause, refused.value.line) == (True, line), refused.value


def test_the_deepest_tree_parses_and_one_node_more_is_refused():
    def chain(nodes):
        return "".join(f"{'|' * depth}a <= 1: 0\n{'|' * depth}a > 1\n" for depth in range(nodes)).rstrip() + ": 4"

    assert len(parse(chain(256)).nodes) == 256
    for text in (chain(257), "\n".join(f"{'|' * depth}a <= 1" for depth in range(500))):
        with pytest.raises(InputError, match="256 nodes"):
            parse(text)


splits = st.recursive(
    st.integers(0, 15),
    lambda side: st.tuples(st.integers(0, 1), st.floats(width=16, allow_nan=False, allow_infinity=False), side, side),
    max_leaves=12,
)


@given(splits.filter(lambda root: isinstance(root, tuple)))
def test_any_tree_reads_back_from_its_text(root):
    nodes = []

    def add(side):
        if isinstance(side, int):
            return Leaf(side)
        index = len(nodes)
        nodes.append(None)
        nodes[index] = Node(side[0], side[1], add(side[2]), add(side[3]))
        return index

    add(root)
    tree = Tree(tuple(nodes))
    assert parse("\n".join(format_tree(tree, NAMES, str))) == tree


def test_damage_never_changes_a_trees_shape_or_thresholds_unnoticed():
    for text in damaged(WEKA, 1000):
        with suppress(InputError):
            assert [(node.feature, node.threshold) for node in parse(text).nodes] == [(0, 0.5), (1, -2)], text
