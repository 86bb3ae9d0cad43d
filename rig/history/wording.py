"""Text that the terminal and the pages share."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

from rig.checks.result import Verdict
from rig.history.cells import Cell
from rig.history.culprit import Culprit
from rig.history.overview import Diagnosis, Overview
from rig.history.past import Entry, PastRun, RunEnding, Series
from rig.report.run.text import board_label, virtual_boards_notice
from rig.text import counted

_NAMES_SHOWN = 4
_CHANGES_SHOWN = 6


def local_time(moment: datetime) -> str:
    return f"{moment.astimezone():%a %Y-%m-%d %H:%M}"


def headline(overview: Overview) -> str:
    if not overview.cells:
        return "No case to show."
    if not any(cell.entries for cell in overview.cells):
        return "Nothing has run yet."
    counts = Counter(map(cell_state, overview.cells))
    new = Counter(diagnosis.streak.latest.verdict.value for diagnosis in overview.diagnoses if diagnosis.streak.new)
    kinds = [kind for kind in (*Verdict, "stale") if counts[kind]]
    return ", ".join(f"{counts[kind]} {kind}" + (f" ({new[kind]} new)" if new[kind] else "") for kind in kinds)


def virtual_notice(overview: Overview) -> str | None:
    return virtual_boards_notice({cell.series.board: cell.series.virtual for cell in overview.cells})


def run_state(run: PastRun) -> str:
    marks = ["partial"] * bool(run.left_out) + [counted(len(run.problems), "problem")] * bool(run.problems)
    return ", ".join([run.ending, *marks])


def cell_state(cell: Cell) -> str:
    """A verdict, or `stale` for a cell that has no failure and no recent result."""
    return "stale" if cell.stale_reason and not cell.streak else cell.verdict.value


def entry_state(entry: Entry) -> str:
    """A verdict, or `stale` for a result that is no evidence. A pass in a killed run is none."""
    killed_pass = entry.verdict is Verdict.PASS and entry.run.ending is RunEnding.KILLED
    return "stale" if killed_pass or not entry.judged else entry.verdict.value


def incidents(diagnoses: Iterable[Diagnosis]) -> list[list[Diagnosis]]:
    """The diagnoses grouped by likely cause, so that a dead board is one line and not ten."""
    grouped = defaultdict(list)
    for each in diagnoses:
        subject = each.series.case if each.culprit in (Culprit.CONFIG, Culprit.TEST) else each.series.board
        streak = each.streak
        grouped[subject, each.grounds, streak.latest.verdict, streak.since.run.number, streak.new].append(each)
    return list(grouped.values())


def change_lines(group: Sequence[Diagnosis]) -> list[str]:
    """What changed in the configs of one incident since they last passed."""
    named = len({each.series.case for each in group}) > 1
    lines = list(dict.fromkeys(f"{each.series.case}, " * named + line for each in group for line in each.changes))
    hidden = len(lines) - _CHANGES_SHOWN
    return lines if hidden <= 1 else [*lines[:_CHANGES_SHOWN], f"and {hidden:,} more; `rig history --json` gives all"]


def places(group: Sequence[Series]) -> str:
    """Cases and boards as text, such as `tilt, turn on sox-a; tilt on sox-b (virtual)`."""
    cases_on, boards_with = defaultdict(list), defaultdict(list)
    for series in group:
        cases_on[board_label(series.board, series.virtual)].append(series.case)
    for board, cases in cases_on.items():
        boards_with[tuple(cases)].append(board)
    return _some((f"{_some(cases)} on {_some(boards)}" for cases, boards in boards_with.items()), "; ")


def _some(names: Iterable[str], separator: str = ", ") -> str:
    distinct = list(dict.fromkeys(names))
    if len(distinct) <= _NAMES_SHOWN:
        return separator.join(distinct)
    return f"{separator.join(distinct[: _NAMES_SHOWN - 1])} and {len(distinct) - _NAMES_SHOWN + 1} more"
