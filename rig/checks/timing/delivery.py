"""One interrupt for each change of a measured tree, and none without."""

from rig.checks.result import Verdict
from rig.checks.timing.check import USE_GPIOD, Check, first_at, too_few
from rig.checks.timing.data import Evidence
from rig.checks.timing.latch import outputs_may_clear, replays
from rig.checks.timing.rules import pulse_ticks
from rig.checks.timing.spans import Span
from rig.text import counted, short_time

EACH, NONE_WITHOUT = "one for each change", "none without"

_MOST_UNWATCHED = 0.5
"""The share of the time beyond which a source sees pulses only by luck."""


def check_each_change(evidence: Evidence, mode: str) -> Check:
    """A change that finds the line active already needs no edge of its own."""
    watched, leeway = evidence.modes[mode], evidence.leeway
    width = max(pulse_ticks(evidence.config)) / evidence.fit.hz
    judged = Span(watched.earliest + leeway, watched.latest - leeway - width)
    changes = [change for change in evidence.changes.inside(judged) if change.trees]
    unseen = [change for change in changes if not evidence.pulses.overlapping(change.widened(leeway))]
    missed = [change for change in unseen if not evidence.unwatched.overlapping(change.widened(leeway + width))]
    if missed and mode == "latched" and evidence.setup.polled and (doubt := outputs_may_clear(evidence, missed)):
        return Check(EACH, mode, Verdict.INCONCLUSIVE, doubt)
    if missed:
        return Check(EACH, mode, Verdict.FAIL, _missed(evidence, mode, list(missed), len(changes)), missed)
    if unseen or is_too_coarse(evidence, mode):
        lost = f"{len(unseen):,} of {counted(len(changes), 'change')} showed none"
        return Check(EACH, mode, Verdict.INCONCLUSIVE, too_coarse(evidence, lost if unseen else ""))
    if not any(evidence.starts.overlapping(change.widened(leeway)) for change in changes):
        return too_few(evidence, EACH, mode)
    reason = f"{counted(len(changes), 'change')} of class made {evidence.name} active, or found it so."
    return Check(EACH, mode, Verdict.PASS, reason)


def check_none_without(evidence: Evidence, mode: str) -> Check:
    watched = evidence.modes[mode]
    excused = set(replays(evidence)) if mode == "latched" else set()
    starts = [start for start in evidence.starts.inside(watched) if start not in excused]
    spurious = [start for start in starts if not evidence.bursts.overlapping(start)]
    for burst in evidence.bursts.inside(watched):
        spurious += [start for start in evidence.starts.inside(burst) if start not in excused][burst.most :]
    if spurious:
        spurious.sort(key=lambda start: start.earliest)
        reason = (
            f"Spurious interrupt: in {mode} mode {evidence.name} went active {counted(len(spurious), 'time')} with no "
            f"change of class to explain it, {first_at(evidence, spurious)}."
        )
        return Check(NONE_WITHOUT, mode, Verdict.FAIL, reason, spurious)
    if is_too_coarse(evidence, mode):
        return Check(NONE_WITHOUT, mode, Verdict.INCONCLUSIVE, too_coarse(evidence))
    quiet = watched.length - _time_within(watched, list(evidence.bursts.overlapping(watched)))
    if quiet <= 0:
        return too_few(evidence, NONE_WITHOUT, mode)
    return Check(
        NONE_WITHOUT, mode, Verdict.PASS, f"No interrupt was seen to start in {quiet:.1f} s of steady classes."
    )


def is_too_coarse(evidence: Evidence, mode: str) -> bool:
    watched = evidence.modes[mode]
    return _time_within(watched, evidence.unwatched.overlapping(watched)) > _MOST_UNWATCHED * watched.length


def too_coarse(evidence: Evidence, consequence: str = "") -> str:
    width = short_time(pulse_ticks(evidence.config)[0] / evidence.fit.hz)
    consequence = consequence and f", and {consequence}"
    return f"A pulse of {width} can fall between two polls of {evidence.name}{consequence}; {USE_GPIOD}."


def _time_within(whole: Span, parts: list[Span]) -> float:
    return sum(min(part.latest, whole.latest) - max(part.earliest, whole.earliest) for part in parts)


def _missed(evidence: Evidence, mode: str, missed: list[Span], changes: int) -> str:
    reason = (
        f"Missed interrupt: in {mode} mode {evidence.name} stayed idle for {len(missed):,} of "
        f"{counted(changes, 'change')} of class, {first_at(evidence, missed)}"
    )
    if evidence.setup.polled and mode == "pulsed":
        reason += ", or was active too briefly for polling to see"
    return reason + ("." if any(evidence.pulses) else "; it never moved, so check the wire with `rig doctor`.")
