"""The operations behind the pages and the API."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rig.bench.cases import AnyCase
from rig.bench.collection import modification_times
from rig.bench.file import Bench, load_bench
from rig.cases.kinds import single_case
from rig.configs.load import parse_config
from rig.history.intake import add_missing_runs, runs_in_progress
from rig.history.overview import Overview, read_overview
from rig.history.past import PastRun
from rig.history.store import open_history
from rig.results.folder import RUN_ID
from rig.results.names import LATEST_NAME, UPLOADS_NAME
from rig.results.record import now
from rig.service.queue import QueueEntry, RequestKind, RunQueue
from rig.service.requests import RunRequest, UploadRequest, shown_name
from rig.service.status import RunSnapshot, read_status
from rig.yamlfile import MAX_BYTES
from rig_drivers.errors import InputError, RigError
from rig_drivers.textfile import read_bytes


class NotFoundError(RigError):
    """No such run or file."""


class ConflictError(RigError):
    """A request that the run's state does not allow."""


class BrokenBenchError(InputError):
    """The service's own bench file cannot be read."""


class RunService:
    """The operations behind every page and API route."""

    def __init__(self, bench_path: Path, reports: Path) -> None:
        self.bench_path = bench_path.absolute()
        self.reports = reports.absolute()
        self.queue = RunQueue(self.reports)
        self.stall_reason: str | None = None
        """Why the dispatcher cannot work, while it cannot."""
        self._loaded: tuple[bytes, object, Bench] | None = None

    def bench(self) -> Bench:
        """The bench as its file is now, so that a change needs no restart."""
        try:
            source, loaded = read_bytes(self.bench_path, MAX_BYTES), self._loaded
            if loaded is None or loaded[:2] != (source, self._tests_version(loaded[2])):
                bench = load_bench(self.bench_path)
                loaded = self._loaded = source, self._tests_version(bench), bench
        except InputError as error:
            raise BrokenBenchError(error.cause, error.path, error.line) from None
        return loaded[2]

    def cases(self) -> list[AnyCase]:
        try:
            return self.bench().load_all()
        except InputError as error:
            raise BrokenBenchError(error.cause, error.path, error.line) from None

    def case_names(self) -> list[str]:
        """The names of cases and tests. Tests that cannot be collected are left out; the dashboard says why."""
        bench = self.bench()
        names = [case.name for case in bench.spec.cases]
        with suppress(InputError):
            names += [test.name for test in bench.load_tests().cases]
        return list(dict.fromkeys(names))

    def overview(self, board: str | None = None, case: str | None = None) -> Overview:
        overview = read_overview(self.bench(), self.reports, now(), board=board, case=case)
        return replace(overview, problems=[*overview.problems, *filter(None, [self.stall_reason])])

    def request_run(self, request: RunRequest) -> RunSnapshot:
        request.selection.choose_cases(self.bench())
        return self.status(self.queue.add(RequestKind.RUN, request.title, request.model_dump_json(), now()))

    def request_upload(self, request: UploadRequest, file_name: str | None, data: bytes) -> RunSnapshot:
        """Queue an uploaded config. A config that cannot run is refused now, not after its wait."""
        bench, name = self.bench(), shown_name(file_name)
        config = parse_config(data, name, bench.board(request.board).chip)
        single_case("compare", config, request.case_keys)
        as_json = request.model_dump_json(include=set(UploadRequest.model_fields))
        return self.status(self.queue.add(RequestKind.UPLOAD, name, as_json, now(), data))

    def cancel(self, run_id: str) -> RunSnapshot:
        status = self.status(run_id)
        if status.state.over:
            raise ConflictError(f"run {status.id} is over already")
        if not status.entry:
            raise ConflictError(f"run {status.id} was not started by the service; stop it where it was started")
        self.queue.cancel(status.id)
        return self.status(status.id)

    def status(self, run_id: str) -> RunSnapshot:
        folder = self.folder(run_id)
        if status := read_status(folder, self.queue.get(folder.name)):
            if status.entry and not status.jobs:
                return self._with_request(status, status.entry)
            return status
        raise NotFoundError(f"there is no run {run_id}, or its folder has been removed")

    def folder(self, run_id: str) -> Path:
        if not RUN_ID.fullmatch(run_id):
            raise NotFoundError("there is no such run")
        if entry := self.queue.get(run_id):
            return self.folder_for(entry)
        folder = self.reports / run_id
        return folder.with_name(folder.resolve().name) if run_id == LATEST_NAME else folder

    def folder_for(self, entry: QueueEntry) -> Path:
        return (self.reports / UPLOADS_NAME if entry.kind is RequestKind.UPLOAD else self.reports) / entry.id

    def active(self) -> list[RunSnapshot]:
        """The running runs, whoever started them, and then the waiting ones."""
        ids = dict.fromkeys([*runs_in_progress(self.reports), *(entry.id for entry in self.queue.unfinished())])
        return [status for status in self._readable(list(ids)) if not status.state.over]

    def past_runs(self, limit: int, skip: int = 0) -> list[PastRun]:
        add_missing_runs(self.reports)
        with open_history(self.reports) as history:
            return history.runs(limit, skip)

    def other_requests(self, limit: int) -> list[RunSnapshot]:
        """Among the last queue entries, those that the history does not show: uploads, and runs that never began."""
        entries = self.queue.ended(limit)
        with open_history(self.reports) as history:
            known = history.run_ids()
        return self._readable([entry.id for entry in entries if entry.id not in known])

    def virtual_boards(self) -> set[str]:
        """The names of the virtual boards.

        A replay whose trace cannot be read is left out. The dashboard says what is wrong with it.
        """
        names = set()
        for name, spec in self.bench().boards.items():
            with suppress(InputError):
                if spec.is_virtual:
                    names.add(name)
        return names

    def _tests_version(self, bench: Bench) -> object:
        """A value that changes when the tests must be collected again: after their files change, or a new run."""
        return bench.spec.tests and (modification_times(bench.spec.tests), (self.reports / LATEST_NAME).resolve())

    def _with_request(self, status: RunSnapshot, entry: QueueEntry) -> RunSnapshot:
        """What is known of a run that has not begun."""
        try:
            if entry.kind is RequestKind.UPLOAD:
                boards, left_out = [UploadRequest.model_validate_json(entry.request).board], 0
            else:
                bench, selection = self.bench(), RunRequest.model_validate_json(entry.request).selection
                boards, left_out = [board for board, _ in selection.choose_cases(bench)], selection.left_out(bench)
            return replace(status, asks_for_virtual=not self.virtual_boards().isdisjoint(boards), left_out=left_out)
        except InputError:  # The bench has changed since the request. The run will say how.
            return status

    def _readable(self, run_ids: list[str]) -> list[RunSnapshot]:
        """The runs that can be read, so that one damaged folder does not break a list. Its own page shows the error."""
        found = []
        for run_id in run_ids:
            try:
                found.append(self.status(run_id))
            except (InputError, NotFoundError):
                continue
        return found
