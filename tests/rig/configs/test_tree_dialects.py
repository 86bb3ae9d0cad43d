from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig.configs.treetext import parse_tree
from rig.mlc.program import Leaf
from rig_drivers.errors import InputError
from tests.rig.configs.helpers import damaged
from tests.rig.configs.test_treetext import LABELS, NAMES, TREE

SCIKIT = """|--- a <= 0.500
|   |--- feature_1 <= -2.000
|   |   |--- weights: [66.00, 1.00] class: still
|   |--- feature_1 >  -2.000
|   |   |--- class: on foot
|--- a >  0.500
|   |--- class: 9.0
"""
MATLAB = """Decision tree for classification
1  if a<0.5 then node 2 elseif a>=0.5 then node 3 else still
2  if x2<-2 then node 4 elseif x2>=-2 then node 5 else still
3  class = 9
4  class = still
5  class = on foot
"""
MATLAB_FOR_UNICO = "a < 0.5\n|   b < -2: still\n|   b >= -2: on foot\na >= 0.5: 9\n"
SHAPES = st.recursive(
    st.integers(0, 15), lambda sides: st.tuples(st.integers(0, 1), st.integers(-99, 99), sides, sides), max_leaves=20
).filter(lambda shape: isinstance(shape, tuple))


@pytest.mark.parametrize(
    ("text", "note"),
    [(SCIKIT, ""), (SCIKIT.replace("00\n", "0\n"), "decimals"), (MATLAB, "'<='"), (MATLAB_FOR_UNICO, "'<='")],
)
def test_each_form_gives_the_tree_and_says_what_was_assumed(text, note):
    notes = []
    assert parse_tree(text, NAMES, LABELS, notes) == TREE
    assert [note in each for each in notes] == [True] * bool(note)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (SCIKIT.replace("class: on foot", "truncated branch of depth 3"), 5, "max_depth"),
        (SCIKIT.replace("|   |--- class: 9", "|--- class: 9"), 7, "no condition"),
        (SCIKIT.replace("feature_1", "feature_2"), 2, "unknown feature"),
        (MATLAB.replace("node 5", "node 1"), 3, "reached twice"),
        (MATLAB + "6  class = 1", 7, "no branch leads to node 6"),
        (MATLAB + "5  class = 1", 7, "twice"),
        (MATLAB + "".join(f"{n} class = 1\n" for n in range(6, 600)), 515, "limit of 256"),
    ],
    ids=range(7),
)
def test_a_fault_is_refused_with_its_line(text, line, cause):
    with pytest.raises(InputError, match=cause) as refused:
        parse_tree(text, NAMES, LABELS)
    assert refused.value.line == line


def scikit_lines(shape, depth=0):
    start = "|   " * depth + "|--- "
    if isinstance(shape, int):
        return [f"{start}class: {shape}"]
    feature, threshold, low, high = shape
    return [
        *(f"{start}feature_{feature} <= {threshold:.2f}", *scikit_lines(low, depth + 1)),
        *(f"{start}feature_{feature} >  {threshold:.2f}", *scikit_lines(high, depth + 1)),
    ]


def matlab_lines(shape):
    queue = [shape]
    for number, item in enumerate(queue, start=1):
        if isinstance(item, int):
            yield f"{number}  class = {item}"
        else:
            queue += item[2:]
            name, threshold, last = f"x{item[0] + 1}", item[1], len(queue)
            yield f"{number}  if {name}<{threshold} then node {last - 1} elseif {name}>={threshold} then node {last}"


def shape_of(tree, side=0):
    if isinstance(side, Leaf):
        return side.result
    node = tree.nodes[side]
    return node.feature, node.threshold, shape_of(tree, node.less_or_equal), shape_of(tree, node.greater)


@given(SHAPES, st.sampled_from([scikit_lines, matlab_lines]))
def test_any_tree_reads_back(shape, lines):
    assert shape_of(parse_tree("\n".join(lines(shape)), NAMES, {})) == shape


@pytest.mark.parametrize("text", [SCIKIT, MATLAB], ids=["scikit", "matlab"])
def test_damaged_text_gives_a_tree_or_an_input_error(text):
    for copy in damaged(text, 400):
        with suppress(InputError):
            assert parse_tree(copy, NAMES, LABELS).nodes
