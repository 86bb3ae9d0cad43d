"""Expected values are worked out from the formulas of AN6355, not taken from the emulator."""

import numpy as np
import pytest
from scipy.signal import lfilter

from rig.mlc.emulator import Emulator
from rig.mlc.program import AXES, Coefficients, Component, Filter, FilterKind, Signal
from tests.rig.mlc.programs import ACC, feature, on_x, program, values_of

NOISE = np.random.default_rng(0).uniform(-1, 2, 200).astype(np.float16).astype(float)


@pytest.mark.parametrize(
    ("kind", "formula"),
    [
        ("mean", np.mean),
        ("variance", np.var),
        ("energy", lambda window: np.sum(window**2)),
        ("peak_to_peak", np.ptp),
        ("minimum", np.min),
        ("maximum", np.max),
    ],
)
def test_a_statistic_follows_its_formula_in_each_window(kind, formula):
    expected = [formula(window) for window in NOISE.reshape(-1, 25)]
    assert values_of(kind, NOISE, window=25) == pytest.approx(expected, rel=0.01)


def test_absolute_applies_to_the_value_and_not_to_the_samples():
    assert values_of("minimum", [-3, 1], absolute=True) == [3]
    assert values_of("maximum", [-3, -1], absolute=True) == [1]


def test_energy_saturates():
    assert values_of("energy", [200, 200, 200]) == [65504]


@pytest.mark.parametrize(
    ("kind", "threshold", "count"),
    [
        ("zero_crossings", 0, 6),
        ("positive_zero_crossings", 0, 2),
        ("negative_zero_crossings", 0, 4),
        ("zero_crossings", 1, 5),
        ("positive_zero_crossings", 1, 2),
        ("negative_zero_crossings", 1, 3),
        ("zero_crossings", 3, 0),
    ],
)
def test_crossings_are_counted_at_both_levels(kind, threshold, count):
    assert values_of(kind, [0, 2, -0.5, 2, -2], threshold=threshold) == [count]


def test_crossing_levels_follow_the_mean_of_the_window_before():
    assert values_of("zero_crossings", [9, 11, 9, 11] * 2 + [21, 19, 21, 19], window=4) == [0, 8, 0]


@pytest.mark.parametrize(
    ("kind", "threshold", "count"),
    [
        ("peaks", 0, 5),
        ("positive_peaks", 0, 3),
        ("negative_peaks", 0, 2),
        ("peaks", 1, 3),
        ("positive_peaks", 1, 2),
        ("negative_peaks", 1, 1),
        ("peaks", 5, 0),
    ],
)
def test_a_peak_must_clear_both_neighbours_by_the_threshold(kind, threshold, count):
    assert values_of(kind, [0, 3, -1, 2, 0, 0.5, -4], threshold=threshold) == [count]


def test_a_peak_on_the_last_sample_of_a_window_counts_in_the_next():
    assert values_of("positive_peaks", [0, 1, 2, 1, 0, -1], window=3) == [0, 1]


def test_recursive_averages_follow_their_formulas_across_windows():
    weights = Coefficients(b1=0.1875, b2=0.0625, a2=-0.75)
    mean, squares = (lfilter([0.1875, 0.0625], [1, -0.75], signal)[9::10] for signal in (NOISE, NOISE**2))
    for kind, expected in {"mean": mean, "variance": squares - mean**2, "rms": np.sqrt(squares)}.items():
        assert values_of(f"recursive_{kind}", NOISE, 10, coefficients=weights) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("recursive_maximum", [9, 5, 2, 1.125, 3, 2]),
        ("recursive_minimum", [1, 1, -7, -3, 0, 0.875]),
        ("recursive_peak_to_peak", [8, 4, 9, 4.125, 3, 1.125]),
    ],
)
def test_an_envelope_jumps_to_the_input_then_decays_ever_faster_to_its_rest_value(kind, expected):
    assert values_of(kind, [9, 1, -7, 1, 3, 1], window=1, threshold=1, decay=0.5) == expected


@pytest.mark.parametrize(
    ("kind", "weights"),
    [
        ("high_pass", Coefficients(0.5, -0.5)),
        ("band_pass", Coefficients(1, 0, -1, -1.203125, 0.4453125, 0.27734375)),
        ("iir1", Coefficients(0.375, 0.25, a2=-0.265625)),
        ("iir2", Coefficients(0.15625, 0.3125, 0.125, -0.625, 0.25)),
    ],
)
def test_a_filter_follows_its_transfer_function_on_each_signal(kind, weights):
    filters = tuple(Filter(FilterKind(kind), ACC, components, weights) for components in (AXES, (Component.NORM,)))
    samples = NOISE[:198].reshape(-1, 3)
    emulator = Emulator(program(feature("maximum", Signal(ACC, Component.NORM, 1)), filters=filters))
    windows = emulator.feed({ACC: samples}, trace=True)
    inputs = np.column_stack([samples, np.linalg.norm(samples, axis=1)])
    expected = weights.gain * lfilter([weights.b1, weights.b2, weights.b3], [1, weights.a2, weights.a3], inputs, axis=0)
    assert windows.signals[:, 5:] == pytest.approx(expected, abs=0.01)
    assert windows.features[:, 0] == pytest.approx(expected[:, 3], abs=0.01)


def test_many_filters_on_a_long_run_each_keep_their_own_coefficients_and_state():
    designs = [Coefficients(0.5, -0.5), Coefficients(0.375, 0.25, a2=-0.5), Coefficients(1, 0, -1, -1.25, 0.5, 0.25)]
    filters = tuple(Filter(FilterKind.IIR2, ACC, AXES, weights) for weights in designs)
    samples = np.random.default_rng(0).uniform(-1, 1, (700, 3)).astype(np.float16).astype(np.float32)
    emulator = Emulator(program(feature("maximum", Signal(ACC, Component.X, 0)), filters=filters))
    expected = [w.gain * lfilter([w.b1, w.b2, w.b3], [1, w.a2, w.a3], samples, axis=0) for w in designs]
    assert emulator.feed({ACC: samples}, trace=True).signals[:, 5:] == pytest.approx(np.hstack(expected), abs=0.01)


def test_an_unstable_filter_saturates_and_stays_finite():
    runaway = Filter(FilterKind.IIR1, ACC, AXES, Coefficients(b1=1, a2=-2))
    emulator = Emulator(program(feature("maximum", Signal(ACC, Component.X, 0)), filters=(runaway,), window=50))
    assert emulator.feed(on_x([1] * 100)).features.tolist() == [[65504], [65504]]
