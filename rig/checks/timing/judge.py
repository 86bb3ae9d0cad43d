"""Applies the rules that fit a capture's source and modes, and weighs them into one verdict."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from rig.checks.result import Result, Verdict
from rig.checks.timing import latch
from rig.checks.timing.check import MORE_CHANGES, Check
from rig.checks.timing.delivery import check_each_change, check_none_without
from rig.checks.timing.evidence import Evidence
from rig.checks.timing.latency import measure_latencies, observe_latency
from rig.checks.timing.rules import lay_still
from rig.checks.timing.spread import Spread
from rig.checks.timing.status_bits import check_bits, check_register_latch
from rig.checks.timing.width import check_width, expected_width, measure_widths
from rig.checks.timing.wiring import check_pin, check_polarity, unwired
from rig.checks.timing.words import counted
from rig.recording.capture import Capture
from rig.recording.pin_events import STATUS

_FEWEST_CHANGES = 2
_INFERRED_PULSE = "That a status bit lasts as long as the pulse is only inferred."


@dataclass(frozen=True, eq=False)
class Timing:
    result: Result
    evidence: Evidence | None = None
    """None where there was nothing to judge."""
    checks: list[Check] = field(default_factory=list)
    spreads: list[Spread] = field(default_factory=list)
    last_row: int | None = None
    """A row at which a window ends, if the interrupts tell."""


def judge_timing(capture: Capture) -> Timing:
    origin = capture.recording.origin
    if origin.fault or not origin.finished:
        cause = origin.fault or "it was interrupted, and edges may be missing."
        return Timing(Result(Verdict.ERROR, f"The recording is not whole: {cause}", origin.virtual))
    if not (capture.grid.rows and len(capture.readings.values) and len(capture.clock.pairs)):
        return Timing(Result(Verdict.INCONCLUSIVE, "The recording holds no samples.", origin.virtual))
    evidence = Evidence(capture)
    latencies = measure_latencies(evidence)
    checks = [*_checks(evidence), observe_latency(evidence, latencies)]
    spreads = [
        Spread.of("pulse width", expected_width(evidence), measure_widths(evidence).values()),
        Spread.of("latency", None, latencies.seconds),
        Spread.of("latch hold", evidence.setup.latch_delay, latch.measure_holds(evidence)),
    ]
    spreads = [spread for spread in spreads if spread.spans]
    return Timing(_result(evidence, checks, spreads), evidence, checks, spreads, latencies.last_row)


def _checks(evidence: Evidence) -> Iterator[Check]:
    """A cause comes before its effects, since the first failure gives the reason."""
    setup, pulsed, latched = evidence.setup, "pulsed" in evidence.modes, "latched" in evidence.modes
    if setup.line == STATUS:
        yield from [unwired(evidence)] * (setup.pin != STATUS)
        yield from (_as_inferred(evidence, check) for check in _pulsed_checks(evidence)) if pulsed else ()
        yield from check_register_latch(evidence) if latched else ()
        return
    yield from (check_polarity(evidence), check_pin(evidence))
    yield from _pulsed_checks(evidence) if pulsed else ()
    if latched:
        yield from (latch.check_clears(evidence), latch.check_holds(evidence))
        yield from (check_each_change(evidence, "latched"), check_none_without(evidence, "latched"))
        yield from (check_bits(evidence), latch.observe_while_held(evidence))


def _pulsed_checks(evidence: Evidence) -> tuple[Check, ...]:
    return check_width(evidence), check_each_change(evidence, "pulsed"), check_none_without(evidence, "pulsed")


def _as_inferred(evidence: Evidence, check: Check) -> Check:
    """Standing in for a pin, the register leaves the question open. Asked for by name, it is simply observed."""
    verdict = None if evidence.setup.pin == STATUS else Verdict.INCONCLUSIVE
    reason = check.reason if check.verdict is Verdict.INCONCLUSIVE else f"{check.reason} Only a pin could confirm it."
    return replace(check, verdict=verdict, reason=reason, faults=())


def _result(evidence: Evidence, checks: list[Check], spreads: list[Spread]) -> Result:
    setup, capture = evidence.setup, evidence.capture
    changes = [change for span in evidence.modes.values() for change in evidence.changes.inside(span) if change.trees]
    measurements = dict(figure for spread in spreads for figure in _figures(spread))
    if capture.clock.error is not None:
        measurements["clock_error"] = capture.clock.error
    return Result(
        *_weigh(evidence, checks),
        virtual=capture.recording.origin.virtual,
        windows=capture.grid.rows // (evidence.config.program.window * evidence.config.rows_per_sample),
        changes=sum(change.trees.bit_count() for change in changes),
        notes=(*setup.changed, *[_INFERRED_PULSE] * (setup.line == STATUS and "pulsed" in evidence.modes)),
        measurements=measurements,
        details={
            "pin": setup.line,
            "source": setup.sources[setup.line],
            "polarity": "low" if setup.active_low else "high",
            "trees": [tree + 1 for tree in range(8) if setup.trees >> tree & 1],
            "checks": [{key: getattr(check, key) for key in ("name", "mode", "verdict", "reason")} for check in checks],
            "timings": [spread.to_json() for spread in spreads],
        },
    )


def _figures(spread: Spread) -> Iterator[tuple[str, float]]:
    """For history to follow, so not the hold, which the rig sets, nor a width that is mostly doubt."""
    median, key = spread.percentile(50), spread.name.replace(" ", "_")
    if spread.name == "latency" or (spread.name == "pulse width" and median.length < median.middle):
        yield f"{key}_median_s", median.middle
        yield f"{key}_uncertainty_s", median.length / 2


def _weigh(evidence: Evidence, checks: list[Check]) -> tuple[Verdict, str]:
    if failed := [check for check in checks if check.verdict is Verdict.FAIL]:
        return Verdict.FAIL, failed[0].reason
    after_start_up = {
        mode: sum(bool(change.trees) and not change.starting for change in evidence.changes.inside(span))
        for mode, span in evidence.modes.items()
    }
    if (total := sum(after_start_up.values())) < _FEWEST_CHANGES:
        seen = "changed only once" if total else "never changed"
        return Verdict.INCONCLUSIVE, f"Once the MLC had started, the class {seen}; {MORE_CHANGES}."
    if lay_still(evidence.capture.recording):
        return Verdict.INCONCLUSIVE, f"The board lay still, so only noise changed the class; {MORE_CHANGES}."
    judged = [check for check in checks if check.verdict]
    if open_ended := [check for check in judged if check.verdict is Verdict.INCONCLUSIVE]:
        # A pin that was never seen active is explained by whichever rule found the source too coarse.
        reason = next(
            (check for check in open_ended if check.mode or evidence.setup.line == STATUS), open_ended[0]
        ).reason
        return Verdict.INCONCLUSIVE, reason
    if not judged:
        return Verdict.INCONCLUSIVE, f"{_INFERRED_PULSE} Measure latched mode, or wire a pin."
    if evidence.setup.line == STATUS:
        return Verdict.PASS, "The status register latched and cleared as it should; the pins were not checked."
    modes, polarity = " and ".join(evidence.modes), "low" if evidence.setup.active_low else "high"
    return Verdict.PASS, (
        f"{evidence.name}, active {polarity}, behaved as ST describes in {modes} mode, "
        f"over {counted(total, 'change')} of class after start-up."
    )
