"""Runs the doctor's checks on one board."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rig.bench.board_spec import BoardSpec
from rig.bench.file import Bench
from rig.bench.profile import read_profile
from rig.board.board import open_board
from rig.checks.result import Result, Verdict
from rig.doctor.checks import CHECKS
from rig.doctor.finding import DoctorFinding
from rig.text import counted
from rig_drivers.errors import BenchError, ChipFaultError, InputError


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
    """Run all checks on a board. Stops at the first error, since later results could not be trusted."""
    spec = bench.board(name)
    virtual = spec.is_virtual
    findings: list[tuple[str, DoctorFinding]] = []
    step = "connection"
    try:
        with open_board(for_diagnosis(bench, name), name, trace=trace) as board:
            for step, check in CHECKS.items():
                findings.extend((step, finding) for finding in check(board))
            step = "connection"
    except (BenchError, ChipFaultError) as error:
        findings.append((step, DoctorFinding(Result.from_error(error, virtual=virtual).verdict, str(error))))
    findings.extend(("profile", finding) for finding in _profile(spec, name))
    return Examination(name, virtual, spec.is_replay, findings)


def _profile(spec: BoardSpec, name: str) -> Iterator[DoctorFinding]:
    remedy = f"run `rig characterize --board {shlex.quote(name)} -o FILE`, and give the board `profile: FILE`"
    if spec.profile is None:
        if not spec.is_virtual:
            yield DoctorFinding(None, f"none yet, so a mismatch may only be inconclusive; {remedy}")
        return
    try:
        settled = read_profile(spec.profile, spec.chip, virtual=spec.is_virtual)
    except InputError as error:
        yield DoctorFinding(Verdict.ERROR, str(error))
    else:
        yield DoctorFinding(None, f"{spec.profile} settles {counted(len(settled), 'assumption')}")


def for_diagnosis(bench: Bench, name: str) -> Bench:
    """The bench with this board lying still, as the self-test needs, and with no profile, which may not exist yet."""
    spec = bench.board(name)
    virtual = spec.virtual and spec.virtual.model_copy(update={"motion": None})
    still = spec.model_copy(update={"virtual": virtual, "profile": None})
    return replace(bench, spec=bench.spec.model_copy(update={"boards": {**bench.boards, name: still}}))
