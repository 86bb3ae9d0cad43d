"""Tighter limits for a narrow low-pass filter: every state that it can be in, and the steps between those states.

Such a filter amplifies its own rounding, so worst-case limits are ten times as wide as what can happen. But its input
has only a few possible values and its states are halves, so few states can be reached and all can be followed.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rig.mlc import half
from rig.mlc.bounds.intervals import Bounds, Floats
from rig.mlc.jit import compiled, inner
from rig.mlc.program import Coefficients

_STATE = np.dtype([(name, "f4") for name in ("first", "second", "output", "previous")])
_STEP = np.dtype([("source", "i4"), ("target", "i4")])
_MOST_STATES = 512
"""While there are more, as just after a start, only the output's limits are kept, and no steps."""
_STEPS_TO_START = 1 << 20
_STEPS_PER_SAMPLE = 128
"""The work allowed: so much for a start, and so much more for each sample. Beyond it the worst-case limits hold."""
_TABLE_SIZE = 1 << 19
_START_LOOKAHEAD = 8
_GUESSED_SAMPLES = 2
"""Two outputs and their inputs fix the state. So a start tries every pair of outputs within the worst-case limits."""


class FilterPaths(NamedTuple):
    """The states that a filter can be in after each sample, and the steps that lead to them."""

    states: NDArray[np.void]
    steps: NDArray[np.void]
    state_ends: NDArray[np.int64]
    step_ends: NDArray[np.int64]
    """Sample `n` has the entries from `ends[n]` up to `ends[n + 1]`."""
    followed: NDArray[np.int64]
    """For each sample, for how many samples in a row the steps have been kept."""
    low: Floats
    high: Floats
    """The limits of the output."""


def follow_filter(coefficients: Coefficients, source: Bounds, worst_case: Bounds) -> list[FilterPaths]:
    """The paths for each order of the middle tap's additions, which is not known. The gain must be 1."""
    orders = (True, False) if coefficients.b3 or coefficients.a3 else (True,)
    with ThreadPoolExecutor(len(orders)) as pool:  # This is the slowest step of a comparison that needs it.
        return list(pool.map(partial(_paths, coefficients, source, worst_case), orders))


def _paths(coefficients: Coefficients, source: Bounds, worst_case: Bounds, feedback_last: bool) -> FilterPaths:
    count = len(source)
    size = _STEPS_TO_START + _STEPS_PER_SAMPLE * count + 2
    weights, inputs = np.array(astuple(coefficients), np.float64), np.array([source.low, source.high])
    ends = np.ones(count + 1, np.int64)  # State 0 stands for the time before a start.
    limits = worst_case.low.copy(), worst_case.high.copy()
    paths = FilterPaths(
        np.zeros(size, _STATE), np.empty(size, _STEP), ends, ends - 1, np.zeros(count, np.int64), *limits
    )
    _follow(weights, feedback_last, inputs, np.zeros(_TABLE_SIZE, np.int32), *paths)
    return paths


@compiled
def _follow(
    weights: Floats,
    feedback_last: bool,
    inputs: Floats,
    table: NDArray[np.int32],
    states: Any,
    steps: Any,
    state_ends: NDArray[np.int64],
    step_ends: NDArray[np.int64],
    followed: NDArray[np.int64],
    low: Floats,
    high: Floats,
) -> None:
    run, allowed = 0, float(_STEPS_TO_START)
    for n in range(len(low)):
        state, step = state_ends[n], step_ends[n]
        sources = range(state_ends[n - 1], state) if run else range(1)
        guessing = run < _GUESSED_SAMPLES
        guesses = _count(low[n], high[n]) if guessing else 1.0
        work = len(sources) * _count(inputs[0, n], inputs[1, n]) * guesses
        allowed += _STEPS_PER_SAMPLE
        affordable = (
            work <= min(allowed, _TABLE_SIZE // 2) if run else work * guesses <= min(allowed / 4, _TABLE_SIZE // 2)
        )
        later = min(n + _START_LOOKAHEAD, len(low) - 1)
        # A start costs the square of the limits' width, so wait while they are still closing in.
        too_soon = not run and high[n] - low[n] > 1.1 * (high[later] - low[later])
        run = run + 1 if affordable and not too_soon else 0
        whole = run > _GUESSED_SAMPLES and len(sources) <= _MOST_STATES
        least, most = half.LARGEST, -half.LARGEST
        for source in sources if run else range(0):
            before, x = states[source], inputs[0, n]
            while x <= inputs[1, n]:
                y = low[n] if guessing else half.add(half.multiply(weights[0], x), float(before.first))
                last = high[n] if guessing else y
                while y <= last:
                    least, most, allowed = min(least, y), max(most, y), allowed - 1
                    new = states[state]
                    new.first, new.second = _delays(weights, feedback_last, x, y, float(before.second))
                    new.first *= run > 1
                    new.output, new.previous = y * whole, before.output * whole
                    steps[step].source, steps[step].target = source, _find(states, table, state_ends[n], state)
                    state += steps[step].target == state
                    repeated = step > step_ends[n] and steps[step - 1].source == source
                    step += whole and not (repeated and steps[step - 1].target == steps[step].target)
                    y = next_half(y)
                x = next_half(x)
        state_ends[n + 1], step_ends[n + 1] = state, step
        followed[n] = followed[n - 1] + 1 if whole else 0
        if run:
            low[n], high[n] = least, most


@inner
def _delays(weights: Floats, feedback_last: bool, x: float, y: float, second: float) -> tuple[float, float]:
    """The two delayed values of transposed direct form II, after this sample."""
    forward, back = half.multiply(weights[1], x), -half.multiply(weights[3], y)
    first = half.add(half.add(forward, second), back) if feedback_last else half.add(half.add(forward, back), second)
    return first, half.subtract(half.multiply(weights[2], x), half.multiply(weights[4], y))


@inner
def _find(states: Any, table: NDArray[np.int32], oldest: int, index: int) -> int:
    """The first of this sample's states that equals the one at `index`. Entries below `oldest` count as empty."""
    new = states[index]
    mixed = new.first * 7919.123 + new.second * 104729.77 + new.output * 611953.31 + new.previous * 15485.863
    slot = int(np.float64(mixed).view(np.int64) >> 16) % _TABLE_SIZE
    while table[slot] >= oldest:
        old = states[table[slot]]
        if (old.first, old.second, old.output, old.previous) == (new.first, new.second, new.output, new.previous):
            return int(table[slot])
        slot = (slot + 1) % _TABLE_SIZE
    table[slot] = index
    return index


@inner
def next_half(value: float) -> float:
    """The next greater half. Just inside a negative power of two, halves are twice as close."""
    return value + half.last_place(value if value >= 0 else value * (1 - 2.0**-12))


@inner
def _count(low: float, high: float) -> float:
    """An upper limit on the number of half-precision values from `low` to `high`."""
    return (high - low) / half.last_place(max(low, -high, 0.0)) + 1
