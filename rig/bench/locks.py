"""One lock for each adapter, shared by every command and user of this machine.

The operating system holds the lock, so it ends with its process. A note beside it says who has it.
"""

import getpass
import hashlib
import logging
import os
import shlex
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from rig.bench.file import Bench
from rig_drivers.errors import BenchError

FOLDER_VARIABLE = "MLC_RIG_LOCK_DIR"

_MAX_NOTE_BYTES = 400
_QUIET_SECONDS = 1.0
_reserved: ContextVar[frozenset[str]] = ContextVar("reserved", default=frozenset())
_log = logging.getLogger(__name__)


class LockError(BenchError):
    """A lock could not be taken.

    Someone else may be using the adapter, so recovery must not touch it.
    """


def lock_key(bench: Bench, name: str) -> str | None:
    """The name of a board's lock. Boards that cannot be used at once share it. A replay has none."""
    spec = bench.board(name)
    return f"virtual:{bench.path.resolve()}:{name}" if spec.simulation else spec.bus.adapter_id


@contextmanager
def lock_board(bench: Bench, name: str) -> Iterator[None]:
    with _holding_keys(bench, name):
        yield


@contextmanager
def reserve_board(bench: Bench, name: str) -> Iterator[None]:
    """Hold the board's lock for the whole block, also between the times that it is opened."""
    with _holding_keys(bench, name) as keys:
        token = _reserved.set(keys)
        try:
            yield
        finally:
            _reserved.reset(token)


@contextmanager
def _holding_keys(bench: Bench, name: str) -> Iterator[frozenset[str]]:
    """Hold the board's locks.

    An adapter that was plugged in during the wait may have another key, so the key is looked up again.
    """
    held = _reserved.get()
    with ExitStack() as stack:
        while (key := lock_key(bench, name)) and key not in held:
            stack.enter_context(hold(key, f"board '{name}'", bench.board(name).lock_wait))
            held |= {key}
        yield held


@contextmanager
def hold(key: str, what: str, wait: float) -> Iterator[None]:
    path, note = _lock_files(key)
    lock = _shared_lock(path)
    try:
        _prepare_folder(path.parent)
        _acquire(lock, note, what, wait)
    except Timeout:
        raise LockError(f"{what} is locked by {_read_note(note)}; gave up after {wait:g} s") from None
    except OSError as error:
        raise LockError(f"{what} cannot be locked in {path.parent}: {error.strerror or error}") from error
    try:
        _log.info("lock: %s", what)
        _write_note(note)
        yield
    finally:
        with suppress(OSError):
            note.unlink()
        lock.release()


def lock_holder(bench: Bench, name: str) -> str | None:
    """Who has the board's lock on this machine, if anyone."""
    if not (key := lock_key(bench, name)):
        return None
    path, note = _lock_files(key)
    if not note.exists():
        return None
    try:
        with _shared_lock(path).acquire(blocking=False):
            note.unlink()  # A killed process left it.
    except Timeout:
        return _read_note(note)
    except OSError:
        pass
    return None


def lock_folder() -> Path:
    """The folder of the lock files. Never under TMPDIR, which differs from user to user."""
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return Path(chosen)
    if sys.platform == "win32":
        return Path(os.environ.get("PROGRAMDATA", "C:/ProgramData"), "mlc-rig", "locks")
    system = Path("/run/lock")
    open_to_all = system.is_dir() and system.stat().st_mode & 0o002
    return system / "mlc-rig" if open_to_all else Path("/tmp/mlc-rig-locks")


def _lock_files(key: str) -> tuple[Path, Path]:
    """The lock and its note."""
    path = lock_folder() / f"{hashlib.sha256(os.fsencode(key)).hexdigest()[:24]}.lock"
    return path, path.with_suffix(".holder")


def _shared_lock(path: Path) -> BaseFileLock:
    """A lock that any user may take."""
    if hasattr(os, "fchmod"):
        return FileLock(path, mode=0o666, thread_local=False)
    return FileLock(path, thread_local=False)


def _prepare_folder(folder: Path) -> None:
    with suppress(FileExistsError):
        folder.mkdir(parents=True)
        # No sticky bit: with it, Linux refuses to let one user open or replace another's files here.
        folder.chmod(0o777)
    if folder.is_symlink() and FOLDER_VARIABLE not in os.environ:
        raise OSError("it is a symbolic link, which anyone could have left there")


def _acquire(lock: BaseFileLock, note: Path, what: str, wait: float) -> None:
    try:
        lock.acquire(timeout=min(wait, _QUIET_SECONDS))
    except Timeout:
        if wait <= _QUIET_SECONDS:
            raise
        _log.warning("Waiting up to %g s for %s, which is locked by %s", wait, what, _read_note(note))
        lock.acquire(timeout=wait - _QUIET_SECONDS)


def _write_note(note: Path) -> None:
    """Write who holds the lock. The lock works without this note, so errors are ignored."""
    command = shlex.join([Path(sys.argv[0]).name, *sys.argv[1:]]) if sys.argv else ""
    text = f"{_user()} (process {os.getpid()}, since {time.strftime('%Y-%m-%d %H:%M:%S')}): {command}"
    with suppress(OSError):
        descriptor, draft = tempfile.mkstemp(dir=note.parent)
        with os.fdopen(descriptor, "wb") as file:
            file.write(text.encode(errors="replace")[:_MAX_NOTE_BYTES])
        Path(draft).chmod(0o644)
        Path(draft).replace(note)


def _read_note(note: Path) -> str:
    with suppress(OSError):
        if note.is_file() and not note.is_symlink():
            with note.open("rb") as file:
                return "".join(filter(str.isprintable, file.read(_MAX_NOTE_BYTES).decode(errors="replace")))
    return "another process"


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):  # A container's or a Windows service's user may have no name.
        return "an unnamed user"
