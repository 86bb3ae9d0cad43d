"""Serves the files in a run's folder, and no others."""

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from fastapi import APIRouter
from starlette.background import BackgroundTask
from starlette.responses import FileResponse

from rig.recording.capture.file import open_capture
from rig.results.names import CAPTURE_NAME, CAPTURE_PATTERN, PROGRESS_NAME
from rig.service.inputs import CurrentService
from rig.service.run_service import NotFoundError
from rig.service.script_policy import allowed_scripts

# A report may come from another machine. The sandbox makes it a foreign site, which cannot fetch or submit.
_POLICY = (
    "sandbox allow-scripts allow-downloads; default-src 'none'; script-src {scripts}; "
    "style-src 'unsafe-inline'; img-src data:; form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
)
_SHOWN = {".html": "text/html", ".json": "application/json", ".jsonl": "text/plain", ".log": "text/plain"}

router = APIRouter()


@router.get("/runs/{run_id}/files/{path:path}", response_class=FileResponse)
def read_file(service: CurrentService, run_id: str, path: str) -> FileResponse:
    """A file of a run, such as report.html, junit.xml, results.json, or the `report` or `capture` of a result."""
    folder = service.folder(run_id)
    file = _inside(folder, path)
    headers = {"Content-Security-Policy": _POLICY.format(scripts=allowed_scripts())}
    if file.suffix in _SHOWN:
        return FileResponse(file, headers=headers, media_type=_SHOWN[file.suffix])
    name = "-".join([folder.name, *file.relative_to(folder.resolve()).parts])
    cleanup = None
    if file.match(CAPTURE_PATTERN) and Path(f"{file}-wal").exists():
        file, cleanup = _whole_copy(file)
    return FileResponse(file, 200, headers, "application/octet-stream", cleanup, name)


def _inside(folder: Path, path: str) -> Path:
    try:
        root = folder.parent.resolve() / folder.name
        file = (root / path).resolve()
        if (root / PROGRESS_NAME).is_file() and file.is_relative_to(root) and file.is_file():
            return file
    except (OSError, ValueError, RuntimeError):  # Too long, a NUL, or a loop of links.
        pass
    raise NotFoundError("this run has no such file; old captures are deleted, as 'retention' sets")


def _whole_copy(capture: Path) -> tuple[Path, BackgroundTask]:
    """A capture as one file.

    A capture that is being written, or was killed, has its newest samples in a second file.
    """
    scratch = tempfile.TemporaryDirectory(prefix="mlc-rig-")
    copy = Path(scratch.name, CAPTURE_NAME)
    with open_capture(capture) as source, closing(sqlite3.connect(copy)) as target:
        source.backup(target)
    return copy, BackgroundTask(scratch.cleanup)
