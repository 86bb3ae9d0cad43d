"""A process that does the slow imports once, and forks the workers or the local agents of a run from itself.

A new interpreter needs about two seconds of CPU before it can judge a case, and a fork almost none. A server never
opens an adapter, so each agent still starts with fresh bus libraries. `rig.runs.forked` is the other side.
"""

import gc
import os
import platform
import select
import signal
import socket
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from rig.runs.forked import NUMBER, ForkRole
from rig.runs.plan import RunPlan, read_plan

_POLL_SECONDS = 0.05


def _load_worker() -> None:
    for module in ("pytest", "xdist.plugin", "xdist.remote", "pytest_html.plugin", "rig.runs.items"):
        import_module(module)
    platform.platform()  # Each worker reports it, and the first call starts a program.


def _load_agent(plan: RunPlan) -> None:
    import_module("rig.runs.agent")
    if any(task.project and not task.host for task in plan.tasks):
        import_module("rig.plugin.one_test")
    from rig.runs.warm_up import warm_up

    warm_up()


def _serve(listener: socket.socket) -> NoReturn:
    """Fork a child for each client.

    A client connects and sends three files. It gets the child's process id, and later its exit status.
    """
    clients: dict[int, socket.socket] = {}
    while True:
        if select.select([listener], [], [], _POLL_SECONDS)[0]:
            client, _ = listener.accept()
            if files := socket.recv_fds(client, 1, 3)[1]:
                if not (pid := os.fork()):
                    _become_child(files, [listener, client, *clients.values()])
                clients[pid] = client
                _tell(client, pid)
            for file in files:
                os.close(file)
        while clients and (ended := os.waitpid(-1, os.WNOHANG))[0]:
            with clients.pop(ended[0]) as client:
                _tell(client, os.waitstatus_to_exitcode(ended[1]))


def _tell(client: socket.socket, number: int) -> None:
    with suppress(OSError):
        client.sendall(NUMBER.pack(number))


def _become_child(files: list[int], inherited: list[socket.socket]) -> NoReturn:
    """Continue in the child, like a new `python -c` that execnet started."""
    try:
        for each in inherited:
            each.close()
        for number, file in enumerate(files):
            os.dup2(file, number)
            os.close(file)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        from execnet.gateway_io import popen_bootstrapline

        exec(popen_bootstrapline, {"__name__": "__main__"})
    except BaseException:  # noqa: BLE001  (the child must never return to the server's loop)
        sys.excepthook(*sys.exc_info())
    finally:
        os._exit(1)


def main(role: str, listener: str, private: str) -> NoReturn:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # The supervisor ends the whole process group when the run is over.
    gc.disable()  # Imports make many objects and no garbage.
    if role == ForkRole.WORKER:
        _load_worker()
    else:
        _load_agent(read_plan(Path(private)))
    gc.freeze()  # Else the collector writes to every page, and the children could share none.
    gc.enable()
    _serve(socket.socket(fileno=int(listener)))


if __name__ == "__main__":
    main(*sys.argv[1:])
