"""The process of one queued run: `rig run`, which stops cleanly when its input closes.

The service closes it to cancel, and the system closes it if the service dies. Standard output is for what went wrong.
"""

import os
import shlex
import signal
import sys
import tempfile
from contextlib import chdir, suppress
from dataclasses import replace
from pathlib import Path
from threading import Event, Thread

from rig.bench.file import Bench, load_bench
from rig.bench.selection import Selection
from rig.cases.compare import CompareCase
from rig.report.facts import known_facts
from rig.results.names import UPLOADS_NAME
from rig.results.record import Run
from rig.runs.launch import run_bench
from rig.service.queue import QueueEntry, RequestKind, RunQueue
from rig.service.requests import RunRequest, UploadRequest, stored_name
from rig_drivers.errors import RigError


def _run(bench: Bench, reports: Path, entry: QueueEntry, stop: Event) -> Run:
    if entry.kind is not RequestKind.UPLOAD:
        selection = RunRequest.model_validate_json(entry.request).selection
        return run_bench(bench, selection, reports=reports, run_id=entry.id, stop=stop)[0]
    request = UploadRequest.model_validate_json(entry.request)
    path, chip = Path(stored_name(entry.title)), bench.board(request.board).chip
    identity = {"name": "upload", "config": path, "chip": chip, "boards": [request.board]}
    case = CompareCase.model_validate(identity | request.case_keys)
    bench = replace(bench, spec=bench.spec.model_copy(update={"cases": (case,), "tests": (), "on_change": None}))
    with tempfile.TemporaryDirectory(prefix="mlc-rig-") as scratch, chdir(scratch):
        path.write_bytes(RunQueue(reports).config(entry.id))
        selection = Selection(cases=[case.name])
        return run_bench(bench, selection, reports=reports / UPLOADS_NAME, run_id=entry.id, stop=stop)[0]


def _stop_when_input_closes(stop: Event) -> None:
    os.read(0, 1)
    stop.set()


def main(bench: str, reports: str, entry_id: str) -> None:
    stop = Event()
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    Thread(target=_stop_when_input_closes, args=(stop,), daemon=True).start()
    try:
        entry = RunQueue(Path(reports)).get(entry_id)
        with known_facts(Command=shlex.join(["rig", "serve", "--bench", bench])):
            problems = _run(load_bench(bench), Path(reports), entry, stop).problems if entry else ()
    except (RigError, OSError) as error:
        problems = (str(error),)
    with suppress(BrokenPipeError):
        os.write(1, "\n".join(problems).encode(errors="replace")[:4000])  # No more than any pipe holds.


if __name__ == "__main__":
    main(*sys.argv[1:])
