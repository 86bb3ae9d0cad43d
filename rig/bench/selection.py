"""Narrows a bench to some of its boards and cases. A word that matches nothing is a mistake, not an empty run."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from rig.bench.file import AnyCase, Bench, unknown_name
from rig_drivers.errors import InputError


@dataclass(frozen=True)
class Selection:
    """A choice of boards and cases. A board must match one word of each kind that is given."""

    boards: Collection[str] = ()
    chips: Collection[str] = ()
    tags: Collection[str] = ()
    cases: Collection[str] = ()

    def check_words(self, bench: Bench) -> None:
        specs = bench.boards.values()
        _check_known(bench, "board", self.boards, bench.boards)
        _check_known(bench, "board with the chip", self._chips, (spec.chip for spec in specs))
        _check_known(bench, "board with the tag", self.tags, (tag for spec in specs for tag in spec.tags))
        names = [case.name for case in bench.spec.cases]
        if not set(self.cases) <= set(names):
            _check_known(bench, "case", self.cases, [*names, *(test.name for test in bench.load_tests().cases)])

    def choose_boards(self, bench: Bench) -> list[str]:
        self.check_words(bench)
        chosen = [
            name
            for name, spec in bench.boards.items()
            if _admits(self.boards, [name]) and _admits(self._chips, [spec.chip]) and _admits(self.tags, spec.tags)
        ]
        if not chosen:
            raise InputError(f"no board matches {self}", bench.path)
        return chosen

    def choose_cases(self, bench: Bench) -> list[tuple[str, AnyCase]]:
        """Each chosen board with each chosen case that fits it, board by board."""
        if not (bench.spec.cases or bench.spec.tests):
            raise bench.document.error("the bench has no cases, so there is nothing to run", "cases")
        boards = self.choose_boards(bench)
        cases = [case for case in bench.load_all() if _admits(self.cases, [case.name])]
        pairs = [(board, case) for board in boards for case in cases if board in case.boards]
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
        """How many of the bench's jobs are not chosen."""
        return len(Selection().choose_cases(bench)) - len(self.choose_cases(bench))

    @property
    def _chips(self) -> list[str]:
        return [chip.lower() for chip in self.chips]

    def __str__(self) -> str:
        kinds = {"name": self.boards, "chip": self.chips, "tag": self.tags, "case": self.cases}
        return " and ".join(f"{kind} {' or '.join(map(repr, words))}" for kind, words in kinds.items() if words)


def _admits(wanted: Collection[str], offered: Iterable[str]) -> bool:
    return not wanted or any(word in wanted for word in offered)


def _check_known(bench: Bench, kind: str, wanted: Iterable[str], known: Iterable[str]) -> None:
    words = dict.fromkeys(known)
    for word in wanted:
        if word not in words:
            raise InputError(unknown_name(kind, word, words), bench.path)
