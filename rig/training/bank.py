"""The filters and features that a search may choose from, and the chip's limits on a choice."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from scipy.signal import butter

from rig.mlc.bounds.filters import memory
from rig.mlc.format import FILTERS, nearest_half
from rig.mlc.program import (
    AXES,
    CROSSING_COUNTS,
    PEAK_COUNTS,
    Coefficients,
    Component,
    Feature,
    FeatureKind,
    Filter,
    FilterKind,
    Program,
)
from rig.training.options import SEARCHED_FEATURES, TrainOptions

_VERIFIED_FILTERS = (FilterKind.HIGH_PASS, FilterKind.BAND_PASS)
_ONE_SIDED = (*CROSSING_COUNTS[1:], *PEAK_COUNTS[1:])
_VERIFIED_FEATURES = tuple(kind for kind in SEARCHED_FEATURES if kind not in _ONE_SIDED)
_BASIC_FEATURES = (FeatureKind.MEAN, FeatureKind.ENERGY)
"""With the filters, they give the level and the power in each band. Other kinds differ more from person to person."""
_SHORT_WINDOW = 4
_SIGNED = (FeatureKind.MEAN, FeatureKind.MINIMUM, FeatureKind.MAXIMUM)

_BANDS = ((0.015, 0.04), (0.04, 0.1), (0.1, 0.25))
"""As shares of the MLC's rate."""
_SLOW_BANDS = ((0.0005, 0.01), (0.005, 0.015))
"""They remember a change of posture, which a norm does not show. The first is the lowest that is stable."""
_MORE_BANDS = ((0.002, 0.03), (0.003, 0.12), (0.007, 0.011), (0.014, 0.021))
"""For short windows, where the filters are the only memory."""
_LOW_PASSES = {FilterKind.IIR1: (1, (0.003, 0.015)), FilterKind.IIR2: (2, (0.06,))}
_SLOW_MEMORY = 500
"""In samples."""


@dataclass(frozen=True)
class FeatureSet:
    """The part of the candidate features that a tree may use."""

    norms_only: bool
    basic_only: bool

    def indices(self, program: Program) -> list[int]:
        return [
            index
            for index, feature in enumerate(program.features)
            if not (self.norms_only and feature.signal.component in AXES)
            and not (self.basic_only and feature.kind not in _BASIC_FEATURES)
        ]


def candidate_program(blank: Program, window: int, options: TrainOptions) -> Program:
    """Every feature to choose from, in one program. The emulator runs it, though no chip could hold it."""
    kinds = options.filters if options.filters is not None else _VERIFIED_FILTERS
    if options.filters is None and options.allow_inferred:
        kinds = tuple(FilterKind)
    filters = tuple(
        Filter(kind, sensor, components, coefficients)
        for sensor in blank.used_sensors
        for kind in kinds
        for components in (AXES, (Component.NORM,))
        for coefficients in _designs(kind, window, components == AXES)
        if options.slow_filters or not is_slow(coefficients)
    )
    program = replace(blank, window=window, filters=filters, trees=())
    wanted = options.features or (_VERIFIED_FEATURES if window >= _SHORT_WINDOW else _BASIC_FEATURES)
    signals = [signal for signal in program.signals if signal.sensor in blank.used_sensors]
    features = [Feature(kind, signal) for signal in signals for kind in wanted]
    if options.allow_inferred:
        features += [replace(each, absolute=True) for each in features if each.kind in _SIGNED and each.signal.signed]
    return replace(program, features=tuple(features))


def is_slow(coefficients: Coefficients) -> bool:
    """Whether rounding errors add up in a filter for so long that a comparison may leave most windows marginal."""
    return memory(coefficients) > _SLOW_MEMORY


def narrowed(program: Program, chosen: Iterable[int]) -> Program:
    """The program with only these features, and only the filters that they read."""
    features = [program.features[index] for index in chosen]
    kept = sorted({feature.signal.filter for feature in features if feature.signal.filter is not None})
    places: dict[int | None, int] = {old: new for new, old in enumerate(kept)}
    moved = (replace(each, signal=replace(each.signal, filter=places.get(each.signal.filter))) for each in features)
    return replace(program, filters=tuple(program.filters[index] for index in kept), features=tuple(moved))


def _designs(kind: FilterKind, window: int, on_axes: bool) -> Iterator[Coefficients]:
    if kind is FilterKind.HIGH_PASS:
        yield FILTERS[kind].fixed
    elif kind is FilterKind.BAND_PASS:
        for band in _BANDS + (_SLOW_BANDS + _MORE_BANDS * (window < _SHORT_WINDOW)) * on_axes:
            b, a = butter(1, band, "bandpass", fs=1)
            yield replace(FILTERS[kind].fixed, a2=nearest_half(a[1]), a3=nearest_half(a[2]), gain=nearest_half(b[0]))
    else:
        order, cutoffs = _LOW_PASSES[kind]
        for cutoff in cutoffs:
            b, a = butter(order, cutoff, fs=1)
            yield Coefficients(*map(nearest_half, [*b, 0][:3] + [*a, 0][1:3]))
