"""Runs the doctor's checks on one board."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rig.bench.file import Bench
from rig.board.board import open_board
from rig.checks.result import Result, Verdict
from rig.doctor.checks import CHECKS
from rig.doctor.finding import DoctorFinding
from rig_drivers.errors import BenchError, ChipFaultError


@dataclass(frozen=True)
class Examination:
    """The doctor's findings for one board."""

    board: str
    virtual: bool
    replayed: bool
    findings: list[tuple[str, DoctorFinding]]
    """Each with the name of its check."""

    @property
    def verdict(self) -> Verdict:
        return Verdict.worst(finding.verdict for _, finding in self.findings if finding.verdict)

    def to_json(self) -> dict[str, Any]:
        worst = next(finding.reason for _, finding in self.findings if finding.verdict is self.verdict)
        return {
            "board": self.board,
            "verdict": self.verdict,
            "reason": "every check passed" if self.verdict is Verdict.PASS else worst,
            "virtual": self.virtual,
            "replayed": self.replayed,
            "checks": [{"name": name, **vars(finding)} for name, finding in self.findings],
        }


def examine_board(bench: Bench, name: str, trace: Path | None = None) -> Examination:
    """Stops at the first error, after which nothing more could be trusted."""
    spec = bench.board(name)
    virtual = spec.is_virtual
    findings: list[tuple[str, DoctorFinding]] = []
    step = "connection"
    try:
        with open_board(_laid_still(bench, name), name, trace=trace) as board:
            for step, check in CHECKS.items():
                findings.extend((step, finding) for finding in check(board))
            step = "connection"
    except (BenchError, ChipFaultError) as error:
        findings.append((step, DoctorFinding(Result.from_error(error, virtual=virtual).verdict, str(error))))
    return Examination(name, virtual, spec.is_replay, findings)


def _laid_still(bench: Bench, name: str) -> Bench:
    """A self-test needs a board at rest, and nobody can put a virtual one down."""
    spec = bench.board(name)
    if spec.virtual is None:
        return bench
    still = spec.model_copy(update={"virtual": spec.virtual.model_copy(update={"motion": None})})
    return replace(bench, spec=bench.spec.model_copy(update={"boards": {**bench.boards, name: still}}))
