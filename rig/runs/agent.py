"""The agent: the process that uses a board. It runs one attempt at a time, and gives each step a deadline."""

import _thread
import faulthandler
import os
import signal
import sys
import tempfile
from functools import cache, partial
from pathlib import Path
from queue import SimpleQueue
from typing import NoReturn

from execnet import Channel

from rig.bench.file import Bench
from rig.bench.spec import BenchSpec
from rig.report.facts import known_facts
from rig.runs.agent_job import JobAttempt
from rig.runs.messages import AgentReply, AgentRequest, unpack_files
from rig.runs.progress_relay import relaying_progress
from rig.yamlfile import Document
from rig_drivers.textfile import MEBIBYTE

_EXIT_SECONDS = 2.0
_TRANSFER_SECONDS = 120.0


def serve(channel: Channel) -> NoReturn:
    requests: SimpleQueue[AgentRequest | None] = SimpleQueue()

    def receive(request: AgentRequest | None) -> None:
        if request is None:
            _exit_within(_EXIT_SECONDS)
            _thread.interrupt_main()
        requests.put(request)

    faulthandler.enable(file=_errors())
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
    """Exit after this many seconds, and write each thread's stack. It needs neither the worker nor Python's lock."""
    faulthandler.dump_traceback_later(seconds, exit=True, file=_errors())


@cache
def _errors() -> int:
    """A copy of standard error, since pytest redirects that while one of the user's tests runs."""
    return os.dup(2)


def _answer(request: AgentRequest, channel: Channel) -> AgentReply:
    def phase(what: str, seconds: float) -> None:
        _exit_within(seconds + _EXIT_SECONDS)
        channel.send(("phase", what, seconds))

    # A lock names its holder by the command line, and ours is only `python -c`.
    sys.argv[:] = ["rig", "run", "--bench", request["bench_path"], "--run-id", request["run_id"]]
    with tempfile.TemporaryDirectory(prefix="mlc-rig-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        document = Document(Path(request["bench_path"]), unpack_files(request["bench"], scratch), {})
        bench = Bench(BenchSpec.model_validate(document.data), document)
        with known_facts(Command=request["command"]), relaying_progress(lambda text: channel.send(("progress", text))):
            answer = JobAttempt(bench, request, scratch, phase).run()
        phase("sending its files", _TRANSFER_SECONDS)
        for path in filter(Path.is_file, scratch.iterdir()):
            with path.open("rb") as file:
                for block in iter(partial(file.read, MEBIBYTE), b""):
                    _exit_within(_TRANSFER_SECONDS)
                    channel.send(("file", path.name, block))
        return answer
