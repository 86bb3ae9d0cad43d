"""After a mismatch, looks for assumptions under which a healthy chip would have given the whole recording."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product

from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.search import PhaseSearch
from rig.mlc.assumptions import ASSUMPTIONS, DEFAULTS, Choices, Value, assuming
from rig_drivers.chips.model import Sensor

_WIDER = ("latency", "rounding", "clipping")
"""Assumptions whose alternatives are in order: each allows everything that the ones before it allow."""
_MOST_LAG = max(abs(int(value)) for value in ASSUMPTIONS["alignment"].values)

_Choice = tuple[tuple[str, Value], ...]


def explaining_choice(inputs: ComparisonInput, search: PhaseSearch) -> Choices:
    """The fewest alternatives that explain the recording. Empty if none do. `search` knows where it mismatched."""
    if inputs.recording.origin.config_digest not in (None, inputs.config.digest):
        return {}
    names = [name for name in _relevant(inputs) if name not in inputs.recording.origin.settled]
    widest = tuple((name, ASSUMPTIONS[name].values[-1]) for name in names if name in _WIDER)

    def under(choice: _Choice) -> ComparisonInput:
        return inputs.assuming(dict(choice)).with_late_rows()

    @cache
    def may_fit(exact: _Choice, *, at_any_alignment: bool) -> bool:
        loose = under(exact + widest)
        return search.may_fit(_at_any_alignment(loose) if at_any_alignment else loose)

    for choice in _choices(names):
        # Most recordings fail even under the widest alternatives, and one test of those rules out many choices.
        exact = tuple(item for item in choice if item[0] not in _WIDER)
        unaligned = tuple(item for item in exact if item[0] != "alignment")
        if not may_fit(unaligned, at_any_alignment="alignment" in names) or not may_fit(exact, at_any_alignment=False):
            continue
        if search.fit(under(choice)):
            return dict(choice)
    return {}


def _relevant(inputs: ComparisonInput) -> Iterator[str]:
    """The assumptions that can change what this program gives on this recording."""
    program = inputs.config.program
    yield from ("alignment", "latency")
    if program.used_sensors != (Sensor.ACCELEROMETER,):
        yield "sensor_skew"
    for name in ("absolute", "recursive"):
        if assuming({name: ASSUMPTIONS[name].alternatives[0]}).as_run(program) != DEFAULTS.as_run(program):
            yield name
    if any(source.saturates for source in inputs.sources.values()):
        yield "clipping"
    yield "rounding"


def _choices(names: list[str]) -> list[_Choice]:
    """Every set of alternatives: the smallest first, and among those the ones that allow least."""
    combinations = product(*([(name, value) for value in ASSUMPTIONS[name].values] for name in names))
    choices = (tuple(item for item in items if item[1] != ASSUMPTIONS[item[0]].default) for items in combinations)

    def cost(choice: _Choice) -> tuple[int, int, list[int], list[int]]:
        ranks = [ASSUMPTIONS[name].values.index(value) for name, value in choice]
        return len(choice), sum(name in _WIDER for name, _ in choice), [names.index(name) for name, _ in choice], ranks

    return sorted(filter(None, choices), key=cost)


def _at_any_alignment(inputs: ComparisonInput) -> ComparisonInput:
    """The input with outputs that fit every alignment.

    An MLC whose input lags shows each output that much later. Probes are left out, which only allows more.
    """
    moved = inputs.with_outputs(lambda own: own.moved(-_MOST_LAG, _MOST_LAG))
    return replace(moved, recording=replace(moved.recording, probes={}))
