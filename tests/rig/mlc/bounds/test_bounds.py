"""A value outside its bounds would be a false failure; bounds that are too wide would hide faults."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from rig.mlc import half
from rig.mlc.bounds.decisions import ANY_CLASS, NO_LEAF, leaf_id, possible_outputs, tree_results
from rig.mlc.bounds.features import feature_bounds
from rig.mlc.bounds.filters import filter_bounds
from rig.mlc.bounds.intervals import Bounds
from rig.mlc.bounds.signals import SignalBounds
from rig.mlc.emulator import Emulator
from rig.mlc.inputs import to_mlc_units
from rig.mlc.program import (
    Coefficients,
    Component,
    Feature,
    FeatureKind,
    Filter,
    FilterKind,
    Leaf,
    Node,
    Program,
    Signal,
    Tree,
)
from rig_drivers.chips.model import Sensor

ACC = Sensor.ACCELEROMETER
ALL_HALVES = np.arange(0x7C00, dtype=np.uint16).view(np.float16).astype(float)
ONE_NODE = Tree((Node(0, 0.5, Leaf(0), Leaf(4)),))


def halves(*values):
    return Coefficients(*(float(np.float16(value)) for value in values))


# AN6355, table 3.
FILTERS = [
    Filter(FilterKind.HIGH_PASS, ACC, (Component.NORM,), halves(0.5, -0.5)),
    Filter(FilterKind.IIR1, ACC, (Component.NORM,), halves(0.905, -0.905, 0, -0.8096)),
    Filter(FilterKind.IIR2, ACC, (Component.NORM_SQUARED,), halves(0.00953, 0.01906, 0.00953, -1.705, 0.7437)),
    Filter(FilterKind.IIR2, ACC, (Component.NORM,), halves(0.8623, -1.725, 0.8623, -1.705, 0.7437)),
    Filter(FilterKind.BAND_PASS, ACC, (Component.NORM,), halves(1, 0, -1, -1.958, 0.959, 0.02052)),
]


def exact(*values):
    return Bounds(np.array(values, float), np.array(values, float))


def sets(*classes):
    return np.array([sum(1 << result for result in group) for group in classes], np.int32)


@pytest.mark.parametrize("operand", [-1.0, -0.0007, 2.0**-24, 0.0004, 0.9995, 3.0, -777.0])
def test_addition_is_monotonic_which_the_bounds_rely_on(operand):
    values = np.concatenate([-ALL_HALVES[::-1], ALL_HALVES])
    sums = (Bounds(values, values) + float(np.float16(operand))).low
    assert (np.diff(sums) >= 0).all()


@pytest.mark.parametrize("width", [0, 3, 40])
def test_a_root_lies_within_the_bounds_of_any_interval_around_it(width):
    roots = np.array([half.sqrt(value) for value in ALL_HALVES])
    count = len(ALL_HALVES) - width
    bounds = Bounds(ALL_HALVES[:count], ALL_HALVES[width:]).root()
    for offset in range(width + 1):
        assert bounds.holds(roots[offset : offset + count]).all()


@pytest.mark.parametrize("stage", FILTERS, ids=lambda stage: f"{stage.kind}-{stage.coefficients.b1:.2f}")
@pytest.mark.parametrize("shake_mg", [0.3, 30, 900])
def test_every_feature_stays_in_bounds_despite_finer_input_and_unknown_history(stage, shake_mg):
    signals = [Signal(ACC, Component.X), Signal(ACC, Component.NORM), Signal(ACC, stage.components[0], 0)]
    features = [
        Feature(kind, signal, absolute, threshold, halves(0.1, 0.1, 0, -0.8) if "recursive" in kind else None)
        for kind, signal, (absolute, threshold) in itertools.product(
            list(FeatureKind)[:15], signals, [(False, 0.0), (True, 2.0**-7)]
        )
    ]
    program = Program((ACC,), 20, (stage,), tuple(features), (ONE_NODE,))
    random = np.random.default_rng(1)
    fine = np.array([0, 300, 950]) + random.normal(0, shake_mg, (1300, 3))
    fine[:100] = random.uniform(-7900, 7900, (100, 3))
    truth = Emulator(program).feed({ACC: to_mlc_units(program, ACC, fine)}).features[5:]

    registers = np.floor(fine[100:] / 0.244) * 0.244
    inputs = Bounds(*(to_mlc_units(program, ACC, registers + doubt).astype(float) for doubt in (-0.244, 0.244)))
    bounds = SignalBounds(program, {ACC: inputs}, {ACC: 8.1})
    for index, feature in enumerate(features):
        assert feature_bounds(feature, bounds, 20).holds(truth[:, index]).all(), feature


def test_exact_input_gives_exact_bounds():
    rows = np.array([[1.0, 0, 0], [3, 0, 0], [2, 0, 0], [-2, 0, 0]])
    mean = Feature(FeatureKind.MEAN, Signal(ACC, Component.X))
    signals = SignalBounds(Program((ACC,), 4, (), (mean,), (ONE_NODE,)), {ACC: Bounds(rows, rows)}, {ACC: 4.0})
    for kind, value in [(FeatureKind.ENERGY, 18), (FeatureKind.PEAK_TO_PEAK, 5), (FeatureKind.MINIMUM, -2)]:
        bounds = feature_bounds(replace(mean, kind=kind), signals, 4)
        assert (bounds.low[0], bounds.high[0]) == (value, value)


def test_a_filter_forgets_its_unknown_past():
    bounds = filter_bounds(FILTERS[1].coefficients, exact(*[1.0] * 200), reach=16)
    width = bounds.high - bounds.low
    assert width[0] > 16
    assert width[-1] < 0.03


def test_an_unstable_filter_has_no_bounds():
    bounds = filter_bounds(halves(1, 0, 0, -1.01), exact(*[1.0] * 10), reach=2)
    assert (bounds.high == half.LARGEST).all()


def test_a_value_on_the_threshold_goes_to_the_lesser_side_and_a_range_across_it_to_both():
    results, leaves = tree_results(ONE_NODE, [Bounds(np.array([0.5, 0.5, 0.6]), np.array([0.5, 0.6, 0.7]))])
    assert results.tolist() == sets([0], [0, 4], [4]).tolist()
    assert leaves.tolist() == [leaf_id(0, False), NO_LEAF, leaf_id(0, True)]


def test_the_meta_classifier_is_unknown_until_a_counter_must_have_run_out():
    tree = replace(ONE_NODE, end_counters=(2, 1, 0, 0))
    outputs = possible_outputs(tree, sets([0], [0], [0], [4], [4]), sets([], [], [], [], []))
    assert outputs.tolist() == [ANY_CLASS, ANY_CLASS, *sets([0], [0], [4])]


def test_doubt_about_one_result_is_carried_through_the_meta_classifier():
    tree = replace(ONE_NODE, end_counters=(0, 2, 0, 0))
    results = sets([0], [0], [0], [0, 4], [4], [4], [4])
    assert possible_outputs(tree, results, np.zeros_like(results))[3:].tolist() == sets([0], [0], [0, 4], [4]).tolist()


def test_an_output_that_was_seen_is_the_one_that_is_held():
    tree = replace(ONE_NODE, end_counters=(0, 0, 3, 0))
    results = sets([0], [0], [0], [0], [0, 4], [8])
    assert possible_outputs(tree, results, sets([], [], [], [], [4], []))[-1] == 1 << 4
