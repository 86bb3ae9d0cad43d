"""With the chip's filter and feature values at hand, finds the first stage of the MLC that differs."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from rig.checks.compare.alignment import Alignment
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.outputs import classes_of
from rig.checks.compare.probes import ProbeTally
from rig.configs.names import feature_names, filter_output_name
from rig.mlc.program import MAX_END_COUNTER, Feature, Filter, Signal


@dataclass(frozen=True)
class ProbePoint:
    """A filter output or feature that the chip can report."""

    identifier: int
    name: str
    stage: str
    unit: Filter | Feature
    reads: Signal
    tally: ProbeTally = field(default_factory=ProbeTally)

    @property
    def wrong(self) -> bool:
        return self.tally.first_window is not None

    def to_json(self) -> dict[str, Any]:
        return {"identifier": self.identifier, "name": self.name, "stage": self.stage, **asdict(self.tally)}


def probed_points(inputs: ComparisonInput, alignment: Alignment) -> list[ProbePoint]:
    """The filter outputs and features that were probed, filters first."""
    found = (point for point in _possible_points(inputs) if point.identifier in alignment.probes)
    return [replace(point, tally=alignment.probes[point.identifier]) for point in found]


def unreported(inputs: ComparisonInput) -> list[str]:
    """The names of the filter outputs and features for which the recording has no value at all."""
    return [point.name for point in _possible_points(inputs) if point.identifier not in inputs.recording.probes]


def first_stage(inputs: ComparisonInput, alignment: Alignment, points: list[ProbePoint]) -> str | None:
    """The first stage that differs: input, filter, feature, tree or meta-classifier.

    None if nothing differs, or too little was probed.
    """
    if wrong := [point for point in points if point.wrong]:
        return "input" if _input_differs(wrong) else wrong[0].stage
    if sum(point.stage == "feature" for point in points) < len(inputs.program.features):
        return None
    for index, judgement in alignment.trees.items():
        if judgement.mismatch.any():
            end = max(inputs.program.trees[index].end_counters)
            window = int(judgement.mismatch.argmax())
            # A meta-classifier can only pass on a result too soon, or hold the last output too long.
            results, outputs = judgement.results[: window + 1], judgement.seen[:window]
            possible = {*classes_of(results[-1:]), *classes_of(outputs[outputs != 0][-1:])}
            shown = classes_of(judgement.seen[window : window + 1])
            if not end or not possible.issuperset(shown):
                return "tree"
            return "tree" if _stays_wrong(alignment, index, window, end) else "meta-classifier"
    return None


def describe_probe_mismatch(inputs: ComparisonInput, alignment: Alignment, points: list[ProbePoint]) -> str:
    window, point = min(
        ((point.tally.first_window, point) for point in points if point.tally.first_window is not None),
        key=lambda found: found[0],
    )
    when, example = f"at {inputs.seconds(alignment.grid.end(window)):.2f} s", point.tally.example
    if not example:
        return f"{when} the chip stopped reporting {point.name}"
    limits = f"{example['low']:.5g} to {example['high']:.5g}"
    worst = f"off by up to {point.tally.worst_ulps} units in the last place"
    return f"{when} the chip gave {example['chip']:.5g} for {point.name} where the emulator gives {limits} ({worst})"


def _possible_points(inputs: ComparisonInput) -> Iterator[ProbePoint]:
    program, layout = inputs.program, inputs.config.layout
    for slot, signal in enumerate(program.signals):
        if signal.filter is not None and signal.sensor in program.used_sensors:
            stage, source = program.filters[signal.filter], Signal(signal.sensor, signal.component)
            yield ProbePoint(layout.signal_address(slot), filter_output_name(stage, signal), "filter", stage, source)
    for index, (feature, name) in enumerate(zip(program.features, feature_names(inputs.config), strict=True)):
        if feature.missing_slot is None:
            yield ProbePoint(layout.feature_address(index), name, "feature", feature, feature.signal)


def _input_differs(wrong: list[ProbePoint]) -> bool:
    """Whether two stages that read a sensor directly are both wrong. The input is then the more likely cause."""
    readers = {
        (point.reads.sensor, point.unit) for point in wrong if point.reads.filter is None and point.tally.differing
    }
    return len(readers) > len({sensor for sensor, _ in readers})


def _stays_wrong(alignment: Alignment, tree: int, window: int, end: int) -> bool:
    """Whether the output stays wrong for longer than any end counter could hold it."""
    following = alignment.trees[tree].mismatch[window : window + MAX_END_COUNTER + 2 - end]
    return len(following) == MAX_END_COUNTER + 2 - end and bool(following.all())
