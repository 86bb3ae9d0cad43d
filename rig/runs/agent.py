"""The process beside the board. It does one attempt at a time, and says how long each step may take."""

import _thread
import faulthandler
import logging
import os
import signal
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NoReturn

from execnet import Channel

from rig.bench.file import Bench, BenchSpec, Case
from rig.bench.locks import LockError, reserve_board
from rig.board.recovery import RETURN_SECONDS, cycle_power, reset_chip
from rig.checks.result import Result, Verdict
from rig.hardware_log import log_to_file
from rig.results.names import HARDWARE_LOG_NAME
from rig.results.record import Recovery
from rig.runs.case import run_case
from rig.runs.messages import AgentReply, unpack_files
from rig.runs.warm_up import WARM_UP_SECONDS, warm_up
from rig.yamlfile import Document
from rig_drivers.errors import BenchError, ChipFaultError, InputError
from rig_drivers.textfile import MEBIBYTE

_SLACK_SECONDS = 30.0
_LAST_SECONDS = 2.0
_TRANSFER_SECONDS = 120.0

_log = logging.getLogger(__name__)

Phase = Callable[[str, float], None]


def serve(channel: Channel) -> NoReturn:
    requests: SimpleQueue[dict[str, Any]] = SimpleQueue()

    def receive(request: dict[str, Any] | None) -> None:
        if request is None:
            _exit_within(_LAST_SECONDS)
            _thread.interrupt_main()
        requests.put(request or {})

    faulthandler.enable(file=2)
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)  # It is ignored in a shell's background jobs.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        channel.setcallback(receive, endmarker=None)
        while request := requests.get():
            answer = _answer(request, channel)
            faulthandler.cancel_dump_traceback_later()
            channel.send(("answer", answer.pack()))
    except KeyboardInterrupt:
        pass
    os._exit(0)


def _exit_within(seconds: float) -> None:
    """Needs neither the worker nor the interpreter's lock, and writes down where each thread was stuck."""
    faulthandler.dump_traceback_later(seconds, exit=True, file=2)


def _answer(request: dict[str, Any], channel: Channel) -> AgentReply:
    def phase(what: str, seconds: float) -> None:
        _exit_within(seconds + _LAST_SECONDS)
        channel.send(("phase", what, seconds))

    # A lock names its holder by the command line, and ours is only `python -c`.
    sys.argv[:] = ["rig", "run", "--bench", request["bench_path"], "--run-id", request["run_id"]]
    with tempfile.TemporaryDirectory(prefix="mlc-rig-") as name:
        scratch = Path(name)
        document = Document(Path(request["bench_path"]), unpack_files(request["bench"], scratch), {})
        bench = Bench(BenchSpec.model_validate(document.data), document)
        answer = _attempt(bench, request, Path(request["folder"] or scratch), phase)
        phase("sending its files", _TRANSFER_SECONDS)
        for path in filter(Path.is_file, scratch.iterdir()):
            with path.open("rb") as file:
                for block in iter(partial(file.read, MEBIBYTE), b""):
                    _exit_within(_TRANSFER_SECONDS)
                    channel.send(("file", path.name, block))
        return answer


def _attempt(bench: Bench, request: dict[str, Any], folder: Path, phase: Phase) -> AgentReply:
    [(name, spec)] = bench.boards.items()
    try:
        case = _load_case(bench, request["config_digest"])
        phase("compiling the emulator", 2 * WARM_UP_SECONDS)
        warm_up(case.config)
        phase("waiting for the lock", spec.lock_wait + _SLACK_SECONDS)
        with log_to_file(folder / HARDWARE_LOG_NAME), reserve_board(bench, name):
            recovery_error = _recover(bench, name, request["recovery"], phase)
            phase("running the case", 2 * case.spec.seconds + spec.grace)
            result = run_case(bench, name, case, folder).result
    except (InputError, LockError, OSError) as error:
        return AgentReply(Result.from_error(BenchError(error), virtual=request["virtual"]))
    return AgentReply(result, result.verdict is Verdict.ERROR, recovery_error)


def _load_case(bench: Bench, digest: str) -> Case:
    [case] = bench.load_cases()
    if case.config.digest != digest:
        raise InputError("has changed since the run began", case.config.name)
    return case


def _recover(bench: Bench, name: str, step: str | None, phase: Phase) -> str | None:
    """Returns why the step failed, if it did. The case is tried all the same."""
    grace = bench.board(name).grace
    try:
        if step == Recovery.REOPEN:
            _log.info("recovery: opening the bus again")
        elif step == Recovery.RESET:
            phase("resetting the chip", grace)
            reset_chip(bench, name)
        elif step == Recovery.POWER_CYCLE:
            phase("cycling the power", grace + RETURN_SECONDS + _SLACK_SECONDS)
            cycle_power(bench, name)
    except (BenchError, ChipFaultError) as error:
        _log.info("recovery: failed: %s", error)
        return str(error)
    return None
