"""The folder of each run, and the link `latest`."""

import os
import re
import secrets
import shutil
from datetime import datetime
from pathlib import Path

from rig.results.names import LATEST_NAME, PROGRESS_NAME, UPLOADS_NAME
from rig.results.output_guard import FileKind, check_output
from rig_drivers.errors import BenchError, InputError

RUN_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}")


def default_reports(bench_path: Path) -> Path:
    return bench_path.parent / "reports"


def new_run_id(started: datetime) -> str:
    """A new run id. Ids sort by time, in UTC."""
    return f"{started:%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"


def make_folder(folder: Path) -> None:
    """Make a folder. A bad path is bad input. Any other failure, such as a full disk, is the bench's."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"cannot be made a folder: {error.strerror}", folder) from error
    except OSError as error:
        raise BenchError(f"{folder} cannot be made: {error.strerror}") from error


def make_run_folder(reports: Path, run_id: str) -> Path:
    if not RUN_ID.fullmatch(run_id) or run_id.lower() in (LATEST_NAME, UPLOADS_NAME):
        allowed = f"up to 64 letters, digits, '.', '_' and '-', not '{LATEST_NAME}' or '{UPLOADS_NAME}'"
        raise InputError(f"{run_id!r} cannot name a run: use {allowed}")
    latest, folder = reports / LATEST_NAME, reports / run_id
    check_output(folder, FileKind.FOLDER)
    if latest.exists() and not latest.is_symlink() and not (latest / PROGRESS_NAME).exists():
        raise InputError("exists, and no run wrote it; move it, or choose another folder with --reports", latest)
    try:
        folder.mkdir(parents=True)
    except FileExistsError:
        raise InputError("exists already; choose another --run-id", folder) from None
    except NotADirectoryError:
        raise InputError("is not a folder", reports) from None
    except OSError as error:
        raise BenchError(f"{folder} cannot be made: {error.strerror}") from error
    return folder


def point_latest_at(folder: Path) -> None:
    """Make `latest` a link to this run. Where links are not available, as for most Windows users, it is a copy."""
    latest = folder.with_name(LATEST_NAME)
    if latest.is_dir() and not latest.is_symlink():
        shutil.rmtree(latest)
    draft = folder.with_name(f".{LATEST_NAME}.{os.getpid()}")
    try:
        draft.symlink_to(folder.name, target_is_directory=True)
        draft.replace(latest)
    except OSError:
        draft.unlink(missing_ok=True)
        latest.unlink(missing_ok=True)
        shutil.copytree(folder, latest)
