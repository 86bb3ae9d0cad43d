"""A latched pin: it holds until the status is read, and no longer."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from rig.checks.result import Verdict
from rig.checks.timing.check import Check, first_at, too_few
from rig.checks.timing.data import Evidence, Pulse
from rig.checks.timing.rules import pulse_ticks
from rig.checks.timing.spans import Span
from rig.checks.timing.stored import Read
from rig.recording.pin_events import STATUS
from rig.text import counted, short_time

HOLDS, CLEARS, WHILE_HELD, MODE = "latch holds", "latch clears", "changes while held", "latched"

_SHORTEST_DELAY_PULSES = 1.5


def measure_holds(evidence: Evidence) -> list[Span]:
    """How long each latch that a read ended had been active."""
    if MODE not in evidence.modes:
        return []
    return [
        pulse.end.since(pulse.start)
        for pulse in evidence.pulses.inside(evidence.modes[MODE])
        if _reads(evidence, pulse)
    ]


def check_holds(evidence: Evidence) -> Check:
    ended = evidence.pulses.inside(evidence.modes[MODE])
    early = [pulse for pulse in ended if not _reads(evidence, pulse)]
    if early and all(evidence.output_reads.overlapping(pulse.end) for pulse in early):
        reason = (
            f"{evidence.name} let go {counted(len(early), 'time')} just as the rig read the outputs. That such a read "
            "leaves the latch alone is only inferred."
        )
        return Check(HOLDS, MODE, Verdict.INCONCLUSIVE, reason)
    if early:
        ends = [pulse.end for pulse in early]
        reason = (
            f"Latch released early: {evidence.name} went idle {counted(len(early), 'time')} with no status read, "
            f"{first_at(evidence, ends)}, after {short_time(early[0].end.since(early[0].start).middle)}."
        )
        return Check(HOLDS, MODE, Verdict.FAIL, reason, ends)
    delay = evidence.setup.latch_delay
    begun = [pulse for pulse in evidence.pulses if evidence.modes[MODE].contains(pulse.start)]
    first_reads = (
        (pulse, read)
        for pulse in begun
        for read in evidence.reads.overlapping(Span(pulse.start.latest, pulse.latest))[:1]
    )
    held = [pulse for pulse, read in first_reads if read.latest - pulse.start.earliest >= delay]
    return held_through_delay(evidence, len(held))


def held_through_delay(evidence: Evidence, count: int) -> Check:
    delay, width = evidence.setup.latch_delay, max(pulse_ticks(evidence.config)) / evidence.fit.hz
    if delay < _SHORTEST_DELAY_PULSES * width:
        reason = f"A delay of {short_time(delay)} cannot tell a latch from a pulse of {short_time(width)}; raise it."
        return Check(HOLDS, MODE, Verdict.INCONCLUSIVE, reason)
    if not count:
        return nothing_read(evidence, HOLDS)
    return Check(HOLDS, MODE, Verdict.PASS, f"{counted(count, 'interrupt')} held for {short_time(delay)} until read.")


def nothing_read(evidence: Evidence, name: str) -> Check:
    watched = evidence.modes[MODE]
    if evidence.reads.inside(watched) or not any(change.trees for change in evidence.changes.inside(watched)):
        return too_few(evidence, name, MODE)
    reason = "No latched interrupt was read before the recording ended; record for longer, or lower the latch delay."
    return Check(name, MODE, Verdict.INCONCLUSIVE, reason)


def check_clears(evidence: Evidence) -> Check:
    pulses = evidence.pulses.overlapping(evidence.modes[MODE])
    if stuck := [read for pulse in pulses for read in _unexplained_survivals(evidence, pulse)]:
        reason = (
            f"Latch stuck: {evidence.name} stayed active through {counted(len(stuck), 'status read')}, "
            f"{first_at(evidence, stuck)}."
        )
        return Check(CLEARS, MODE, Verdict.FAIL, reason, stuck)
    cleared = [pulse for pulse in evidence.pulses.inside(evidence.modes[MODE]) if _reads(evidence, pulse)]
    if not cleared:
        return nothing_read(evidence, CLEARS)
    return Check(CLEARS, MODE, Verdict.PASS, f"A status read ended {counted(len(cleared), 'interrupt')}.")


def observe_while_held(evidence: Evidence) -> Check:
    pulses = evidence.pulses.overlapping(evidence.modes[MODE])
    merged = sum(_changes_while_held(evidence, pulse) for pulse in pulses)
    if not merged:
        return Check(WHILE_HELD, MODE, None, "No class changed during a hold; a longer latch delay would show that.")
    again = len(list(replays(evidence)))
    outcome = f"the pin rose again after {counted(again, 'read')}" if again else "none got an edge of its own"
    return Check(WHILE_HELD, MODE, None, f"{counted(merged, 'change')} came while the latch was held, and {outcome}.")


def replays(evidence: Evidence) -> Iterator[Span]:
    """Interrupts that may be for a change during the hold before. That a chip sends none is only inferred."""
    pulses = evidence.pulses.overlapping(evidence.modes[MODE])
    for held, following in pairwise(pulses):
        start = following.start
        prompt = held.end.widened(evidence.leeway).overlaps(start) and not evidence.bursts.overlapping(start)
        if prompt and _changes_while_held(evidence, held):
            yield start


def outputs_may_clear(evidence: Evidence, lost: Sequence[Span]) -> str | None:
    """A latch that was never seen may have been cleared by the rig, unless another is known to have survived that."""
    held = [Span(pulse.start.latest, pulse.end.earliest) for pulse in evidence.pulses.inside(evidence.modes[MODE])]
    held += [
        Span(change.latest + evidence.leeway, read.earliest)
        for before, read in pairwise(evidence.reads)
        if read.value & evidence.setup.trees and evidence.modes[MODE].contains(read)
        for change in evidence.changes.overlapping(Span(before.earliest, read.latest))[-1:]
    ]
    if any(evidence.output_reads.inside(span) for span in held):
        return None
    reach = evidence.leeway + (evidence.setup.latch_delay if evidence.setup.line == STATUS else 0)
    if not all(evidence.output_reads.overlapping(change.widened(reach)) for change in lost):
        return None
    return (
        f"No latch was found for {counted(len(lost), 'change')}, but the rig read the outputs meanwhile, and that this "
        "leaves the latch alone is only inferred; a pin on a Linux GPIO line (type: gpiod) would tell."
    )


def _reads(evidence: Evidence, pulse: Pulse) -> list[Read]:
    """Those that could have ended the pulse."""
    return evidence.reads.overlapping(Span(max(pulse.end.earliest - evidence.leeway, pulse.earliest), pulse.latest))


def _unexplained_survivals(evidence: Evidence, pulse: Pulse) -> list[Read]:
    """The line may outlast a read if another change set it again. So to outlast n reads it needs n + 1 changes."""
    still_set = [read.earliest for read in evidence.reads.overlapping(pulse) if read.value & evidence.setup.trees]
    until = max([pulse.end.earliest - evidence.leeway, *still_set])
    last_pulse_over = evidence.modes[MODE].earliest + 2 * evidence.leeway  # No read shortens one from pulsed mode.
    active = Span(max(pulse.start.latest, last_pulse_over), until)
    reads: list[Read] = []
    for read in evidence.reads.inside(active):
        # One that finds nothing, straight after another, says only that the pin is slower than the register.
        if read.value & evidence.setup.trees or not reads or read.earliest - reads[-1].latest > evidence.leeway:
            reads.append(read)
    for count, read in enumerate(reads, start=1):
        causes = evidence.changes.overlapping(
            Span(pulse.earliest, read.latest + evidence.leeway).widened(evidence.leeway)
        )
        if sum(change.most for change in causes) <= count:
            return reads[count - 1 :]
    return []


def _changes_while_held(evidence: Evidence, pulse: Pulse) -> int:
    after_the_first = max(
        (burst.latest for burst in evidence.bursts.overlapping(pulse.start)), default=pulse.start.latest
    )
    held = Span(after_the_first, pulse.end.latest)
    return sum(bool(change.trees) for change in evidence.changes.overlapping(held)) if held.length > 0 else 0
