"""The files of the user's tests. A host gets a copy of them, laid out as they are here."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from rig.results.names import HISTORY_NAME, PROGRESS_NAME
from rig_drivers.errors import InputError
from rig_drivers.textfile import MEBIBYTE, read_bytes

MAX_BYTES = 64 * MEBIBYTE
MAX_FILES = 10_000

_SKIPPED_FOLDERS = {"__pycache__", "node_modules"}
_SKIPPED_FOLDER_MARKERS = ("pyvenv.cfg", HISTORY_NAME, PROGRESS_NAME)


@dataclass(frozen=True)
class Project:
    """Where the user's tests run, and what goes to a host with them."""

    folder: Path
    """The bench's folder. Every path here is absolute."""
    files: tuple[Path, ...] = ()

    @classmethod
    def gather(cls, folder: Path, paths: Iterable[Path]) -> Self:
        """Collect the files. Folders are taken whole, less hidden files, virtual environments and reports."""
        sizes: dict[Path, int] = {}
        total = 0
        for file in (file for path in paths for file in _files_at(absolute(path))):
            total += 0 if file in sizes else sizes.setdefault(file, file.stat().st_size)
            if total > MAX_BYTES or len(sizes) > MAX_FILES:
                limit = f"{MAX_BYTES // MEBIBYTE} MiB or {MAX_FILES:,} files"
                raise InputError(f"the tests would take over {limit} to a host; name what they need in 'test_files'")
        return cls(folder, tuple(sizes))

    def pack(self) -> dict[str, Any]:
        """The files as plain data, with each path as its parts below the folder that holds them all."""
        root = Path(os.path.commonpath([self.folder, *self.files]))
        files = [
            [file.relative_to(root).parts, read_bytes(file, MAX_BYTES), os.access(file, os.X_OK)] for file in self.files
        ]
        return {"folder": self.folder.relative_to(root).parts, "files": files}


def unpack_project(packed: dict[str, Any], root: Path) -> Path:
    """Returns the copy of the bench's folder."""
    for parts, content, executable in packed["files"]:
        path = root.joinpath(*parts)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        if executable:
            path.chmod(0o755)
    folder = root.joinpath(*packed["folder"])
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def absolute(path: Path) -> Path:
    """The absolute path without `..`, and with links left as they are, as pytest has it."""
    return Path(os.path.normpath(path.absolute()))


def _files_at(path: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    if path.is_file():
        yield path
    elif path.is_dir() and path.resolve() not in above:  # A link may lead back up.
        for child in sorted(path.iterdir()):
            if not _is_skipped(child):
                yield from _files_at(child, above | {path.resolve()})


def _is_skipped(path: Path) -> bool:
    if path.name.startswith(".") or path.name in _SKIPPED_FOLDERS or not os.access(path, os.R_OK):
        return True
    return any((path / name).exists() for name in _SKIPPED_FOLDER_MARKERS)
