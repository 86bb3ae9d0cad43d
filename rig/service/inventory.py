"""The API's lists of the bench's boards and cases."""

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict

from rig.bench.cases import AnyCase
from rig.bench.locks import lock_holder
from rig.service.inputs import CurrentService


class BoardEntry(BaseModel):
    """A board of the bench, and who has it now."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    name: str
    chip: str
    bus: str
    virtual: bool
    host: str | None
    tags: list[str]
    holder: str | None
    """The user, process and command that has its lock. Null if it is free, or on a host, whose locks are not seen."""
    run: str | None
    """The id of the run that has a case on it now."""


class BoardList(BaseModel):
    """The boards, in the order of rig.yaml."""

    boards: list[BoardEntry]


class CaseEntry(BaseModel):
    """A case of the bench, or one of the user's tests."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    name: str
    kind: str
    config: str
    """The config, or the test's file."""
    config_digest: str
    seconds: float
    boards: list[str]


class CaseList(BaseModel):
    """The cases in the order of rig.yaml, and then the tests."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    cases: list[CaseEntry]
    problems: list[str]
    """Why tests are missing from the list, such as a file that cannot be imported."""


router = APIRouter()


@router.get("/boards")
def list_boards(service: CurrentService) -> BoardList:
    """Every board, and who has it now."""
    bench, virtual = service.bench(), service.virtual_boards()
    runs = {board: status.id for status in service.active() for board, _ in status.running}
    boards = [
        BoardEntry(
            name=name,
            chip=spec.chip,
            bus=spec.bus.type,
            virtual=name in virtual,
            host=spec.host,
            tags=list(spec.tags),
            holder=None if spec.host else lock_holder(bench, name),
            run=runs.get(name),
        )
        for name, spec in bench.boards.items()
    ]
    return BoardList(boards=boards)


@router.get("/cases")
def list_cases(service: CurrentService) -> CaseList:
    """Every case and test, with the boards that it runs on."""
    cases = [_entry(case) for case in service.cases()]
    return CaseList(cases=cases, problems=list(service.bench().load_tests().problems))


def _entry(case: AnyCase) -> CaseEntry:
    return CaseEntry(
        name=case.name,
        kind=case.kind,
        config=case.source,
        config_digest=case.digest,
        seconds=case.seconds,
        boards=list(case.boards),
    )
