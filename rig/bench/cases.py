"""The cases of a bench, each with its config loaded and its boards chosen."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from rig.bench.board_spec import BoardSpec
from rig.bench.spec import BenchSpec
from rig.cases.own_test import PytestCase
from rig.cases.spec import CaseSpec
from rig.configs.load import load_config
from rig.mlc.config import Config
from rig.yamlfile import Document
from rig_drivers.errors import InputError


@dataclass(frozen=True)
class Case:
    """A case of rig.yaml, with its loaded config and the boards that it runs on."""

    spec: CaseSpec
    config: Config
    boards: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def kind(self) -> str:
        return self.spec.kind

    @property
    def uses_board(self) -> bool:
        return self.spec.uses_board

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


def load_cases(document: Document, spec: BenchSpec) -> list[Case]:
    cases = [_load_case(document, spec.boards, position, case) for position, case in enumerate(spec.cases)]
    taken: set[tuple[str, str]] = set()
    for position, case in enumerate(cases):
        for board in case.boards:
            if (board, case.name) in taken:
                cause = f"board '{board}' already has a case named '{case.name}'"
                raise document.error(cause, "cases", position, "name")
            taken.add((board, case.name))
    return cases


def _load_case(document: Document, specs: Mapping[str, BoardSpec], position: int, case: CaseSpec) -> Case:
    if not case.config.is_file():
        raise document.error(f"there is no config file {case.config}", "cases", position, "config")
    config = load_config(case.config, case.chip, case.array)
    try:
        config = case.with_names(config)
    except InputError as error:
        raise document.error(str(error), "cases", position, "classes") from None
    fitting = tuple(name for name, board in specs.items() if config.runs_on(board.chip))
    for name in case.boards or ():
        if name not in fitting:
            cause = f"the config is for {config.part.name}, but board '{name}' is {specs[name].chip}"
            raise document.error(cause, "cases", position, "boards")
    boards = tuple(name for name in fitting if case.boards is None or name in case.boards)
    if not boards:
        cause = f"case '{case.name}' is for {config.part.name} and has no such board to run on"
        raise document.error(cause, "cases", position)
    for key, cause in case.problems(config):
        raise document.error(cause, "cases", position, key)
    return Case(case, config, boards if case.uses_board else boards[:1])
