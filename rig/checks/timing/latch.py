"""Checks that a latched pin stays active until the status is read, and no longer."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from rig.checks.result import Verdict
from rig.checks.timing.check import Check, first_at, too_few
from rig.checks.timing.data import Pulse, TimingData
from rig.checks.timing.names import CheckName
from rig.checks.timing.spans import Span
from rig.checks.timing.stored import TimedRead
from rig.mlc.choices import how_to_settle
from rig.recording.pin_events import STATUS, InterruptMode
from rig.text import counted, short_time

MODE: InterruptMode = "latched"

_SHORTEST_DELAY_PULSES = 1.5


def measure_holds(data: TimingData) -> list[Span]:
    """How long each latch that a read ended had been active."""
    if MODE not in data.modes:
        return []
    return [pulse.end.since(pulse.start) for pulse in data.pulses.inside(data.modes[MODE]) if _reads(data, pulse)]


def check_holds(data: TimingData) -> Check:
    ended = data.pulses.inside(data.modes[MODE])
    early = [pulse for pulse in ended if not _reads(data, pulse)]
    if reason := _cleared_by_outputs(data):
        return Check(CheckName.LATCH_HOLDS, MODE, Verdict.INCONCLUSIVE, reason)
    if early:
        ends = [pulse.end for pulse in early]
        reason = (
            f"Latch released early: {data.name} went idle {counted(len(early), 'time')} with no status read, "
            f"{first_at(data, ends)}, after {short_time(early[0].end.since(early[0].start).middle)}."
        )
        return Check(CheckName.LATCH_HOLDS, MODE, Verdict.FAIL, reason, ends)
    delay = data.setup.latch_delay
    begun = [pulse for pulse in data.pulses if data.modes[MODE].contains(pulse.start)]
    first_reads = (
        (pulse, read) for pulse in begun for read in data.reads.overlapping(Span(pulse.start.latest, pulse.latest))[:1]
    )
    held = [pulse for pulse, read in first_reads if read.latest - pulse.start.earliest >= delay]
    return held_through_delay(data, len(held))


def held_through_delay(data: TimingData, count: int) -> Check:
    delay, width = data.setup.latch_delay, data.pulse.longest / data.fit.hz
    if delay < _SHORTEST_DELAY_PULSES * width:
        reason = f"A delay of {short_time(delay)} cannot tell a latch from a pulse of {short_time(width)}; raise it."
        return Check(CheckName.LATCH_HOLDS, MODE, Verdict.INCONCLUSIVE, reason)
    if not count:
        return nothing_read(data, CheckName.LATCH_HOLDS)
    return Check(
        CheckName.LATCH_HOLDS,
        MODE,
        Verdict.PASS,
        f"{counted(count, 'interrupt')} held for {short_time(delay)} until read.",
    )


def nothing_read(data: TimingData, name: CheckName) -> Check:
    watched = data.modes[MODE]
    if reason := _cleared_by_outputs(data):
        return Check(name, MODE, Verdict.INCONCLUSIVE, reason)
    if data.reads.inside(watched) or not any(change.trees for change in data.changes.inside(watched)):
        return too_few(data, name, MODE)
    reason = "No latched interrupt was read before the recording ended; record for longer, or lower the latch delay."
    return Check(name, MODE, Verdict.INCONCLUSIVE, reason)


def check_clears(data: TimingData) -> Check:
    pulses = data.pulses.overlapping(data.modes[MODE])
    if stuck := [read for pulse in pulses for read in _reads_that_did_not_clear(data, pulse)]:
        reason = (
            f"Latch stuck: {data.name} stayed active through {counted(len(stuck), 'status read')}, "
            f"{first_at(data, stuck)}."
        )
        return Check(CheckName.LATCH_CLEARS, MODE, Verdict.FAIL, reason, stuck)
    cleared = [pulse for pulse in data.pulses.inside(data.modes[MODE]) if _reads(data, pulse)]
    if not cleared:
        return nothing_read(data, CheckName.LATCH_CLEARS)
    return Check(
        CheckName.LATCH_CLEARS, MODE, Verdict.PASS, f"A status read ended {counted(len(cleared), 'interrupt')}."
    )


def observe_while_held(data: TimingData) -> Check:
    pulses = data.pulses.overlapping(data.modes[MODE])
    merged = sum(_changes_while_held(data, pulse) for pulse in pulses)
    if not merged:
        return Check(
            CheckName.WHILE_LATCHED,
            MODE,
            None,
            "No class changed while the interrupt was latched; try a longer latch delay.",
        )
    again = len(list(replays(data)))
    outcome = f"the pin rose again after {counted(again, 'read')}" if again else "none got an edge of its own"
    return Check(
        CheckName.WHILE_LATCHED,
        MODE,
        None,
        f"{counted(merged, 'change')} came while the latch was held, and {outcome}.",
    )


def replays(data: TimingData) -> Iterator[Span]:
    """Interrupts that may be for a change during the previous latch. It is only inferred that a chip sends none."""
    pulses = data.pulses.overlapping(data.modes[MODE])
    for held, following in pairwise(pulses):
        start = following.start
        prompt = held.end.widened(data.mlc_period).overlaps(start) and not data.bursts.overlapping(start)
        if prompt and _changes_while_held(data, held):
            yield start


def outputs_may_clear(data: TimingData, lost: Sequence[Span]) -> str | None:
    """The reason, if the rig's own output reads may have cleared the latches that were not seen.

    None if another latch is known to have stayed set through such a read.
    """
    held = [Span(pulse.start.latest, pulse.end.earliest) for pulse in data.pulses.inside(data.modes[MODE])]
    held += [
        Span(change.latest + data.mlc_period, read.earliest)
        for before, read in pairwise(data.reads)
        if read.value & data.setup.trees and data.modes[MODE].contains(read)
        for change in data.changes.overlapping(Span(before.earliest, read.latest))[-1:]
    ]
    if not _outputs_could_clear(data) or any(data.output_reads.inside(span) for span in held):
        return None
    reach = data.mlc_period + (data.setup.latch_delay if data.setup.line == STATUS else 0)
    if not all(data.output_reads.overlapping(change.widened(reach)) for change in lost):
        return None
    return (
        f"No latch was found for {counted(len(lost), 'change')}, but the rig read the outputs in that time. It is "
        "only inferred that such a read does not clear the latch; to check, use a Linux GPIO line (type: gpiod)."
    )


def _cleared_by_outputs(data: TimingData) -> str | None:
    """The reason, if every latch that ended without a status read did so as the rig read the outputs."""
    early = [pulse for pulse in data.pulses.inside(data.modes[MODE]) if not _reads(data, pulse)]
    if not early or not _outputs_could_clear(data) or not all(data.output_reads.overlapping(p.end) for p in early):
        return None
    said = f"{data.name} went idle {counted(len(early), 'time')} just as the rig read the outputs."
    if data.capture.recording.origin.assumptions.latch_clear == "outputs":
        return f"{said} That clears this chip's latch, so latched mode cannot be measured; use --mode pulsed."
    advice = how_to_settle({"latch_clear": "outputs"})
    return f"{said} It is only inferred that such a read does not clear the latch. {advice}"


def _outputs_could_clear(data: TimingData) -> bool:
    return data.capture.recording.origin.settled.get("latch_clear") != "status"


def _reads(data: TimingData, pulse: Pulse) -> list[TimedRead]:
    """The status reads that could have ended the pulse."""
    return data.reads.overlapping(Span(max(pulse.end.earliest - data.mlc_period, pulse.earliest), pulse.latest))


def _reads_that_did_not_clear(data: TimingData, pulse: Pulse) -> list[TimedRead]:
    """The reads that should have cleared the latch and did not.

    Another change may set the line again, so n reads are explained by n + 1 changes.
    """
    still_set = [read.earliest for read in data.reads.overlapping(pulse) if read.value & data.setup.trees]
    until = max([pulse.end.earliest - data.mlc_period, *still_set])
    last_pulse_over = data.modes[MODE].earliest + 2 * data.mlc_period  # No read shortens one from pulsed mode.
    active = Span(max(pulse.start.latest, last_pulse_over), until)
    reads: list[TimedRead] = []
    for read in data.reads.inside(active):
        # One that finds nothing, straight after another, says only that the pin is slower than the register.
        if read.value & data.setup.trees or not reads or read.earliest - reads[-1].latest > data.mlc_period:
            reads.append(read)
    for count, read in enumerate(reads, start=1):
        causes = data.changes.overlapping(Span(pulse.earliest, read.latest + data.mlc_period).widened(data.mlc_period))
        if sum(change.most for change in causes) <= count:
            return reads[count - 1 :]
    return []


def _changes_while_held(data: TimingData, pulse: Pulse) -> int:
    after_the_first = max((burst.latest for burst in data.bursts.overlapping(pulse.start)), default=pulse.start.latest)
    held = Span(after_the_first, pulse.end.latest)
    return sum(bool(change.trees) for change in data.changes.overlapping(held)) if held.length > 0 else 0
