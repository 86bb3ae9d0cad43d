"""One attempt at a job, inside its agent: the lock, the step of recovery, and the case."""

import logging
import time
from collections.abc import Callable
from contextlib import chdir, nullcontext
from pathlib import Path
from typing import Any

from rig.acquisition.deadline import extensions_to
from rig.bench.file import Bench
from rig.bench.locks import LockError, reserve_board
from rig.board.recovery import RETURN_SECONDS, cycle_power, reset_chip
from rig.cases.own_test import PytestCase
from rig.checks.result import Result, Verdict
from rig.hardware_log import log_to_file
from rig.results.names import HARDWARE_LOG_NAME
from rig.results.record import Recovery
from rig.runs.case import run_case, with_report
from rig.runs.messages import AgentReply, AgentRequest
from rig.runs.plan import WARM_UP_SECONDS
from rig.runs.project import absolute, unpack_project
from rig.runs.warm_up import warm_up
from rig_drivers.errors import BenchError, ChipFaultError, InputError

_SLACK_SECONDS = 30.0
_IMPORT_SECONDS = 120.0

_log = logging.getLogger(__name__)

Phase = Callable[[str, float], None]
"""Tells the worker what comes next, and how many seconds it may take."""


class JobAttempt:
    """One attempt. The bench has only the job's board, and its case unless that is a test."""

    def __init__(self, bench: Bench, request: AgentRequest, scratch: Path, phase: Phase) -> None:
        [(self._name, self._board)] = bench.boards.items()
        self._bench, self._request, self._scratch, self._phase = bench, request, scratch, phase
        self._folder = Path(request["folder"] or scratch)
        self._running, self._deadline = "", 0.0

    def run(self) -> AgentReply:
        uses_board = all(case.uses_board for case in self._bench.spec.cases)
        try:
            self._phase("compiling the emulator", 2 * WARM_UP_SECONDS)
            warm_up()
            self._phase("waiting for the lock", self._board.lock_wait + _SLACK_SECONDS)
            lock = reserve_board(self._bench, self._name) if uses_board else nullcontext()
            with log_to_file(self._folder / HARDWARE_LOG_NAME), lock, extensions_to(self._extend):
                recovery_error = self._recover(self._request["recovery"]) if uses_board else None
                test = self._request["test"]
                result, bench_failed = self._run_test(test) if test else self._run_case()
        except (InputError, LockError, OSError) as error:
            return AgentReply(Result.from_error(BenchError(error), virtual=self._request["virtual"]))
        return AgentReply(result, bench_failed and result.verdict is Verdict.ERROR, recovery_error)

    def _run_case(self) -> tuple[Result, bool]:
        """The result, and whether an `error` would be the bench's."""
        [case] = self._bench.load_cases()
        self._check_unchanged(case.digest, case.source)
        self._start("running the case", case.seconds)
        return run_case(self._bench, self._name, case, self._folder).result, case.uses_board

    def _run_test(self, keys: dict[str, Any]) -> tuple[Result, bool]:
        self._phase("importing the test", _IMPORT_SECONDS)
        from rig.plugin.one_test import run_test

        project = self._request["project"]
        start_in = unpack_project(project, self._scratch / "project") if project else absolute(self._bench.path.parent)
        file, *support = (absolute(start_in / path) for path in (keys["file"], *keys["support"]))
        case = PytestCase.model_validate({**keys, "file": file, "support": support})
        self._check_unchanged(case.digest, case.source)
        (scratch := self._scratch / "test").mkdir()
        with chdir(start_in):
            outcome = run_test(
                self._bench,
                self._name,
                case,
                self._folder,
                scratch,
                began=lambda: self._start("running the test", case.seconds),
            )
        return with_report(outcome, self._bench, self._name, case, self._folder).result, outcome.bench_failed

    def _start(self, what: str, seconds: float) -> None:
        allowed = 2 * seconds + self._board.grace
        self._running, self._deadline = what, time.monotonic() + allowed
        self._phase(what, allowed)

    def _extend(self, seconds: float) -> None:
        self._deadline += seconds
        self._phase(self._running, round(self._deadline - time.monotonic(), 1))

    def _check_unchanged(self, digest: str, source: str) -> None:
        if digest != self._request["config_digest"]:
            raise InputError("has changed since the run began", source)

    def _recover(self, step: str | None) -> str | None:
        """Returns why the step failed, if it did. The case is tried all the same."""
        grace = self._board.grace
        try:
            if step == Recovery.REOPEN:
                _log.info("recovery: opening the bus again")
            elif step == Recovery.RESET:
                self._phase("resetting the chip", grace)
                reset_chip(self._bench, self._name)
            elif step == Recovery.POWER_CYCLE:
                self._phase("cycling the power", grace + RETURN_SECONDS + _SLACK_SECONDS)
                cycle_power(self._bench, self._name)
        except (BenchError, ChipFaultError) as error:
            _log.info("recovery: failed: %s", error)
            return str(error)
        return None
