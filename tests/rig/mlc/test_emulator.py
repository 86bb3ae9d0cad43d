from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig.mlc.emulator import Emulator
from rig.mlc.program import AXES, Coefficients, Component, FeatureKind, Filter, FilterKind, Leaf, Node, Signal, Tree
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError
from tests.rig.mlc.programs import ACC, feature, on_x, program

GYRO = Sensor.GYROSCOPE
LOW_PASS = Coefficients(0.25, 0.25, a2=-0.5)


def outputs_for(results, end_counters):
    """Through a tree whose result is its input."""
    chain = [Node(0, result, Leaf(result), result + 1) for result in range(14)] + [Node(0, 14, Leaf(14), Leaf(15))]
    windows = Emulator(program(feature("maximum"), trees=(Tree(tuple(chain), end_counters),))).feed(on_x(results))
    assert windows.results[:, 0].tolist() == results
    return windows.outputs[:, 0].tolist()


def test_without_end_counters_the_output_is_the_result():
    results = [15, 0, 7, 8, 3, 3, 12]
    assert outputs_for(results, (0, 0, 0, 0)) == results


def test_the_output_changes_when_a_counter_exceeds_its_end():
    a, b = 4, 8
    assert outputs_for([a, a, a, b, a, b, b, b, a, b, b, b, a, a, a], (0, 2, 3, 0)) == [0, 0] + [a] * 8 + [b] * 4 + [a]


def test_a_counter_stops_one_above_its_end():
    assert outputs_for([4] * 9 + [0, 0, 4, 4], (0, 1, 0, 0))[-4:] == [0, 0, 0, 4]


def test_classes_of_one_subgroup_share_a_counter():
    assert outputs_for([4, 5, 6, 7], (0, 2, 0, 0)) == [0, 0, 6, 7]


def test_eight_trees_keep_their_own_nodes_and_counters():
    trees = tuple(Tree((Node(0, 0, Leaf(0), 1), Node(0, 9, Leaf(n + 1), Leaf(15))), (n,) * 4) for n in range(8))
    windows = Emulator(program(feature("maximum"), trees=trees)).feed(on_x([1] * 4))
    assert windows.results[-1].tolist() == [1, 2, 3, 4, 5, 6, 7, 8]
    assert windows.outputs[-1].tolist() == [1, 2, 3, 4, 0, 0, 0, 0]


def test_each_sensor_has_its_own_slots_and_one_left_out_reads_zero():
    sensors = (ACC, GYRO, Sensor.HIGH_G)
    emulator = Emulator(program(feature("maximum", Signal(GYRO, Component.NORM_SQUARED)), sensors=sensors))
    inputs = {Sensor.HIGH_G: np.float32([[0, 3, 4]]), GYRO: np.float32([[2, -3, 6]])}
    assert emulator.feed(inputs).features.tolist() == [[49]]
    expected = [0, 0, 0, 0, 0, 2, -3, 6, 7, 49, 0, 3, 4, 5, 25]
    assert emulator.feed(inputs, trace=True).signals[0] == pytest.approx(expected, rel=0.002)


def test_a_trace_has_recursive_values_at_every_sample():
    emulator = Emulator(program(feature("mean"), feature("recursive_mean", coefficients=LOW_PASS), window=10))
    assert emulator.feed(on_x([4, 4, 4]), trace=True).recursive.tolist() == [[0, 1], [0, 2.5], [0, 3.25]]


@given(st.integers(1, 40), st.lists(st.integers(0, 120), max_size=12), st.integers(0, 99), st.booleans())
def test_any_chunking_gives_the_same_windows(window, cuts, seed, trace):
    signals = (Signal(ACC, Component.Y, 0), Signal(ACC, Component.NORM))
    features = [
        feature(kind, signals[(index + seed) % 2], threshold=0.125, coefficients=LOW_PASS, decay=0.75)
        for index, kind in enumerate(FeatureKind)
    ]
    stage = Filter(FilterKind.IIR2, ACC, AXES, Coefficients(0.25, 0.5, 0.25, -0.5, 0.25))
    tree = Tree((Node(4, 2, Leaf(4), Leaf(8)),), (0, 1, 2, 0))
    everything = program(*features, window=window, filters=(stage,), trees=(tree,))
    samples = np.random.default_rng(seed).normal(size=(120, 3)).astype(np.float16).astype(np.float32)
    whole, emulator = Emulator(everything).feed({ACC: samples}), Emulator(everything)
    edges = [0, *sorted(cuts), 120]
    chunks = {
        (start, n): emulator.feed({ACC: samples[start:end]}, trace) for n, (start, end) in enumerate(pairwise(edges))
    }
    ends = np.concatenate([start + chunk.ends for (start, _), chunk in chunks.items()])
    assert ends.tolist() == whole.ends.tolist() == list(range(window, 121, window))
    for part in ("features", "results", "outputs"):
        assert np.array_equal(np.vstack([getattr(chunk, part) for chunk in chunks.values()]), getattr(whole, part))


@pytest.mark.parametrize("node", [Node(0, 0, 0, Leaf(1)), Node(0, 0, Leaf(1), 1), Node(1, 0, Leaf(0), Leaf(1))])
def test_a_cycle_or_an_index_out_of_range_is_refused(node):
    with pytest.raises(InputError, match="node 0 of tree 1"):
        Emulator(program(feature("mean"), trees=(Tree((node,)),)))


def test_an_empty_tree_or_window_is_refused():
    with pytest.raises(InputError, match="no nodes"):
        Emulator(program(feature("mean"), trees=(Tree(()),)))
    with pytest.raises(InputError, match="1 to 255 samples"):
        Emulator(program(feature("mean"), window=0))


def test_sensors_with_unequal_numbers_of_rows_are_refused():
    with pytest.raises(ValueError, match="needs 5 rows"):
        Emulator(program(feature("mean"), sensors=(ACC, GYRO))).feed({ACC: np.zeros((5, 3)), GYRO: np.zeros((1, 3))})
