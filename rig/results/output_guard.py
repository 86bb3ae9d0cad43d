"""The one rule for where an output may be written.

An output never replaces an input of its command, and never takes the name of the history or the queue. It replaces
only an empty file or one of its own kind; a text output also replaces plain text that is none of the rig's kinds.
"""

from collections.abc import Iterable
from contextlib import suppress
from enum import StrEnum
from pathlib import Path

from rig.results.names import HISTORY_NAME, JUNIT_NAME, PROGRESS_NAME, QUEUE_NAME, RESULTS_NAME
from rig_drivers.errors import InputError

ARCHIVE_INDEX_NAME = "characterize.json"
"""The first file in an archive, by which it is recognised."""

_START_BYTES = 4096
_ZIP_NAME_OFFSET = 30
_DATABASE_NAMES = {name + end for name in (HISTORY_NAME, QUEUE_NAME) for end in ("", "-wal", "-shm", "-journal")}


class FileKind(StrEnum):
    """What a file holds. The value is its name in a message."""

    TEXT = "a text file"
    CONFIG = "a config"
    SPEC = "a build spec"
    CAPTURE = "a capture"
    TRACE = "a trace"
    PROFILE = "a board's profile"
    ARCHIVE = "an archive of `rig characterize`"
    OTHER_YAML = "a bench file or other YAML file"
    RUN_RECORD = "the record of a run"
    BINARY = "a database or other binary file"
    FOLDER = "a folder"


def check_output(path: Path, kind: FileKind, inputs: Iterable[Path] = ()) -> None:
    """Raise `InputError` unless an output of this kind may be written at `path`."""
    with suppress(OSError, RuntimeError):  # Writing will say what is wrong with such a path.
        if reserved := _DATABASE_NAMES & {part.lower() for part in path.resolve().parts}:
            raise InputError(f"the name {reserved.pop()} is kept for the rig's own database; choose another", path)
        if kind is FileKind.FOLDER or (path.exists() and not path.is_file()):  # Such as /dev/stdout.
            return
        if any(_is_same_file(path, other) for other in inputs):
            raise InputError("is an input or another output of this command; write to another file", path)
        if path.exists() and path.stat().st_size and not _may_replace(kind, found := _kind_of(path)):
            raise InputError(f"is {found}, not {kind}, so it is not replaced; name another file, or delete it", path)


def check_is_ours(path: Path, mark: str, advice: str) -> None:
    """Refuse to replace a file that does not begin with the mark of the command."""
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(mark)) not in (b"", mark.encode()):
                raise InputError(f"was not written by this command, so it is not replaced; {advice}", path)


def _is_same_file(one: Path, other: Path) -> bool:
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()


def _may_replace(new: FileKind, old: FileKind) -> bool:
    return old is new or (old is FileKind.TEXT and new in (FileKind.CONFIG, FileKind.SPEC))


def _kind_of(path: Path) -> FileKind:
    # Slow to import, and needed only where a file is in the way.
    from rig.recording.capture.file import has_capture_mark
    from rig_drivers.bus.trace.format import is_trace
    from rig_drivers.textfile import decode_text

    with path.open("rb") as file:
        start = file.read(_START_BYTES)
    if has_capture_mark(start):
        return FileKind.CAPTURE
    if start.startswith(b"PK") and start[_ZIP_NAME_OFFSET:].startswith(ARCHIVE_INDEX_NAME.encode()):
        return FileKind.ARCHIVE
    try:
        decode_text(start, path)
    except InputError:
        return FileKind.BINARY
    return FileKind.TRACE if is_trace(start) else _kind_of_text(path.resolve())


def _kind_of_text(path: Path) -> FileKind:
    from rig.configs.spec.model import Spec
    from rig.results.profile import Profile
    from rig.yamlfile import read_yaml
    from rig_drivers.config.reader import MAX_BYTES, parse_config_file
    from rig_drivers.textfile import read_bytes

    if path.name in (RESULTS_NAME, JUNIT_NAME, PROGRESS_NAME) and path.with_name(PROGRESS_NAME).exists():
        return FileKind.RUN_RECORD
    with suppress(InputError):
        document = read_yaml(path)
        for kind, model in ((FileKind.PROFILE, Profile), (FileKind.SPEC, Spec)):
            with suppress(InputError):
                document.parse(model)
                return kind
    if path.suffix.lower() in (".yaml", ".yml"):
        return FileKind.OTHER_YAML
    with suppress(InputError):
        parse_config_file(read_bytes(path, MAX_BYTES), path.name)
        return FileKind.CONFIG
    return FileKind.TEXT
