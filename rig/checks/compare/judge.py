"""Compares the chip with the emulator."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from rig.checks.compare.counts import FEW_UNOBSERVED
from rig.checks.compare.findings import Findings
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.verdict import decide_verdict
from rig.checks.listeners import notify
from rig.checks.minimums import Minimums
from rig.checks.preamble import early_result, with_origin
from rig.checks.result import Outcome, Result
from rig.mlc.choices import check_choices
from rig.mlc.config import Config
from rig.mlc.inferred import inferred_rate, inferred_rules
from rig.recording.auto_plan import AutoPlan
from rig.recording.model import RELOADED_EVENT, SWITCHED_OFF_EVENT, Recording
from rig.text import counted


@dataclass(frozen=True, eq=False)
class Comparison(Outcome):
    """The outcome of a comparison."""

    kind = "compare"
    findings: Findings | None = None
    """None where there was nothing to compare."""


def compare(
    config: Config,
    recording: Recording,
    *,
    min_nodes: float = Minimums.min_nodes,
    min_leaves: float = Minimums.min_leaves,
    min_classes: float = Minimums.min_classes,
    max_marginal: float = Minimums.max_marginal,
    min_strength: float = Minimums.min_strength,
    assume: Mapping[str, object] | None = None,
) -> Result:
    """Judge whether `config` and the recorded samples explain the recorded outputs.

    The result is true only if it passes. Coverage or strength below a minimum, or more marginal windows than the
    maximum, makes it inconclusive; these are shares from 0 to 1. `assume` settles assumptions by hand, as in
    `{"latency": 1.5}`.
    """
    recording = recording.assuming(check_choices(assume or {}, config.chip))
    minimums = Minimums(min_nodes, min_leaves, min_classes, max_marginal, min_strength)
    comparison = judge_comparison(config, recording, minimums)
    notify(comparison)
    return comparison.result


def judge_comparison(config: Config, recording: Recording, minimums: Minimums) -> Comparison:
    if (early := early_result(config, recording)) is not None:
        return Comparison(with_origin(replace(early, details={**early.details, "strength": 0.0}), recording))
    findings = Findings.of(ComparisonInput(config, recording))
    measurements = {"marginal_share": findings.counts.marginal_share, "strength": findings.strength.share}
    result = Result(
        *decide_verdict(findings, minimums),
        virtual=recording.origin.virtual,
        windows=findings.windows,
        changes=findings.counts.changes,
        mismatches=findings.mismatches,
        marginal=findings.marginal,
        notes=_notes(findings),
        measurements=measurements if findings.windows else {},
        details=findings.to_json(),
    )
    return Comparison(with_origin(result, recording), findings)


def _notes(findings: Findings) -> tuple[str, ...]:
    config, origin = findings.inputs.config, findings.inputs.recording.origin
    notes = []
    if (late := findings.inputs.late_rows) and not findings.mismatches:
        notes.append(f"The log shows some outputs up to {counted(late, 'row')} late, which is normal for a logger.")
    if not origin.finished:
        notes.append("The capture was interrupted, so it is shorter than planned.")
    if origin.config_digest not in (None, config.digest):
        notes.append("The capture was made with another config than this one.")
    for tree in range(len(config.program.trees)):
        if tree not in findings.coverage:
            notes.append(f"Tree {tree + 1} was not compared: the recording lacks its output.")
    if findings.counts.unobserved > FEW_UNOBSERVED:
        notes.append(f"{findings.counts.unobserved:,} windows were not compared: no reading could be assigned to them.")
    notes += inferred_rate(config)
    if (auto := AutoPlan.of(findings.inputs.recording)) and auto.seconds:
        total = sum(len(coverage.leaf_windows) for coverage in findings.coverage.values())
        reach = f"On this board they aim at {auto.leaves} of {total} leaves."
        notes.append(f"The auto stimulus needs {auto.seconds:,} s to play each pattern once. {reach}")
    for event in findings.inputs.recording.events:
        if event.kind == RELOADED_EVENT:
            notes.append("The program read back wrong once. After a reload it was correct.")
        elif event.kind == SWITCHED_OFF_EVENT:
            notes.append(f"The config's {event.details.get('setting')} was switched off, to record what the MLC sees.")
    return (*notes, *inferred_rules(config.program))
