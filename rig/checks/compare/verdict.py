"""Decides a comparison's verdict: first what fails it, then whether there was enough to pass it."""

from rig.checks.compare.counts import FEW_UNOBSERVED
from rig.checks.compare.evidence import too_little_evidence
from rig.checks.compare.findings import Findings
from rig.checks.compare.stages import describe_probe_mismatch, unreported
from rig.checks.compare.unlogged import unlogged_change
from rig.checks.minimums import Minimums
from rig.checks.result import Verdict
from rig.mlc.choices import how_to_settle
from rig.text import counted

_LONGEST_GAP_SHARE = 0.1


def decide_verdict(findings: Findings, minimums: Minimums) -> tuple[Verdict, str]:
    if reason := _unsettled_assumption(findings):
        return Verdict.INCONCLUSIVE, reason
    if reason := _mismatch(findings) or _unexpected_class(findings):
        return Verdict.FAIL, reason
    if reason := _other_run(findings) or _output_missing(findings) or _probes_missing(findings):
        return Verdict.INCONCLUSIVE, reason
    if reason := unlogged_change(findings):
        return Verdict.INCONCLUSIVE, reason
    if reason := _step_too_short(findings) or too_little_evidence(findings) or _below_minimums(findings, minimums):
        return Verdict.INCONCLUSIVE, reason
    changes = counted(findings.counts.changes, "change")
    reason = f"Chip and emulator agree over {counted(findings.decided, 'window')}, with {changes} of output."
    return Verdict.PASS, reason + (
        f" Marginal windows, not judged: {findings.marginal:,}." if findings.marginal else ""
    )


def _unsettled_assumption(findings: Findings) -> str | None:
    if not (findings.cause and findings.cause.assumptions):
        return None
    differ = f"Chip and emulator differ in {findings.mismatches:,} of {counted(findings.decided, 'window')}"
    return f"{differ}, but {findings.cause.text}. {how_to_settle(findings.cause.assumptions)}"


def _mismatch(findings: Findings) -> str | None:
    if not findings.mismatches:
        return None
    if findings.alignment.probe_mismatch.any():
        first = describe_probe_mismatch(findings.inputs, findings.alignment, findings.points)
    else:
        first = findings.explanations[0].sentence
        if len(findings.inputs.program.trees) > 1:
            first = f"for tree {findings.explanations[0].tree}, {first}"
    reason = f"Chip and emulator differ in {findings.mismatches:,} of {counted(findings.decided, 'window')}: {first}."
    if findings.first_stage:
        reason += f" The first stage that differs is the {findings.first_stage}."
    return f"{reason} Likely cause: {findings.cause.text}." if findings.cause else reason


def _unexpected_class(findings: Findings) -> str | None:
    for step in findings.expectations:
        if step.shown is not None and not step.met:
            return (
                f"Step '{step.step}' at {step.seconds:.1f} s expects {step.expected}, but the chip gave {step.shown}. "
                "The emulator agrees with the chip, so check the config or the stimulus."
            )
    return None


def _other_run(findings: Findings) -> str | None:
    """The reason, if the recording is unfinished or was made with another config."""
    origin = findings.inputs.recording.origin
    if origin.config_digest not in (None, findings.inputs.config.digest):
        return "The capture was made with another config, so it cannot pass this one. Record again with this config."
    if not origin.finished:
        seconds = findings.inputs.seconds(findings.inputs.recording.rows)
        return f"The capture is unfinished: it stops after {seconds:.1f} s, with no mismatch so far. Record again."
    return None


def _output_missing(findings: Findings) -> str | None:
    """The reason, if a tree's output is missing for many windows in a row.

    The chip may have done anything in that time. Scattered windows, which a slow bus misses, hide far less.
    """
    if absent := set(range(len(findings.inputs.program.trees))) - set(findings.inputs.trees):
        return f"The recording lacks tree {min(absent) + 1}'s output. The rest shows no mismatch."
    gap, total = findings.counts.longest_gap, findings.windows + findings.counts.unobserved
    # A logger that writes only changes is silent while the output holds.
    if findings.inputs.recording.outputs_on_change or gap.windows <= max(FEW_UNOBSERVED, _LONGEST_GAP_SHARE * total):
        return None
    since = findings.inputs.seconds(findings.alignment.grid.end(gap.first))
    return (
        f"The recording lacks tree {gap.tree + 1}'s output for {gap.windows:,} of {total:,} windows in a row, "
        f"from {since:.2f} s on. Cut that part out, or record again."
    )


def _probes_missing(findings: Findings) -> str | None:
    """The reason, if probed values are missing. It is not a failure: the bits that request them come from one file."""
    if not findings.inputs.recording.origin.probed or not (names := unreported(findings.inputs)):
        return None
    others = f" and {len(names) - 1} more" if len(names) > 1 else ""
    return f"The chip was probed, but gave no value for {names[0]}{others}. Its classes showed no mismatch."


def _below_minimums(findings: Findings, minimums: Minimums) -> str | None:
    if findings.counts.marginal_share > minimums.max_marginal:
        marginal = f"{findings.marginal:,} of {counted(findings.windows, 'window')}"
        return f"{marginal} are marginal, which is more than the limit of {minimums.max_marginal:.0%}."
    for name, share in minimums.coverage().items():
        for tree, coverage in findings.coverage.items():
            seen, total = coverage.counts()[name]
            if seen / total < share:
                return f"Only {seen} of tree {tree + 1}'s {total} {name} were seen; the minimum is {share:.0%}."
    if (strength := findings.strength).share < minimums.min_strength:
        caught = f"{strength.caught} of {counted(strength.total, 'small fault')}"
        return (
            f"The recording's strength is too low: it would catch {caught}; the minimum is {minimums.min_strength:.0%}."
        )
    return None


def _step_too_short(findings: Findings) -> str | None:
    for step in findings.expectations:
        if step.shown is None:
            return f"Step '{step.step}' at {step.seconds:.1f} s is too short for the output to reach {step.expected}."
    return None
