"""The pytest process of a run. It starts in the folder that holds the plan, and tells the supervisor of each job."""

import json
import os
import shutil
import signal
import sys
from pathlib import Path
from threading import Thread
from typing import Any, TextIO

import pytest

from rig.results.names import REPORT_NAME
from rig.results.record import Job, now
from rig.runs.forked import ForkRole, start_fork_server
from rig.runs.html_page import RunPage
from rig.runs.plan import PLAN_NAME, RunPlan, read_plan
from rig.runs.supervisor import kill_group
from rig.runs.worker_process import fork_workers

# Each plugin slows the start of every worker, so those that a run does not use are left out.
_UNUSED = "cacheprovider doctest junitxml logging pastebin stepwise threadexception unittest unraisableexception"
_PLUGINS = (*(f"no:{name}" for name in _UNUSED.split()), "rig.runs.items", "xdist.plugin", "pytest_html.plugin")


class Relay:
    """The pytest plugin that sends the start and end of each job to the supervisor."""

    def __init__(self, plan: RunPlan, events: TextIO) -> None:
        self._jobs = {task.job.folder: task.job for task in plan.tasks}
        self._events = events

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self._send("started", self._job(nodeid))

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if result := getattr(report, "rig_result", None):
            self._send("ended", self._job(report.nodeid), result=json.loads(result))

    def _job(self, nodeid: str) -> Job:
        # Older versions of pytest-xdist add the group after an @.
        return self._jobs[nodeid.partition("::")[2].partition("@")[0]]

    def _send(self, event: str, job: Job, **more: Any) -> None:
        line = {"event": event, "time": now().isoformat(), "board": job.board, "case": job.case, **more}
        print(json.dumps(line), file=self._events, flush=True)


def _arguments(plan: RunPlan) -> list[str]:
    arguments = [PLAN_NAME, "-c", "pytest.ini", "--noconftest", "--assert=plain", "--capture=no", "--basetemp=temp"]
    arguments += [
        f"--html={REPORT_NAME}",
        "--self-contained-html",
        *(word for name in _PLUGINS for word in ("-p", name)),
    ]
    if plan.workers > 1:
        arguments += [f"--numprocesses={plan.workers}", "--dist=loadgroup", "--max-worker-restart=0"]
    return arguments


def _die_with_supervisor(supervisor_pipe: int, private: Path) -> None:
    os.read(supervisor_pipe, 1)
    shutil.rmtree(private, ignore_errors=True)
    kill_group(os.getpid())


def main() -> None:
    private = Path.cwd()
    Thread(target=_die_with_supervisor, args=(os.dup(0), private), daemon=True).start()
    # Left open to the very end, since the supervisor takes its closing for our exit.
    events = os.fdopen(os.dup(1), "w", closefd=False)
    os.dup2(2, 1)
    if hasattr(signal, "SIGTTIN"):
        # This group is not in the foreground, and one child touching the terminal would suspend all of it.
        signal.signal(signal.SIGTTIN, signal.SIG_IGN)
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    plan = read_plan(private)
    if not all(task.host for task in plan.tasks):
        start_fork_server(ForkRole.AGENT, plan.working_folder)
    if plan.workers > 1:
        fork_workers()
    (private / "pytest.ini").write_text("[pytest]\nrender_collapsed = all\n")
    sys.exit(pytest.main(_arguments(plan), plugins=[Relay(plan, events), RunPage(plan)]))


if __name__ == "__main__":
    main()
