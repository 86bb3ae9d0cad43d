"""Draws a capture on the terminal while it is being written.

It is a process of its own, so that neither the emulator nor the terminal can hold up the stream.
"""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event, Thread

from rich.console import Console, Group
from rich.live import Live

from rig.recording.capture.reader import read_capture
from rig.report.watch.frame import WatchOptions, frame_rows
from rig_drivers.errors import InputError

_SHORTEST_PAUSE_SECONDS = 0.15
_EXIT_SECONDS = 10.0


@contextmanager
def viewing(capture: Path, options: WatchOptions) -> Iterator[None]:
    """Run the viewer during the block. It ends when its input closes, so also if this process is killed."""
    command = [sys.executable, "-P", "-m", __name__, str(capture), str(options.seconds), *map(str, options.features)]
    # In a session of its own it does not get Ctrl-C, and so always gives the screen back.
    with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True) as viewer:
        try:
            yield
        finally:
            with suppress(subprocess.TimeoutExpired):
                viewer.communicate(timeout=_EXIT_SECONDS)
            viewer.kill()


def _view(capture: Path, options: WatchOptions) -> None:
    over, console = Event(), Console()

    def wait_for_end_of_input() -> None:
        os.read(0, 1)
        over.set()

    Thread(target=wait_for_end_of_input, daemon=True).start()
    with Live("Starting. Ctrl-C stops.", console=console, screen=True, auto_refresh=False) as live:
        live.refresh()
        pause = 0.0
        while not over.wait(pause):
            began = time.monotonic()
            with suppress(InputError):  # There is no file until the first samples have come.
                read = read_capture(capture)
                live.update(Group(*frame_rows(read.config, read.recording, options, *console.size)), refresh=True)
            # A long capture takes longer to read, and must not take a whole core.
            pause = max(time.monotonic() - began, _SHORTEST_PAUSE_SECONDS)


if __name__ == "__main__":
    with suppress(OSError):  # The terminal has gone.
        _view(Path(sys.argv[1]), WatchOptions(float(sys.argv[2]), [*map(int, sys.argv[3:])]))
