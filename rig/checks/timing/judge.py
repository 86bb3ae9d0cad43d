"""Applies the checks that fit a capture's source and modes, and gathers them into a result."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from rig.checks.preamble import early_result, with_origin
from rig.checks.result import Outcome, Result, Verdict
from rig.checks.timing import latch
from rig.checks.timing.check import Check
from rig.checks.timing.classes import check_classes
from rig.checks.timing.data import TimingData
from rig.checks.timing.delivery import check_each_change, check_spurious
from rig.checks.timing.latency import measure_latencies, observe_latency
from rig.checks.timing.rules import rows_per_window
from rig.checks.timing.spread import TimeStatistics
from rig.checks.timing.status_bits import check_bits, check_register_latch
from rig.checks.timing.verdict import INFERRED_PULSE, decide_verdict
from rig.checks.timing.width import check_width, expected_width, measure_widths
from rig.checks.timing.wiring import check_pin, check_polarity, unwired
from rig.mlc.assumptions import ASSUMPTIONS, Choices
from rig.mlc.choices import how_to_settle, would_explain
from rig.recording.capture.reader import Capture
from rig.recording.pin_events import STATUS

_OTHER_WIDTH = {"pulse_width": ASSUMPTIONS["pulse_width"].values[-1]}
_LONGEST_LATENCY = {"latency": ASSUMPTIONS["latency"].values[-1]}
_ALTERNATIVES = (_OTHER_WIDTH, _LONGEST_LATENCY, _OTHER_WIDTH | _LONGEST_LATENCY)


@dataclass(frozen=True, eq=False)
class Timing(Outcome):
    """The outcome of a timing measurement."""

    kind = "timing"
    data: TimingData | None = None
    """None where there was nothing to judge."""
    checks: list[Check] = field(default_factory=list)
    spreads: list[TimeStatistics] = field(default_factory=list)
    last_row: int | None = None
    """A row at which a window ends, if the interrupts show one."""


def judge_timing(capture: Capture) -> Timing:
    if (early := _early_result(capture)) is not None:
        return Timing(with_origin(early, capture.recording))
    data = TimingData(capture)
    latencies = measure_latencies(data)
    checks, (classes, needed) = list(_checks(data)), check_classes(data)
    if choice := _explaining_choice(capture, checks):
        checks = [_excused(check, choice) if check.verdict is Verdict.FAIL else check for check in checks]
    checks += [classes, observe_latency(data, latencies)]
    width = TimeStatistics.of("pulse width", expected_width(data), measure_widths(data).values())
    latency = TimeStatistics.of("latency", None, latencies.seconds)
    hold = TimeStatistics.of("latch hold", data.setup.latch_delay, latch.measure_holds(data))
    spreads = [spread for spread in (width, latency, hold) if spread.spans]
    result = replace(_result(data, checks, spreads, {**needed, **choice}), measurements=_measurements(width, latency))
    return Timing(with_origin(result, capture.recording), data, checks, spreads, latencies.last_row)


def _early_result(capture: Capture) -> Result | None:
    origin = capture.recording.origin
    if not origin.fault and not origin.finished:
        reason = "The recording is incomplete: it was interrupted, and edges may be missing."
        return Result(Verdict.ERROR, reason, origin.virtual)
    early = early_result(capture.config, capture.recording)
    if early is None and not (len(capture.readings.values) and len(capture.clock.pairs)):
        return Result(Verdict.INCONCLUSIVE, "The recording holds no reading of the outputs.", origin.virtual)
    return early


def _checks(data: TimingData) -> Iterator[Check]:
    """All checks, causes before their effects, since the first failure gives the reason."""
    return _register_checks(data) if data.setup.line == STATUS else _pin_checks(data)


def _explaining_choice(capture: Capture, checks: list[Check]) -> Choices:
    """The fewest unsettled alternatives under which no check fails. Empty if none failed, or there are none."""
    if not any(check.verdict is Verdict.FAIL for check in checks):
        return {}
    for choice in _ALTERNATIVES:
        if not choice.keys() & capture.recording.origin.settled.keys():
            other = TimingData(replace(capture, recording=capture.recording.assuming(choice)))
            if not any(check.verdict is Verdict.FAIL for check in _checks(other)):
                return choice
    return {}


def _excused(check: Check, choice: Choices) -> Check:
    reason = f"{check.reason} But {would_explain(choice)}. {how_to_settle(choice)}"
    return replace(check, verdict=Verdict.INCONCLUSIVE, reason=reason, excused=True)


def _pin_checks(data: TimingData) -> Iterator[Check]:
    yield check_polarity(data)
    yield check_pin(data)
    if "pulsed" in data.modes:
        yield from _pulsed_checks(data)
    if "latched" in data.modes:
        yield latch.check_clears(data)
        yield latch.check_holds(data)
        yield check_each_change(data, "latched")
        yield check_spurious(data, "latched")
        yield check_bits(data)
        yield latch.observe_while_held(data)


def _register_checks(data: TimingData) -> Iterator[Check]:
    if data.setup.pin != STATUS:
        yield unwired(data)
    if "pulsed" in data.modes:
        yield from (_as_inferred(data, check) for check in _pulsed_checks(data))
    if "latched" in data.modes:
        yield from check_register_latch(data)


def _pulsed_checks(data: TimingData) -> tuple[Check, ...]:
    return check_width(data), check_each_change(data, "pulsed"), check_spurious(data, "pulsed")


def _as_inferred(data: TimingData, check: Check) -> Check:
    """A pulse check that was made on the status register.

    It is inconclusive where the register replaces a pin, and an observation where the user asked for the register.
    """
    verdict = None if data.setup.pin == STATUS else Verdict.INCONCLUSIVE
    reason = check.reason if check.verdict is Verdict.INCONCLUSIVE else f"{check.reason} Only a pin could confirm it."
    return replace(check, verdict=verdict, reason=reason, faults=())


def _result(data: TimingData, checks: list[Check], spreads: list[TimeStatistics], choice: Choices) -> Result:
    setup, capture = data.setup, data.capture
    notes = setup.changed
    if setup.line == STATUS and "pulsed" in data.modes:
        notes += (INFERRED_PULSE,)
    verdict, reason = decide_verdict(data, checks)
    explained = bool(choice) and verdict is Verdict.INCONCLUSIVE
    return Result(
        verdict,
        reason,
        virtual=capture.recording.origin.virtual,
        windows=capture.grid.rows // rows_per_window(data.config),
        changes=sum(change.trees.bit_count() for change in data.watched_changes),
        notes=notes,
        details={
            "pin": setup.line,
            "source": setup.sources[setup.line],
            "polarity": setup.polarity,
            "trees": [tree + 1 for tree in setup.tree_indexes],
            "checks": [{key: getattr(check, key) for key in ("name", "mode", "verdict", "reason")} for check in checks],
            "likely_cause": "assumption" if explained else None,
            "assumptions": dict(choice) if explained else {},
            "timings": [spread.to_json() for spread in spreads],
        },
    )


def _measurements(width: TimeStatistics, latency: TimeStatistics) -> dict[str, float]:
    """The figures for the history. A very uncertain width is left out."""
    medians = {"latency": latency.percentile(50)} if latency.spans else {}
    if width.spans and (median := width.percentile(50)).length < median.middle:
        medians = {"pulse_width": median, **medians}
    figures: dict[str, float] = {}
    for key, median in medians.items():
        figures |= {f"{key}_median_s": median.middle, f"{key}_uncertainty_s": median.length / 2}
    return figures
