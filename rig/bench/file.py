"""rig.yaml: the boards of a bench and the cases to run on them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from pydantic import field_validator

from rig.bench.board_spec import BoardSpec
from rig.bench.collection import Collection, collect, unlisted_files
from rig.bench.retention import RetentionSpec
from rig.bench.schedule import ScheduleSpec
from rig.cases.kinds import AnyCaseSpec
from rig.cases.own_test import PytestCase
from rig.cases.spec import CaseSpec
from rig.configs.load import load_config
from rig.fields import BenchPath, Command, Name
from rig.mlc.config import Config
from rig.text import did_you_mean
from rig.yamlfile import Document, Section, read_yaml
from rig_drivers.errors import InputError

FORMAT_VERSION = 1


class BenchSpec(Section):
    """A bench of mlc-rig. Paths are relative to this file."""

    version: Literal[1]
    """The format version."""
    boards: dict[Name, BoardSpec]
    cases: tuple[AnyCaseSpec, ...] = ()
    tests: tuple[BenchPath, ...] = ()
    """pytest files or folders. Each test in them that takes `board` is a case on each of its boards."""
    test_files: tuple[BenchPath, ...] | None = None
    """The files and folders that the tests need on a host. By default the folders of this file and of the tests."""
    schedule: ScheduleSpec | None = None
    retention: RetentionSpec | None = None
    on_change: Command | None = None
    """A program and its arguments, run without a shell when something breaks or is fixed. Its input is JSON."""

    @field_validator("tests", "test_files", "on_change", mode="before")
    @classmethod
    def _is_a_list(cls, value: Any) -> Any:
        if isinstance(value, str):
            raise ValueError(f"should be a list, such as [{', '.join(value.split())}]")
        return value


@dataclass(frozen=True)
class Case:
    """A case with its config loaded and its boards worked out."""

    spec: CaseSpec
    config: Config
    boards: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def seconds(self) -> float:
        return self.spec.seconds

    @property
    def source(self) -> str:
        return self.config.name

    @cached_property
    def digest(self) -> str:
        return self.config.digest


AnyCase = Case | PytestCase


@dataclass(frozen=True)
class Bench:
    """A loaded rig.yaml."""

    spec: BenchSpec
    document: Document

    @property
    def path(self) -> Path:
        return self.document.path

    @property
    def command_folder(self) -> Path:
        """Where stimulus and power_cycle commands run. A host that lacks the bench's folder uses its login folder."""
        return self.path.parent if self.path.parent.is_dir() else Path()

    @property
    def boards(self) -> Mapping[str, BoardSpec]:
        return self.spec.boards

    def board(self, name: str) -> BoardSpec:
        if name not in self.boards:
            raise InputError(unknown_name("board", name, self.boards), self.path)
        return self.boards[name]

    def load_cases(self) -> list[Case]:
        """Load the cases. Separate from `load_bench`, so a broken config does not stop commands that never use it."""
        cases = [self._load_case(position, case) for position, case in enumerate(self.spec.cases)]
        taken: set[tuple[str, str]] = set()
        for position, case in enumerate(cases):
            for board in case.boards:
                if (board, case.name) in taken:
                    cause = f"board '{board}' already has a case named '{case.name}'"
                    raise self.document.error(cause, "cases", position, "name")
                taken.add((board, case.name))
        return cases

    def load_tests(self) -> Collection:
        """Collect the user's tests. pytest is asked only once, however often this is called."""
        if isinstance(self._collected, InputError):
            raise self._collected.with_traceback(None)
        return self._collected

    def load_all(self) -> list[AnyCase]:
        """The cases, and then the tests."""
        cases, tests = self.load_cases(), self.load_tests().cases
        for position, case in enumerate(cases):
            if case.name in (test.name for test in tests):
                raise self.document.error(f"a test is named '{case.name}' too", "cases", position, "name")
        return [*cases, *tests]

    def notes_on_tests(self) -> list[str]:
        """Notes on tests that are not run, so that nobody believes that they are."""
        notes = [
            f"{name} is not run, because 'tests' in {self.path.name} does not list it."
            for name in unlisted_files(self.path.parent, self.spec.tests)
        ]
        if idle := self.load_tests().without_board:
            notes.append(f"Tests that take no `board` are not run: {len(idle):,}, such as {idle[0]}.")
        return notes

    @cached_property
    def _collected(self) -> Collection | InputError:
        for key, paths in (("tests", self.spec.tests), ("test_files", self.spec.test_files or ())):
            for position, path in enumerate(paths):
                if not path.exists():
                    return self.document.error(f"there is no file or folder {path}", key, position)
        try:
            return collect(self.path) if self.spec.tests else Collection()
        except InputError as error:
            return error

    def _load_case(self, position: int, case: CaseSpec) -> Case:
        if not case.config.is_file():
            raise self.document.error(f"there is no config file {case.config}", "cases", position, "config")
        config = load_config(case.config, case.chip, case.array)
        try:
            config = case.with_names(config)
        except InputError as error:
            raise self.document.error(str(error), "cases", position, "classes") from None
        fitting = tuple(name for name, board in self.boards.items() if config.runs_on(board.chip))
        for name in case.boards or ():
            if name not in fitting:
                cause = f"the config is for {config.part.name}, but board '{name}' is {self.boards[name].chip}"
                raise self.document.error(cause, "cases", position, "boards")
        boards = tuple(name for name in fitting if case.boards is None or name in case.boards)
        if not boards:
            cause = f"case '{case.name}' is for {config.part.name} and has no such board to run on"
            raise self.document.error(cause, "cases", position)
        for key, cause in case.problems(config):
            raise self.document.error(cause, "cases", position, key)
        return Case(case, config, boards if case.uses_board else boards[:1])


def load_bench(path: Path | str) -> Bench:
    path = Path(path)
    if not path.exists():
        raise InputError("there is no such bench file; name one with --bench, or write one with `rig init`", path)
    document = read_yaml(path, named_sections=("boards",))
    _refuse_newer_format(document)
    if isinstance(document.data, dict) and document.data.get("boards", ...) in (None, {}, []):
        raise document.error("the bench has no boards", "boards")
    bench = Bench(document.parse(BenchSpec), document)
    _check_board_names(bench)
    return bench


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    names = list(known)
    advice = did_you_mean(name, names) or f"there are: {', '.join(names) or 'none'}"
    return f"there is no {kind} '{name}'; {advice}"


def _refuse_newer_format(document: Document) -> None:
    version = document.data.get("version") if isinstance(document.data, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise document.error(f"is format version {version}, which needs a newer mlc-rig", "version")


def _check_board_names(bench: Bench) -> None:
    for position, case in enumerate(bench.spec.cases):
        for name in case.boards or ():
            if name not in bench.boards:
                raise bench.document.error(unknown_name("board", name, bench.boards), "cases", position, "boards")
