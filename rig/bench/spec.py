"""The top level of rig.yaml."""

from typing import Literal

from rig.bench.board_spec import BoardSpec
from rig.bench.retention import RetentionSpec
from rig.bench.schedule import ScheduleSpec
from rig.cases.kinds import AnyCaseSpec
from rig.fields import BenchPaths, Command, Name
from rig.yamlfile import Section

FORMAT_VERSION = 1


class BenchSpec(Section):
    """A bench of mlc-rig. Paths are relative to this file."""

    version: Literal[1]
    """The format version."""
    boards: dict[Name, BoardSpec]
    cases: tuple[AnyCaseSpec, ...] = ()
    tests: BenchPaths = ()
    """pytest files or folders. Each test in them that takes `board` is a case on each of its boards."""
    test_files: BenchPaths | None = None
    """The files and folders that the tests need on a host. By default the folders of this file and of the tests."""
    schedule: ScheduleSpec | None = None
    retention: RetentionSpec | None = None
    on_change: Command | None = None
    """A program and its arguments, run without a shell when something breaks or is fixed. Its input is JSON."""
