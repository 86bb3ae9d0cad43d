"""The latched status register, which shows each tree's interrupt once: to the read that clears it."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from rig.checks.result import Verdict
from rig.checks.timing.changes import Change
from rig.checks.timing.check import Check, first_at
from rig.checks.timing.data import Evidence
from rig.checks.timing.delivery import NONE_WITHOUT
from rig.checks.timing.latch import CLEARS, MODE, WHILE_HELD, held_through_delay, nothing_read, outputs_may_clear
from rig.checks.timing.spans import Span
from rig.checks.timing.stored import Read
from rig.text import counted

_BITS = "status bits"


class _Run(NamedTuple):
    """Reads in a row that found one tree's bit set."""

    reads: list[Read]
    changes: list[Change]
    """Those that could have set it."""
    cleared: bool


def check_bits(evidence: Evidence) -> Check:
    """The read after each change has that tree's bit set."""
    answered = list(_answered(evidence))
    if lost := [change for change, read in answered if change.trees & ~read.value]:
        if doubt := outputs_may_clear(evidence, lost):
            return Check(_BITS, MODE, Verdict.INCONCLUSIVE, doubt)
        reason = (
            f"Missed interrupt: the latched status register lacked the tree's bit after {len(lost):,} of "
            f"{counted(len(answered), 'change')} of class, {first_at(evidence, lost)}."
        )
        return Check(_BITS, MODE, Verdict.FAIL, reason, lost)
    if not answered:
        return nothing_read(evidence, _BITS)
    return Check(_BITS, MODE, Verdict.PASS, f"The status named the right tree for {counted(len(answered), 'change')}.")


def check_register_latch(evidence: Evidence) -> Iterator[Check]:
    """For when no pin is watched. The rig then reads until the bits are gone."""
    runs = [run for tree in evidence.setup.tree_indexes for run in _runs(evidence, 1 << tree)]
    yield _clears(evidence, runs)
    yield check_bits(evidence)
    yield _none_without(evidence, runs)
    delay = evidence.setup.latch_delay
    held = {
        read
        for change, read in _answered(evidence)
        if change.trees & read.value and read.latest - change.earliest >= delay
    }
    yield held_through_delay(evidence, len(held))
    merged = sum(max(sum(bool(change.trees) for change in run.changes) - len(run.reads), 0) for run in runs)
    yield Check(WHILE_HELD, MODE, None, f"{counted(merged, 'change')} shared a status bit with an earlier one.")


def _clears(evidence: Evidence, runs: list[_Run]) -> Check:
    unexplained = {read for run in runs for read in _beyond_its_changes(evidence, run)}
    if stuck := sorted(unexplained, key=lambda read: read.earliest):
        reason = (
            f"Latch stuck: a status bit was still set in {counted(len(stuck), 'read')} after the one that should have "
            f"cleared it, {first_at(evidence, stuck)}."
        )
        return Check(CLEARS, MODE, Verdict.FAIL, reason, stuck)
    if not (cleared := sum(run.cleared for run in runs)):
        return nothing_read(evidence, CLEARS)
    return Check(CLEARS, MODE, Verdict.PASS, f"A read cleared a status bit {counted(cleared, 'time')}.")


def _beyond_its_changes(evidence: Evidence, run: _Run) -> list[Read]:
    for count, read in enumerate(run.reads[1:], start=2):
        if sum(change.most for change in run.changes if change.earliest <= read.latest + evidence.leeway) < count:
            return run.reads[count - 1 :]
    return []


def _none_without(evidence: Evidence, runs: list[_Run]) -> Check:
    if spurious := [run.reads[0] for run in runs if not run.changes]:
        reason = (
            f"Spurious interrupt: a status bit was set {counted(len(spurious), 'time')} with no change of its tree, "
            f"{first_at(evidence, spurious)}."
        )
        return Check(NONE_WITHOUT, MODE, Verdict.FAIL, reason, spurious)
    if not runs:
        return nothing_read(evidence, NONE_WITHOUT)
    return Check(NONE_WITHOUT, MODE, Verdict.PASS, "Every status bit that was read had a change behind it.")


def _reads(evidence: Evidence) -> list[Read]:
    """From the one that began the mode."""
    watched = evidence.modes[MODE]
    return [read for read in evidence.reads if read.latest <= watched.earliest][-1:] + evidence.reads.inside(watched)


def _answered(evidence: Evidence) -> Iterator[tuple[Change, Read]]:
    for before, read in pairwise(_reads(evidence)):
        between = Span(before.latest, read.earliest).widened(-evidence.leeway)
        yield from ((change, read) for change in evidence.changes.inside(between) if change.trees)


def _runs(evidence: Evidence, bit: int) -> Iterator[_Run]:
    reads = _reads(evidence)
    clear = [index for index, read in enumerate(reads) if not index or not read.value & bit]
    for before, after in pairwise([*clear, len(reads)]):
        if run := reads[before + 1 : after]:
            near = evidence.changes.overlapping(Span(reads[before].earliest, run[-1].latest).widened(evidence.leeway))
            own = [change for change in near if change.trees & bit or change.most > change.trees.bit_count()]
            yield _Run(run, own, after < len(reads))
