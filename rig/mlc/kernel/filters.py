"""The second-order section behind all four kinds of filter: transposed direct form II, with the gain last.

Only the feedback must take the samples in order. It runs for a group of signals at once, and the other steps run
along one signal, so the compiler can use vector instructions for all of them.
"""

from dataclasses import asdict, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.mlc.half import add, multiply, subtract
from rig.mlc.jit import inner
from rig.mlc.program import Coefficients, Program, Signal

_LANES = 4
"""The signals in a group: as many as fit in a usual vector register."""
_BLOCK_SAMPLES = 256

_GROUP = np.dtype(
    [(name, "f8", _LANES) for name in (*(field.name for field in fields(Coefficients)), "first", "second")]
    + [("source", "i8", _LANES), ("target", "i8", _LANES), ("used", "i8"), ("lanes", "i8")],
    align=True,
)
_TERMS = np.dtype([(name, "f8", _LANES) for name in ("b1_x", "b2_x", "b3_x", "y")], align=True)


def filter_table(program: Program) -> NDArray[np.void]:
    """A record for each group of filtered signals."""
    filtered = [
        (slot, signal, signal.filter) for slot, signal in enumerate(program.signals) if signal.filter is not None
    ]
    table = np.zeros(-(-len(filtered) // _LANES), _GROUP)
    table["lanes"] = _LANES  # A constant in the code would make the compiler unroll the loop, and not vectorise it.
    for index, (target, signal, number) in enumerate(filtered):
        group, lane = table[index // _LANES], index % _LANES
        source = program.signals.index(Signal(signal.sensor, signal.component))
        for name, value in {**asdict(program.filters[number].coefficients), "source": source, "target": target}.items():
            group[name][lane] = value
        group["used"] = lane + 1
    return table


def filter_work() -> NDArray[np.void]:
    """The working space of `run_filters`."""
    return np.zeros(_BLOCK_SAMPLES, _TERMS)


@inner
def run_filters(groups: Any, signals: NDArray[np.float32], first: int, work: Any) -> None:
    """Fill the filtered rows of `signals`, from the sample `first` on."""
    for index in range(len(groups)):
        group = groups[index]
        for start in range(first, signals.shape[1], len(work)):
            stop = min(start + len(work), signals.shape[1])
            for lane in range(group.used):
                _feed_forward(group, lane, signals[group.source[lane], start:stop], work)
            for at in range(stop - start):
                _feed_back(group, work[at])
            for lane in range(group.used):
                output, gain = signals[group.target[lane], start:stop], group.gain[lane]
                for at in range(len(output)):
                    output[at] = multiply(work[at].y[lane], gain)


@inner
def _feed_forward(group: Any, lane: int, source: NDArray[np.float32], work: Any) -> None:
    b1, b2, b3 = group.b1[lane], group.b2[lane], group.b3[lane]
    for at in range(len(source)):
        x, terms = np.float64(source[at]), work[at]
        terms.b1_x[lane], terms.b2_x[lane], terms.b3_x[lane] = multiply(b1, x), multiply(b2, x), multiply(b3, x)


@inner
def _feed_back(group: Any, terms: Any) -> None:
    for lane in range(group.lanes):
        terms.y[lane] = y = add(terms.b1_x[lane], group.first[lane])
        group.first[lane] = subtract(add(terms.b2_x[lane], group.second[lane]), multiply(group.a2[lane], y))
        group.second[lane] = subtract(terms.b3_x[lane], multiply(group.a3[lane], y))
