"""Runs a bench: plans it, follows its progress, and writes its reports."""

import json
import logging
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from threading import Event

from rig.bench.file import Bench
from rig.bench.selection import Selection
from rig.history.changes import notify_changes, notify_refusal
from rig.history.intake import record_run, run_lock
from rig.mlc.config import Config
from rig.report.facts import current_command
from rig.report.run.junit import junit_xml
from rig.report.run.text import idle_notes
from rig.results.folder import default_reports, make_run_folder, new_run_id, point_latest_at
from rig.results.names import HARDWARE_LOG_NAME, JUNIT_NAME, PROGRESS_NAME, RESULTS_NAME
from rig.results.progress import Progress, append_event
from rig.results.record import CUT_SHORT, WORKER_DIED, JobResult, Run, now
from rig.runs.plan import RunPlan
from rig.runs.planning import plan_tasks
from rig.runs.supervisor import run_pytest
from rig.version import rig_version
from rig_drivers.errors import BenchError, InputError, RigError
from rig_drivers.textfile import atomic_write

_log = logging.getLogger(__name__)


def run_bench(
    bench: Bench,
    selection: Selection,
    *,
    reports: Path | None = None,
    run_id: str | None = None,
    jobs: int | None = None,
    stop: Event | None = None,
    on_begin: Callable[[Progress, Path], None] = lambda *_: None,
    on_result: Callable[[JobResult], None] = lambda _: None,
) -> tuple[Run, Path]:
    """Returns the run and its folder. Setting `stop` ends it early, with every unfinished case an error.

    `on_begin` gets the progress, which changes as the run goes on, and the folder.
    """
    try:
        tasks = plan_tasks(bench, selection, jobs)
    except InputError as error:
        if selection == Selection():  # With a selection, the mistake may be in that.
            notify_refusal(bench, error)
        raise
    configs = [case.config for case in bench.load_cases()]
    left_out, notes = selection.left_out(bench), _notes(bench, selection)
    test_problems = selection.test_problems(bench)
    started, stop = now(), stop or Event()
    folder = make_run_folder(reports or default_reports(bench.path), new_run_id(started) if run_id is None else run_id)
    places = bench.path.absolute(), folder.absolute(), Path.cwd()
    plan = RunPlan(folder.name, rig_version(), *places, tasks, left_out, notes, test_problems, current_command())
    planned = tuple(task.job for task in tasks)
    progress = Progress(plan.run_id, str(plan.bench), plan.rig_version, started, planned, left_out, notes)
    problems: list[str] = []
    with run_lock(folder):
        _begin(progress, folder)
        on_begin(progress, folder)
        with _catching_write_errors(problems, folder):
            for event in run_pytest(plan, stop):
                progress.apply(event)
                with _catching_write_errors(problems, folder / PROGRESS_NAME):
                    if not problems:  # A write that failed may have left half a line, which must stay the last.
                        append_event(folder, event)
                if event["event"] == "ended":
                    ended = progress.results[event["board"], event["case"]]
                    _log_steps(ended, folder)
                    on_result(ended)
        run = progress.to_run(interrupted=stop.is_set(), reason=CUT_SHORT if stop.is_set() else WORKER_DIED)
        for each in run.results:
            if (each.job.board, each.job.case) not in progress.results:
                on_result(each)
        run = _finish(replace(run, ended=now()), bench, configs, folder, [*problems, *test_problems])
    notify_changes(bench, run, folder)
    return run, folder


def _notes(bench: Bench, selection: Selection) -> tuple[str, ...]:
    """Notes on the boards and tests that the run does not cover. A run of named cases needs none."""
    if selection.cases:
        return ()
    used = {board for board, case in selection.choose_cases(bench) if case.uses_board}
    return *idle_notes(selection.choose_boards(bench), used), *bench.notes_on_tests()


def _log_steps(each: JobResult, folder: Path) -> None:
    """Show a job's hardware steps for `--verbose`. They are shown together at its end, so that boards do not mix."""
    if _log.isEnabledFor(logging.INFO):
        case_folder = folder / each.job.folder
        for path in (*sorted(case_folder.glob(f"*/{HARDWARE_LOG_NAME}")), *case_folder.glob(HARDWARE_LOG_NAME)):
            _log.info("%s:\n%s", path, path.read_text(encoding="utf-8", errors="replace").rstrip())


def _begin(progress: Progress, folder: Path) -> None:
    """Start the run's files. `latest` moves now, so that it does not point at an older pass if this run is killed."""
    try:
        append_event(folder, progress.plan_event())
        point_latest_at(folder)
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)  # Else the history would keep reporting a damaged run.
        raise BenchError(f"{folder} cannot be written: {error.strerror or error}") from error


def _finish(run: Run, bench: Bench, configs: list[Config], folder: Path, problems: list[str]) -> Run:
    """Write the reports. results.json comes last: once it exists, the run is over."""

    def with_problems() -> Run:
        return replace(run, problems=tuple(dict.fromkeys(problems)))

    with _catching_write_errors(problems, folder), atomic_write(folder / JUNIT_NAME) as file:
        file.write(junit_xml(with_problems()))
    with _catching_write_errors(problems, folder), atomic_write(folder / RESULTS_NAME) as file:
        json.dump(with_problems().to_json(), file, indent=2)
    with _catching_write_errors(problems, folder):
        point_latest_at(folder)
    with _catching_write_errors(problems, folder):
        record_run(with_problems(), folder, bench.spec.retention, configs)
    return with_problems()


@contextmanager
def _catching_write_errors(problems: list[str], path: Path) -> Iterator[None]:
    """Add a write error to `problems`. It makes the run an error, but must not lose its results."""
    try:
        yield
    except RigError as error:
        problems.append(str(error))
    except OSError as error:
        problems.append(f"{error.filename or path}: cannot be written: {error.strerror or error}")
