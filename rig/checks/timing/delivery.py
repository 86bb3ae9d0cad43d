"""Checks that each change of a measured tree raises an interrupt, and that nothing else does."""

from rig.checks.result import Verdict
from rig.checks.timing.check import USE_GPIOD, Check, first_at, too_few
from rig.checks.timing.data import TimingData
from rig.checks.timing.latch import outputs_may_clear, replays
from rig.checks.timing.names import CheckName
from rig.checks.timing.spans import Span
from rig.recording.pin_events import InterruptMode
from rig.text import counted, short_time

_MOST_UNWATCHED = 0.5
"""The share of the time beyond which a source sees pulses only by luck."""


def check_each_change(data: TimingData, mode: InterruptMode) -> Check:
    """Check for missed interrupts. A change that finds the line active already needs no edge of its own."""
    watched, mlc_period = data.modes[mode], data.mlc_period
    width = data.pulse.longest / data.fit.hz
    judged = Span(watched.earliest + mlc_period, watched.latest - mlc_period - width)
    changes = [change for change in data.changes.inside(judged) if change.trees]
    unseen = [change for change in changes if not data.pulses.overlapping(change.widened(mlc_period))]
    missed = [change for change in unseen if not data.unwatched.overlapping(change.widened(mlc_period + width))]
    if missed and mode == "latched" and data.setup.polled and (reason := outputs_may_clear(data, missed)):
        return Check(CheckName.NONE_MISSED, mode, Verdict.INCONCLUSIVE, reason)
    if missed:
        return Check(CheckName.NONE_MISSED, mode, Verdict.FAIL, _missed(data, mode, list(missed), len(changes)), missed)
    if unseen or is_too_coarse(data, mode):
        lost = f"{len(unseen):,} of {counted(len(changes), 'change')} showed no pulse"
        return Check(CheckName.NONE_MISSED, mode, Verdict.INCONCLUSIVE, too_coarse(data, lost if unseen else ""))
    if not any(data.starts.overlapping(change.widened(mlc_period)) for change in changes):
        return too_few(data, CheckName.NONE_MISSED, mode)
    reason = f"{counted(len(changes), 'change')} of class made {data.name} active, or came while it was active."
    return Check(CheckName.NONE_MISSED, mode, Verdict.PASS, reason)


def check_spurious(data: TimingData, mode: InterruptMode) -> Check:
    watched = data.modes[mode]
    excused = set(replays(data)) if mode == "latched" else set()
    starts = [start for start in data.starts.inside(watched) if start not in excused]
    spurious = [start for start in starts if not data.bursts.overlapping(start)]
    for burst in data.bursts.inside(watched):
        spurious += [start for start in data.starts.inside(burst) if start not in excused][burst.most :]
    if spurious:
        spurious.sort(key=lambda start: start.earliest)
        reason = (
            f"Spurious interrupt: in {mode} mode {data.name} went active {counted(len(spurious), 'time')} with no "
            f"change of class to explain it, {first_at(data, spurious)}."
        )
        return Check(CheckName.NONE_SPURIOUS, mode, Verdict.FAIL, reason, spurious)
    if is_too_coarse(data, mode):
        return Check(CheckName.NONE_SPURIOUS, mode, Verdict.INCONCLUSIVE, too_coarse(data))
    quiet = watched.length - _time_within(watched, list(data.bursts.overlapping(watched)))
    if quiet <= 0:
        return too_few(data, CheckName.NONE_SPURIOUS, mode)
    return Check(
        CheckName.NONE_SPURIOUS,
        mode,
        Verdict.PASS,
        f"No interrupt was seen to start in {quiet:.1f} s of steady classes.",
    )


def is_too_coarse(data: TimingData, mode: InterruptMode) -> bool:
    watched = data.modes[mode]
    return _time_within(watched, data.unwatched.overlapping(watched)) > _MOST_UNWATCHED * watched.length


def too_coarse(data: TimingData, consequence: str = "") -> str:
    width = short_time(data.pulse.expected / data.fit.hz)
    consequence = consequence and f", and {consequence}"
    return f"A pulse of {width} can fall between two polls of {data.name}{consequence}; {USE_GPIOD}."


def _time_within(whole: Span, parts: list[Span]) -> float:
    return sum(min(part.latest, whole.latest) - max(part.earliest, whole.earliest) for part in parts)


def _missed(data: TimingData, mode: InterruptMode, missed: list[Span], changes: int) -> str:
    reason = (
        f"Missed interrupt: in {mode} mode {data.name} stayed idle for {len(missed):,} of "
        f"{counted(changes, 'change')} of class, {first_at(data, missed)}"
    )
    if data.setup.polled and mode == "pulsed":
        reason += ", or was active too briefly for polling to see"
    return reason + ("." if any(data.pulses) else "; its level never changed, so check the wire with `rig doctor`.")
