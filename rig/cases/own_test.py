"""The case of kind `pytest`: one of the user's own tests. `tests:` in rig.yaml makes these."""

import hashlib
from functools import cached_property
from pathlib import Path
from typing import Literal

from rig.cases.base import BaseCase
from rig.report.own_test import PytestOutcome, write_test_page
from rig_drivers.textfile import MEBIBYTE, read_bytes

_MAX_SOURCE_BYTES = 16 * MEBIBYTE


class PytestCase(BaseCase):
    """A test that takes `board`, as pytest collected it."""

    kind: Literal["pytest"] = "pytest"
    file: Path
    test: str
    """pytest's name for it within the file, such as `TestTilt::test_rate[26]`."""
    boards: tuple[str, ...]
    support: tuple[Path, ...] = ()
    """The conftest.py files and the file of pytest's settings that apply to it."""

    @property
    def source(self) -> str:
        return str(self.file)

    @cached_property
    def digest(self) -> str:
        """A hash of the test's file and its support files. It has the role of a config's digest."""
        sources = (read_bytes(path, _MAX_SOURCE_BYTES) for path in (self.file, *self.support))
        return hashlib.sha256(b"\0".join(sources)).hexdigest()

    @staticmethod
    def write_page(outcome: PytestOutcome, title: str, path: Path) -> None:
        write_test_page(outcome, title, path)
