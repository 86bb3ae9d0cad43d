"""Why a recording without a mismatch is too little for a pass, and what to do about it."""

import math

from rig.checks.compare.counts import FEW_UNOBSERVED
from rig.checks.compare.findings import Findings
from rig.checks.compare.lateness import late_chip_fits_any_phase
from rig.checks.compare.other_chips import bypass_fits, other_window_that_fits
from rig.checks.compare.outputs import classes_of
from rig.mlc.bounds.decisions import is_single
from rig.recording.auto_plan import AutoPlan
from rig.text import counted

_FEWEST_CHANGES = 2
_ROUND_SECONDS = (5, 10, 20, 30)
_READ_FASTER = "Read the output more often or over a faster bus, or use a longer window."


def too_little_evidence(findings: Findings) -> str | None:
    for tree, coverage in findings.coverage.items():
        if coverage.changes < _FEWEST_CHANGES:
            return _too_few_windows(findings) or _too_few_changes(findings, tree)
    return _large_fault_that_fits(findings)


def _too_few_windows(findings: Findings) -> str | None:
    counts = findings.counts
    total = findings.windows + counts.settling + counts.unobserved
    if counts.unobserved > max(findings.windows, FEW_UNOBSERVED):
        unread = f"{counts.unobserved:,} of {counted(total, 'window')}"
        return f"No reading of the output could be assigned to {unread}. {_READ_FASTER}"
    longer = f"record for {_seconds_needed(findings)} s."
    if (settling := min(counts.depend_on_history, total)) >= max(total / 2, 1):
        return f"{settling:,} of {counted(total, 'window')} {_were(settling)} still settling; {longer}"
    if findings.windows <= _FEWEST_CHANGES + (slowest := _settling_windows(findings)):
        only = f"Only {counted(findings.decided, 'window')} {_were(findings.decided)} decided"
        return f"{only}, and settling after a change can take {slowest}; {longer}" if slowest else f"{only}; {longer}"
    return None


def _too_few_changes(findings: Findings, index: int) -> str:
    inputs, judgement, coverage = findings.inputs, findings.alignment.trees[index], findings.coverage[index]
    tree, compared = inputs.program.trees[index], findings.counts.compared
    output = "The output" if len(inputs.program.trees) == 1 else f"The output of tree {index + 1}"
    if len(tree.results) == 1:
        return f"{output} can never change, since every leaf has the same class. Give the tree a second class."
    marginal = int((compared & ~judgement.agreed).sum())
    if not coverage.classes_seen or (marginal and findings.counts.changes_by_tree[index] >= _FEWEST_CHANGES):
        share = f"{marginal:,} of {counted(findings.windows, 'window')}"
        return f"{output} is marginal in {share}, so too few changes are certain. " + _more_changes(
            findings, "Move the board so that its features are far from the thresholds"
        )
    decided = counted(int((compared & judgement.agreed).sum()), "window")
    if coverage.changes:
        return (
            f"{output} changed only once in {decided}, which is too little to check the window length. "
            + _more_changes(findings, "Record more changes of class")
        )
    never = f"{output} never changed from {inputs.config.label(index, coverage.classes_seen[0])} in {decided}"
    if len(classes_of(judgement.results[compared & is_single(judgement.results)])) > 1 and any(tree.end_counters):
        hold = math.ceil((max(tree.end_counters) + 2) * inputs.config.window_seconds)
        return f"{never}: no other result lasted long enough to pass the meta-classifier. " + _more_changes(
            findings, f"Hold each class for {hold} s"
        )
    return f"{never}. {_more_changes(findings, 'Move the board')}"


def _large_fault_that_fits(findings: Findings) -> str | None:
    inputs = findings.inputs
    read_too_slowly = findings.counts.unobserved > FEW_UNOBSERVED or inputs.late_rows >= inputs.rows_per_window / 2
    remedy = (
        _READ_FASTER if read_too_slowly else _more_changes(findings, "Record more changes of class, at uneven times")
    )
    for windows, word in ((1, "late"), (-1, "early")):
        if late_chip_fits_any_phase(inputs, windows):
            return f"A chip whose results come a window {word} would fit the recording too. {remedy}"
    if length := other_window_that_fits(inputs):
        other = f"A window of {counted(length, 'sample')}, not {inputs.program.window},"
        return f"{other} would fit the recording too. {remedy}"
    for tree in inputs.trees:
        if bypass_fits(inputs, findings.alignment, tree):
            return f"A chip that bypasses the meta-classifier of tree {tree + 1} would fit the recording too. {remedy}"
    return None


def _more_changes(findings: Findings, by_hand: str) -> str:
    inputs = findings.inputs
    if (auto := AutoPlan.of(inputs.recording)) is None:
        return f"{by_hand}, or record with --stimulus auto."
    if auto.seconds > inputs.seconds(inputs.recording.rows):
        return f"Record for {_seconds_needed(findings)} s, so that the auto stimulus can play more of its patterns."
    return f"The self-test cannot reach more in this position. {by_hand}, or put the board in another position."


def _seconds_needed(findings: Findings) -> int:
    """The length of recording to advise: enough to settle, and for a few classes to pass the meta-classifier.

    It is rounded up, and longer than this recording.
    """
    inputs, settling = findings.inputs, _settling_windows(findings)
    windows = settling + (_FEWEST_CHANGES + 1) * (settling + 2)
    seconds = max(windows * inputs.config.window_seconds, 2 * inputs.seconds(inputs.recording.rows))
    return next((whole for whole in _ROUND_SECONDS if whole >= seconds), 60 * math.ceil(seconds / 60))


def _settling_windows(findings: Findings) -> int:
    """The windows that the filters and the slowest meta-classifier need to settle."""
    return findings.inputs.history + findings.inputs.program.longest_end_counter


def _were(count: int) -> str:
    return "was" if count == 1 else "were"
