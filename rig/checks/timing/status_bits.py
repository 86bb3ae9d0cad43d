"""Checks the latched status register. It shows each tree's interrupt once, to the read that clears it."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from rig.checks.result import Verdict
from rig.checks.timing.changes import ClassChange
from rig.checks.timing.check import Check, first_at
from rig.checks.timing.data import TimingData
from rig.checks.timing.latch import MODE, held_through_delay, nothing_read, outputs_may_clear
from rig.checks.timing.names import CheckName
from rig.checks.timing.spans import Span
from rig.checks.timing.stored import TimedRead
from rig.text import counted
from rig_drivers.chips.common import MAX_TREES


class _SetBit(NamedTuple):
    """Reads in a row that found one tree's bit set."""

    reads: list[TimedRead]
    changes: list[ClassChange]
    """Those that could have set it."""
    cleared: bool


def check_bits(data: TimingData) -> Check:
    """Check that the read after each change has that tree's bit set."""
    answered = list(_answered(data))
    if lost := [change for change, read in answered if change.trees & ~read.value]:
        if reason := outputs_may_clear(data, lost):
            return Check(CheckName.STATUS_BITS, MODE, Verdict.INCONCLUSIVE, reason)
        reason = (
            f"Missed interrupt: the latched status register lacked the tree's bit after {len(lost):,} of "
            f"{counted(len(answered), 'change')} of class, {first_at(data, lost)}."
        )
        return Check(CheckName.STATUS_BITS, MODE, Verdict.FAIL, reason, lost)
    if not answered:
        return nothing_read(data, CheckName.STATUS_BITS)
    # A bit is seen once, however many changes of its tree came before the read.
    seen = len({(read, tree) for change, read in answered for tree in range(MAX_TREES) if change.trees >> tree & 1})
    reason = f"The status named the right tree for {counted(seen, 'change')}."
    if shared := sum(change.trees.bit_count() for change, _ in answered) - seen:
        reason += f" {shared:,} more shared a read with those, so their bits were not seen."
    return Check(CheckName.STATUS_BITS, MODE, Verdict.PASS, reason)


def check_register_latch(data: TimingData) -> Iterator[Check]:
    """The latch checks for when no pin is watched. The rig then reads the status until its bits are clear."""
    runs = [run for tree in data.setup.tree_indexes for run in _runs(data, 1 << tree)]
    yield _clears(data, runs)
    yield check_bits(data)
    yield _check_spurious(data, runs)
    delay = data.setup.latch_delay
    held = {
        read for change, read in _answered(data) if change.trees & read.value and read.latest - change.earliest >= delay
    }
    yield held_through_delay(data, len(held))
    merged = sum(max(sum(bool(change.trees) for change in run.changes) - len(run.reads), 0) for run in runs)
    yield Check(
        CheckName.WHILE_LATCHED, MODE, None, f"{counted(merged, 'change')} shared a status bit with an earlier one."
    )


def _clears(data: TimingData, runs: list[_SetBit]) -> Check:
    unexplained = {read for run in runs for read in _beyond_its_changes(data, run)}
    if stuck := sorted(unexplained, key=lambda read: read.earliest):
        reason = (
            f"Latch stuck: a status bit was still set in {counted(len(stuck), 'read')} after the one that should have "
            f"cleared it, {first_at(data, stuck)}."
        )
        return Check(CheckName.LATCH_CLEARS, MODE, Verdict.FAIL, reason, stuck)
    if not (cleared := sum(run.cleared for run in runs)):
        return nothing_read(data, CheckName.LATCH_CLEARS)
    return Check(CheckName.LATCH_CLEARS, MODE, Verdict.PASS, f"A read cleared a status bit {counted(cleared, 'time')}.")


def _beyond_its_changes(data: TimingData, run: _SetBit) -> list[TimedRead]:
    for count, read in enumerate(run.reads[1:], start=2):
        if sum(change.most for change in run.changes if change.earliest <= read.latest + data.mlc_period) < count:
            return run.reads[count - 1 :]
    return []


def _check_spurious(data: TimingData, runs: list[_SetBit]) -> Check:
    if spurious := [run.reads[0] for run in runs if not run.changes]:
        reason = (
            f"Spurious interrupt: a status bit was set {counted(len(spurious), 'time')} with no change of its tree, "
            f"{first_at(data, spurious)}."
        )
        return Check(CheckName.NONE_SPURIOUS, MODE, Verdict.FAIL, reason, spurious)
    if not runs:
        return nothing_read(data, CheckName.NONE_SPURIOUS)
    return Check(
        CheckName.NONE_SPURIOUS, MODE, Verdict.PASS, "Every status bit that was read followed a change of class."
    )


def _reads(data: TimingData) -> list[TimedRead]:
    """The status reads in latched mode, from the one that began it."""
    watched = data.modes[MODE]
    return [read for read in data.reads if read.latest <= watched.earliest][-1:] + data.reads.inside(watched)


def _answered(data: TimingData) -> Iterator[tuple[ClassChange, TimedRead]]:
    for before, read in pairwise(_reads(data)):
        between = Span(before.latest, read.earliest).widened(-data.mlc_period)
        yield from ((change, read) for change in data.changes.inside(between) if change.trees)


def _runs(data: TimingData, bit: int) -> Iterator[_SetBit]:
    reads = _reads(data)
    clear = [index for index, read in enumerate(reads) if not index or not read.value & bit]
    for before, after in pairwise([*clear, len(reads)]):
        if run := reads[before + 1 : after]:
            near = data.changes.overlapping(Span(reads[before].earliest, run[-1].latest).widened(data.mlc_period))
            own = [change for change in near if change.trees & bit or change.most > change.trees.bit_count()]
            yield _SetBit(run, own, after < len(reads))
