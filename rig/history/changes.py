"""`on_change` in rig.yaml: a command that runs when a run breaks or fixes something."""

import json
import logging
import shlex
from itertools import dropwhile
from pathlib import Path
from typing import Any

from rig.bench.command import run_command
from rig.bench.file import Bench
from rig.checks.result import Verdict
from rig.history.cells import Cell
from rig.history.document import diagnosis_json, run_json
from rig.history.overview import Overview, read_overview
from rig.history.past import PastRun, RunEnding
from rig.history.wording import headline, places
from rig.results.names import ON_CHANGE_LOG_NAME
from rig.results.record import Run
from rig.text import plain
from rig_drivers.errors import BenchError, RigError

FORMAT_VERSION = 1
COMMAND_SECONDS = 60.0

_log = logging.getLogger(__name__)


def notify_changes(bench: Bench, run: Run, folder: Path) -> None:
    """Run `on_change` if the run changed anything. Call this once the run is in the history."""
    if not bench.spec.on_change:
        return
    try:
        summary = change_summary(read_overview(bench, folder.parent, run.ended), run.id, folder)
    except (OSError, RigError) as error:
        summary = _error_summary(f"The history cannot tell what run {run.id} changed: {error}")
    if summary:
        _run_on_change(bench, summary, folder / ON_CHANGE_LOG_NAME)


def notify_refusal(bench: Bench, error: RigError) -> None:
    """Run `on_change` for a run that could not start. It leaves no result, and must not go unnoticed."""
    _run_on_change(bench, _error_summary(f"The bench cannot run: {error}"))


def _run_on_change(bench: Bench, summary: dict[str, Any], log: Path | None = None) -> None:
    """Run the command. A failure is only a warning. It changes no verdict, since the results are written already."""
    if not (command := bench.spec.on_change):
        return
    _log.info("on_change: %s", shlex.join(command))
    name, text = f"on_change ({command[0]})", json.dumps(summary) + "\n"
    try:
        run_command(name, command, bench.command_folder, COMMAND_SECONDS, stdin=text.encode(), log=log)
    except BenchError as error:
        _log.warning("%s%s", plain(str(error)), f"; see {log}" if log and log.is_file() else "")


def _error_summary(text: str) -> dict[str, Any]:
    lists: dict[str, Any] = {"new_failures": [], "fixed": [], "still_failing": []}
    return {"version": FORMAT_VERSION, "text": text, "verdict": Verdict.ERROR, "run": None, **lists}


def change_summary(overview: Overview, run_id: str, folder: Path) -> dict[str, Any] | None:
    """The command's input, or None if this run changed nothing."""
    if not (runs := list(dropwhile(lambda each: each.id != run_id, overview.runs))):
        raise BenchError("the run is not in the history")
    run, *older = runs
    earlier = [each for each in older if each.ending is not RunEnding.KILLED]
    before = {cell.series: _verdict_before(cell) for cell in overview.cells if _judged_in(cell, run_id)}
    broke = [each for each in overview.diagnoses if before.get(each.series) not in (None, each.streak.latest.verdict)]
    failing = {each.series for each in overview.diagnoses}
    fixed = [series for series, was in before.items() if was is not Verdict.PASS and series not in failing]
    changes = [f"Broke: {places([each.series for each in broke])}."] if broke else []
    changes += [f"Fixed: {places(fixed)}."] if fixed else []
    problems, old_problems = _current_problems([run, *earlier]), _current_problems(earlier)
    if len(problems) > len(old_problems):  # Not by their text, which may name the run's folder.
        new_problem = next(problem for problem in problems if problem not in old_problems)
        changes.append(f"The run had a problem: {new_problem.removesuffix('.')}.")
    elif old_problems and not problems:
        changes.append("The last run's problem is gone.")
    if not changes:
        return None
    return {
        "version": FORMAT_VERSION,
        "text": " ".join([*changes, f"The bench now has {headline(overview)}."]),
        "verdict": overview.verdict,
        "run": {**run_json(run), "problems": run.problems, "folder": str(folder.absolute())},
        "new_failures": [diagnosis_json(each) for each in broke],
        "fixed": [{**series._asdict(), "was": before[series]} for series in fixed],
        "still_failing": [diagnosis_json(each) for each in overview.diagnoses if each not in broke],
    }


def _current_problems(runs: list[PastRun]) -> list[str]:
    """The problems of the newest run and of the newest whole run."""
    whole = [run for run in runs if not run.left_out]
    return list(dict.fromkeys(problem for run in (*runs[:1], *whole[:1]) for problem in run.problems))


def _judged_in(cell: Cell, run_id: str) -> bool:
    return bool(cell.judged) and cell.judged[0].run.id == run_id


def _verdict_before(cell: Cell) -> Verdict:
    """The last reported verdict. A killed run reported nothing, so it does not count. A new case counts as a pass."""
    told = (entry.verdict for entry in cell.judged[1:] if entry.run.ending is not RunEnding.KILLED)
    return next(told, Verdict.PASS)
