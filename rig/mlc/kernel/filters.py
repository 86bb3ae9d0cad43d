"""The second-order section behind all four kinds of filter."""

from dataclasses import astuple, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.mlc.half import add, multiply, subtract
from rig.mlc.jit import inner
from rig.mlc.program import Coefficients, Program, Signal

_SECTION = [(field.name, "f8") for field in fields(Coefficients)] + [("first", "f8"), ("second", "f8")]
_FILTER = np.dtype([*_SECTION, ("source", "u8"), ("target", "u8")], align=True)


def filter_table(program: Program) -> NDArray[np.void]:
    """A record for each filtered signal."""
    rows = []
    for target, signal in enumerate(program.signals):
        if signal.filter is not None:
            source = program.signals.index(Signal(signal.sensor, signal.component))
            rows.append((*astuple(program.filters[signal.filter].coefficients), 0, 0, source, target))
    return np.array(rows, _FILTER)


@inner
def filter_sample(stage: Any, x: float) -> float:
    """Transposed direct form II, with the gain last."""
    y = add(multiply(stage.b1, x), stage.first)
    stage.first = subtract(add(multiply(stage.b2, x), stage.second), multiply(stage.a2, y))
    stage.second = subtract(multiply(stage.b3, x), multiply(stage.a3, y))
    return multiply(y, stage.gain)
