"""The installed version, which captures and results record."""

import hashlib
from functools import cache
from pathlib import Path

import rig_drivers

_CODE_SUFFIXES = (".py", ".html", ".css", ".js")


@cache
def rig_version() -> str:
    from importlib.metadata import version  # Slow to import, and most commands never ask.

    return version("mlc-rig")


@cache
def code_digest() -> str:
    """A hash of the installed code. It tells apart two checkouts that have the same version."""
    digest = hashlib.sha256()
    for package in (Path(__file__).parent, Path(rig_drivers.__file__).parent):
        files = {path.relative_to(package).as_posix(): path for path in package.rglob("*")}
        for name in sorted(name for name in files if name.endswith(_CODE_SUFFIXES)):
            digest.update(name.encode() + b"\0" + files[name].read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()[:12]
