"""Characterizes a board of the bench, and writes its profile and the archive."""

import json
import platform
import tempfile
import zipfile
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from rig.bench.file import Bench
from rig.board.board import open_board
from rig.checks.preamble import REPLAY_NOTE
from rig.checks.result import Result, Verdict
from rig.doctor.characterize.run import measure_assumptions
from rig.doctor.examine import for_diagnosis
from rig.hardware_log import log_to_file
from rig.results.names import HARDWARE_LOG_NAME
from rig.results.output_guard import ARCHIVE_INDEX_NAME
from rig.results.profile import FORMAT_VERSION, Profile
from rig.version import code_digest, rig_version
from rig_drivers.errors import BenchError, InputError
from rig_drivers.textfile import atomic_write, write_text

ARCHIVE_VERSION = 1
_LIBRARIES = ("numpy", "numba", "pyftdi", "pyusb", "pyserial", "smbus2", "gpiod")


def characterize(bench: Bench, name: str, profile: Path, archive: Path) -> tuple[Result, dict[str, Path]]:
    """The result, and the files that were written. A run that fails leaves the archive, but no new profile."""
    spec = bench.board(name)
    for path in (profile, archive):
        if path.is_dir() or not path.resolve().parent.is_dir():
            raise InputError("cannot be written: it is a folder, or its folder does not exist", path)
    with tempfile.TemporaryDirectory() as scratch:
        folder, written = Path(scratch), {}
        result = replace(_measure(bench, name, folder), notes=(REPLAY_NOTE,) * spec.is_replay)
        if measured := _profile_of(result, name, spec.chip):
            for path in (folder / "profile.yaml", profile):
                write_text(path, measured.text(path))
            written["profile"] = profile
        pins = {pin: wired.type for pin, wired in spec.pins.items()}
        index = {"version": ARCHIVE_VERSION, "chip": spec.chip, "bus": spec.bus.type, "pins": pins}
        _write_archive(archive, folder, {**index, "versions": _versions(), "result": result.to_json()})
    if written and not (spec.profile and spec.profile.resolve() == profile.resolve()):
        advice = f"To use the profile, add `profile: {_beside(bench, profile)}` to board '{name}' in {bench.path.name}."
        result = replace(result, notes=(*result.notes, advice))
    return result, {**written, "archive": archive}


def _profile_of(result: Result, board: str, chip: str) -> Profile | None:
    found = result.details["assumptions"]
    if result.verdict in (Verdict.FAIL, Verdict.ERROR) or not any(entry["settled"] for entry in found.values()):
        return None
    keys = {"version": FORMAT_VERSION, "chip": chip, "board": board, "virtual": result.virtual}
    keys |= {"created": datetime.now(UTC).isoformat(timespec="seconds"), "rig_version": rig_version()}
    return Profile.model_validate({**keys, "assumptions": found})


def _measure(bench: Bench, name: str, folder: Path) -> Result:
    try:
        with (
            log_to_file(folder / HARDWARE_LOG_NAME),
            open_board(for_diagnosis(bench, name), name, trace=folder / "bus.trace") as board,
        ):
            return measure_assumptions(board, folder)
    except BenchError as error:
        return replace(Result.from_error(error, virtual=bench.board(name).is_virtual), details={"assumptions": {}})


def _beside(bench: Bench, path: Path) -> str:
    """The path as the bench file would name it."""
    whole, folder = path.resolve(), bench.path.resolve().parent
    return (whole.relative_to(folder) if whole.is_relative_to(folder) else whole).as_posix()


def _versions() -> dict[str, str]:
    versions = {"mlc-rig": rig_version(), "code": code_digest(), "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return versions | {"platform": platform.platform()}


def _write_archive(path: Path, folder: Path, index: dict[str, object]) -> None:
    with atomic_write(path) as draft, zipfile.ZipFile(draft.buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(ARCHIVE_INDEX_NAME, json.dumps(index, indent=2))  # First, so that the file can be recognised.
        for file in sorted(folder.iterdir()):
            archive.write(file, file.name)
