"""One process that loads the rig and the emulator once, and forks every local agent of a run from itself.

A new interpreter needs about two seconds of CPU before it can judge a case, and a fork almost none. The server never
opens an adapter, so each agent still starts with fresh bus libraries. `rig.runs.forked` is the other side.
"""

import gc
import os
import select
import signal
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from rig.runs.forked import NUMBER
from rig.runs.plan import read_plan

_POLL_SECONDS = 0.05


def _load(private: Path) -> None:
    gc.disable()  # Imports make many objects and no garbage.
    import rig.runs.agent
    from rig.runs.warm_up import warm_up

    if any(task.project and not task.host for task in read_plan(private).tasks):
        import rig.plugin.one_test  # noqa: F401
    warm_up()
    gc.freeze()  # Else the collector writes to every page, and the agents could share none.
    gc.enable()


def _serve(listener: socket.socket) -> NoReturn:
    """A worker connects and sends three files. It gets the agent's process id, and later its exit status."""
    workers: dict[int, socket.socket] = {}
    while True:
        if select.select([listener], [], [], _POLL_SECONDS)[0]:
            worker, _ = listener.accept()
            if files := socket.recv_fds(worker, 1, 3)[1]:
                if not (pid := os.fork()):
                    _become_agent(files, [listener, worker, *workers.values()])
                workers[pid] = worker
                _tell(worker, pid)
            for file in files:
                os.close(file)
        while workers and (ended := os.waitpid(-1, os.WNOHANG))[0]:
            with workers.pop(ended[0]) as worker:
                _tell(worker, os.waitstatus_to_exitcode(ended[1]))


def _tell(worker: socket.socket, number: int) -> None:
    with suppress(OSError):
        worker.sendall(NUMBER.pack(number))


def _become_agent(files: list[int], inherited: list[socket.socket]) -> NoReturn:
    """From here on it is like a new `python -c` that execnet started."""
    try:
        for each in inherited:
            each.close()
        for number, file in enumerate(files):
            os.dup2(file, number)
            os.close(file)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        from execnet.gateway_io import popen_bootstrapline

        exec(popen_bootstrapline, {"__name__": "__main__"})
    except BaseException:  # noqa: BLE001  (the agent must never return to the server's loop)
        sys.excepthook(*sys.exc_info())
    finally:
        os._exit(1)


def main(listener: str, private: str) -> NoReturn:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # The supervisor ends the whole process group when the run is over.
    _load(Path(private))
    _serve(socket.socket(fileno=int(listener)))


if __name__ == "__main__":
    main(*sys.argv[1:])
