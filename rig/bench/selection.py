"""Selects some of a bench's boards and cases. A name that matches nothing is an error, not an empty run."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from rig.bench.cases import AnyCase
from rig.bench.file import Bench, unknown_name
from rig_drivers.errors import InputError


@dataclass(frozen=True)
class Selection:
    """A choice of boards and cases. A board must match one value of each field that is given."""

    boards: Collection[str] = ()
    chips: Collection[str] = ()
    tags: Collection[str] = ()
    cases: Collection[str] = ()

    def check_names(self, bench: Bench) -> None:
        specs = bench.boards.values()
        _check_known(bench, "board", self.boards, bench.boards)
        _check_known(bench, "board with the chip", self._chips, (spec.chip for spec in specs))
        _check_known(bench, "board with the tag", self.tags, (tag for spec in specs for tag in spec.tags))
        names = [case.name for case in bench.spec.cases]
        if not set(self.cases) <= set(names):
            names += [test.name for test in bench.load_tests().cases]
            _check_known(bench, "case", self.cases, names, *bench.load_tests().problems)

    def choose_boards(self, bench: Bench) -> list[str]:
        self.check_names(bench)
        chosen = [
            name
            for name, spec in bench.boards.items()
            if _matches(self.boards, [name]) and _matches(self._chips, [spec.chip]) and _matches(self.tags, spec.tags)
        ]
        if not chosen:
            raise InputError(f"no board matches {self}", bench.path)
        return chosen

    def choose_cases(self, bench: Bench) -> list[tuple[str, AnyCase]]:
        """Each chosen board with each chosen case that fits it, board by board."""
        if not (bench.spec.cases or bench.spec.tests):
            raise bench.document.error("the bench has no cases, so there is nothing to run", "cases")
        boards = self.choose_boards(bench)
        cases = [case for case in bench.load_all() if _matches(self.cases, [case.name])]
        pairs = [(board, case) for board in boards for case in cases if board in case.boards]
        if not pairs or not set(self.boards) <= {board for board, _ in pairs}:
            for problem in bench.load_tests().problems:  # The likely cause.
                raise InputError(problem)
        if not pairs:
            raise InputError(f"no case runs on a board with {self}", bench.path)
        for name in self.boards:
            if name not in (board for board, _ in pairs):
                raise InputError(f"nothing would run on board '{name}' with {self}", bench.path)
        for name in self.cases:
            if name not in (case.name for _, case in pairs):
                raise InputError(f"case '{name}' would run on no board with {self}", bench.path)
        return pairs

    def left_out(self, bench: Bench) -> int:
        """How many of the bench's jobs are not chosen. Tests that cannot run count as one job for each problem."""
        return Selection()._size(bench) - self._size(bench)

    def test_problems(self, bench: Bench) -> tuple[str, ...]:
        """Why chosen tests may be missing. Their boards are not known, so only a choice of cases leaves them out."""
        return () if self.cases else bench.load_tests().problems

    def _size(self, bench: Bench) -> int:
        return len(self.choose_cases(bench)) + len(self.test_problems(bench))

    @property
    def _chips(self) -> list[str]:
        return [chip.lower() for chip in self.chips]

    def __str__(self) -> str:
        kinds = {"name": self.boards, "chip": self.chips, "tag": self.tags, "case": self.cases}
        return " and ".join(f"{kind} {' or '.join(map(repr, words))}" for kind, words in kinds.items() if words)


def _matches(wanted: Collection[str], present: Iterable[str]) -> bool:
    return not wanted or any(word in wanted for word in present)


def _check_known(bench: Bench, kind: str, wanted: Iterable[str], known: Iterable[str], *notes: str) -> None:
    words = dict.fromkeys(known)
    for word in wanted:
        if word not in words:
            raise InputError(" ".join([unknown_name(kind, word, words), *(f"({note})" for note in notes)]), bench.path)
