"""A loaded rig.yaml."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from rig.bench.board_spec import BoardSpec
from rig.bench.cases import AnyCase, Case, load_cases
from rig.bench.collection import Collection, collect, unlisted_files
from rig.bench.spec import FORMAT_VERSION, BenchSpec
from rig.text import did_you_mean
from rig.yamlfile import Document, read_yaml
from rig_drivers.errors import InputError


@dataclass(frozen=True)
class Bench:
    """The boards, cases and tests of one rig.yaml."""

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
        return load_cases(self.document, self.spec)

    def load_tests(self) -> Collection:
        """Collect the user's tests. pytest is asked only once, however often this is called."""
        for key, paths in (("tests", self.spec.tests), ("test_files", self.spec.test_files or ())):
            for position, path in enumerate(paths):
                if not path.exists():
                    raise self.document.error(f"there is no file or folder {path}", key, position)
        return self._collected

    def load_all(self) -> list[AnyCase]:
        """The cases, and then the tests."""
        cases, tests = self.load_cases(), self.load_tests().cases
        for position, case in enumerate(cases):
            if case.name in (test.name for test in tests):
                raise self.document.error(f"a test is named '{case.name}' too", "cases", position, "name")
        return [*cases, *tests]

    def notes_on_tests(self) -> list[str]:
        """A note for the tests that `rig run` leaves out, so that they are not thought to have passed."""
        notes = [
            f"{name} is not run, because 'tests' in {self.path.name} does not list it."
            for name in unlisted_files(self.path.parent, self.spec.tests)
        ]
        if idle := self.load_tests().without_board:
            notes.append(f"Tests that take no `board` are not run: {len(idle):,}, such as {idle[0]}.")
        return notes

    @cached_property
    def _collected(self) -> Collection:
        return collect(self.path) if self.spec.tests else Collection()


def load_bench(path: Path | str) -> Bench:
    path = Path(path)
    if not path.exists():
        raise InputError("there is no such bench file; name one with --bench, or write one with `rig init`", path)
    document = read_yaml(path, named_sections=("boards",))
    document.refuse_newer("a bench file", FORMAT_VERSION)
    if isinstance(document.data, dict) and document.data.get("boards", ...) in (None, {}, []):
        raise document.error("the bench has no boards", "boards")
    bench = Bench(document.parse(BenchSpec), document)
    _check_board_names(bench)
    return bench


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    names = list(known)
    advice = did_you_mean(name, names) or f"there are: {', '.join(names) or 'none'}"
    return f"there is no {kind} '{name}'; {advice}"


def _check_board_names(bench: Bench) -> None:
    for position, case in enumerate(bench.spec.cases):
        for name in case.boards or ():
            if name not in bench.boards:
                raise bench.document.error(unknown_name("board", name, bench.boards), "cases", position, "boards")
