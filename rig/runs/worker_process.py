"""Makes pytest-xdist take its workers from a fork server. It has no hook for this, so execnet's function is wrapped."""

from pathlib import Path
from typing import Any

from execnet import gateway_io
from execnet.gateway_base import ExecModel, Popen2IO

from rig.runs.forked import ForkedProcess, ForkRole, start_fork_server

_STANDARD_ERROR = 2


class WorkerProcess(Popen2IO):
    """A forked worker, as execnet expects the process of a gateway."""

    def __init__(self, process: ForkedProcess, execmodel: ExecModel) -> None:
        super().__init__(process.stdin, process.stdout, execmodel)
        self.wait, self.kill = process.wait, process.kill


def fork_workers() -> None:
    """Make execnet fork its processes. Only for the controller, which starts no other gateway."""
    start_fork_server(ForkRole.WORKER, Path.cwd())
    start_interpreter = gateway_io.create_io

    def create_io(spec: Any, execmodel: ExecModel) -> Any:
        forked = ForkedProcess.request(ForkRole.WORKER, _STANDARD_ERROR, stopped=lambda: False)
        return WorkerProcess(forked, execmodel) if forked else start_interpreter(spec, execmodel)

    gateway_io.create_io = create_io
