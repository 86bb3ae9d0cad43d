from collections import Counter

import numpy as np
import pytest

from rig.mlc.program import Component, Feature, FeatureKind, Leaf, Node, Program, Signal, Tree
from rig.mlc.small_faults import small_faults
from rig_drivers.chips.model import Sensor

X = Signal(Sensor.ACCELEROMETER, Component.X)
FEATURES = (Feature(FeatureKind.MEAN, X), Feature(FeatureKind.PEAKS, X), Feature(FeatureKind.MEAN, X, absolute=True))


def faults(*nodes, window=10, ends=(0, 0, 0, 0)):
    return small_faults(Program((Sensor.ACCELEROMETER,), window, (), FEATURES, (Tree(nodes, ends),)))


def moved(*nodes):
    return [(fault.node, float(np.round(fault.value, 2))) for fault in faults(*nodes) if fault.kind == "threshold"]


def test_each_kind_of_fault_is_listed():
    found = faults(Node(0, 0.5, Leaf(0), Leaf(4)), ends=(0, 14, 3, 3))
    assert Counter(fault.kind for fault in found) == {"threshold": 2, "leaf": 2, "end_counter": 2, "window": 2}
    assert [(fault.subgroup, fault.value) for fault in found if fault.kind == "end_counter"] == [(0, 1), (1, 13)]
    assert [fault.value for fault in faults(Node(0, 0.5, Leaf(0), Leaf(4)), window=1) if fault.kind == "window"] == [2]


@pytest.mark.parametrize(
    ("nodes", "expected"),
    [
        ([Node(0, -0.5, Leaf(0), Leaf(4))], [(0, -0.45), (0, -0.55)]),
        ([Node(0, 0.0, Leaf(0), Leaf(4))], []),
        ([Node(0, 0.5, Leaf(4), Leaf(4))], []),
        ([Node(1, 1.5, Leaf(0), Leaf(4))], []),
        ([Node(1, 4.0, Leaf(0), Leaf(4))], [(0, 3.6)]),
        ([Node(2, 0.5, Leaf(0), 1), Node(0, 0.5, Leaf(4), Leaf(8))], [(0, 0.45), (0, 0.55), (1, 0.55)]),
    ],
    ids=["negative", "zero", "same class", "no count between", "one count between", "absolute twin"],
)
def test_a_moved_threshold_counts_only_if_it_can_change_a_result(nodes, expected):
    assert moved(*nodes) == expected
