"""The present state of one case on one board."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from rig.bench.cases import AnyCase, Case
from rig.bench.schedule import ScheduleSpec
from rig.checks.result import Verdict
from rig.history.culprit import FailureStreak
from rig.history.past import Entry, RunEnding, Series
from rig.history.store import History

WINDOW = 30
"""How many recent results are used for trends."""
FRESH_HOURS = 26
"""A result is stale after this: one day, and a margin for a run that starts late."""


@dataclass(frozen=True)
class Cell:
    """The recent results and present state of one case on one board."""

    series: Series
    entries: list[Entry]
    """Newest first."""
    streak: FailureStreak | None
    stale_reason: str | None
    """Why the latest result is out of date, if it is."""
    case: AnyCase | None = None

    @property
    def uses_board(self) -> bool:
        return self.case is None or self.case.uses_board

    @cached_property
    def judged(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.judged]

    @property
    def verdict(self) -> Verdict:
        if self.streak:
            return self.streak.latest.verdict
        return Verdict.INCONCLUSIVE if self.stale_reason else Verdict.PASS


def read_cell(
    history: History, series: Series, case: AnyCase | None, schedule: ScheduleSpec | None, now: datetime
) -> Cell:
    """Read one cell. `case` is as the bench has it now, if it can be loaded."""
    entries = history.entries(series, WINDOW)
    return Cell(series, entries, _streak(history, series, entries), _stale_reason(entries, case, schedule, now), case)


def _streak(history: History, series: Series, entries: list[Entry]) -> FailureStreak | None:
    latest = next((entry for entry in entries if entry.judged), None)
    if latest is None or latest.verdict is Verdict.PASS:
        return None
    last_pass = history.last_judged(series, Verdict.PASS)
    after = last_pass.run.number if last_pass else 0
    failure = None if latest.verdict is Verdict.FAIL else history.last_judged(series, Verdict.FAIL)
    behind = failure if failure and failure.run.number > after else None
    return FailureStreak(latest, history.first_judged(series, latest.verdict, after), last_pass, behind)


def _stale_reason(
    entries: list[Entry], case: AnyCase | None, schedule: ScheduleSpec | None, now: datetime
) -> str | None:
    if not entries:
        return "never run"
    latest = entries[0]
    if latest.run.ending is RunEnding.KILLED:
        return "its last run was killed"
    if not latest.judged:
        return "its last run ended before it had a verdict"
    if case and case.digest != latest.config_digest:
        return f"its {'config' if isinstance(case, Case) else 'test'} has changed since it last ran"
    if latest.run.ended > now + timedelta(hours=1):
        return "its last run is dated in the future"
    if schedule and latest.run.ended < schedule.last_due(now):
        return "not run since the last scheduled time"
    if now - latest.run.ended > timedelta(hours=FRESH_HOURS):
        return f"not run for over {FRESH_HOURS} hours"
    return None
