"""Runs a command for as long as its own standard input stays open.

The rig holds the other end of that pipe. However the rig ends, even by SIGKILL, the pipe closes and the shaker stops.
This file runs as a script, so it imports nothing from the project.
"""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress

GRACE_SECONDS = 2.0
CANNOT_START = 127


def guard(command: list[str]) -> int:
    """The command's exit code if it failed by itself, else 0."""
    try:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True)
    except OSError as error:
        print(f"cannot be started: {error.strerror}", file=sys.stderr)
        return CANNOT_START
    released = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: released.set())
    threading.Thread(target=_wait_for_release, args=(released,), daemon=True).start()
    # After a clean exit, whatever the command left running goes on until the step ends.
    while not released.wait(0.02) and not process.poll():
        pass
    failure = process.poll() or 0
    _signal_all(process, kill=False)
    with suppress(subprocess.TimeoutExpired):
        process.wait(GRACE_SECONDS)
    _signal_all(process, kill=True)
    process.wait()
    return failure if failure >= 0 else 128 - failure


def _wait_for_release(released: threading.Event) -> None:
    os.read(0, 1)
    released.set()


def _signal_all(process: subprocess.Popen[bytes], *, kill: bool) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            process.terminate()
        else:
            os.killpg(process.pid, signal.SIGKILL if kill else signal.SIGTERM)


if __name__ == "__main__":
    sys.exit(guard(sys.argv[1:]))
