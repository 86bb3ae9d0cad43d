"""Limits on each signal inside the MLC, sample by sample."""

from collections.abc import Mapping
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from rig.mlc import half
from rig.mlc.bounds.filters import amplifies_rounding, filter_bounds
from rig.mlc.bounds.intervals import Bounds
from rig.mlc.bounds.paths import FilterPaths, follow_filter
from rig.mlc.program import AXES, Coefficients, Component, Program, Signal
from rig_drivers.chips.model import Sensor


class SignalBounds(dict[Signal, Bounds]):
    """The limits of each signal in the MLC.

    Works out a signal when it is first asked for. One that is known better may be assigned.
    """

    def __init__(self, program: Program, inputs: Mapping[Sensor, Bounds], full_scales: Mapping[Sensor, float]) -> None:
        """`inputs` are rows of X, Y, Z. They and `full_scales` are in the MLC's units."""
        super().__init__()
        self._program, self._inputs, self._full_scales = program, inputs, full_scales
        self.paths: dict[Signal, list[FilterPaths]] = {}
        """For each filtered signal that was worked out by following the filter's states."""

    def __missing__(self, signal: Signal) -> Bounds:
        self[signal] = bounds = self._work_out(signal)
        return bounds

    def taken(self, signal: Signal, samples: NDArray[np.int64]) -> "SignalBounds":
        """One signal alone, at these samples."""
        other = SignalBounds(self._program, {}, self._full_scales)
        other[signal] = self[signal][samples]
        return other

    def reach(self, signal: Signal) -> float:
        """The largest magnitude that the signal can ever have."""
        if signal.filter is not None:
            return half.LARGEST
        full_scale = self._full_scales[signal.sensor]
        norms = {Component.NORM: 1.74 * full_scale, Component.NORM_SQUARED: 3.01 * full_scale**2}
        return min(norms.get(signal.component, full_scale), half.LARGEST)

    def _work_out(self, signal: Signal) -> Bounds:
        if signal.filter is not None:
            return self._filtered(signal, self._program.filters[signal.filter].coefficients)
        if signal.component is Component.NORM:
            return self[Signal(signal.sensor, Component.NORM_SQUARED)].root()
        if signal.component is Component.NORM_SQUARED:
            x, y, z = (self[Signal(signal.sensor, axis)].squared() for axis in AXES)
            # ST's files show both orders of addition, and none tells which the silicon uses.
            return (x + y + z).either(z + y + x)
        return self._inputs[signal.sensor][:, AXES.index(signal.component)]

    def _filtered(self, signal: Signal, coefficients: Coefficients) -> Bounds:
        source = Signal(signal.sensor, signal.component)
        worst_case = filter_bounds(coefficients, self[source], self.reach(source))
        if self[source].outward or coefficients.gain != 1 or not amplifies_rounding(coefficients):
            return worst_case
        self.paths[signal] = follow_filter(coefficients, self[source], worst_case)
        return reduce(Bounds.either, (Bounds(paths.low, paths.high) for paths in self.paths[signal]))
