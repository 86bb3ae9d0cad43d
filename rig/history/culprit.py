"""The likely cause of a case that does not pass, inferred from other boards, other cases and earlier runs."""

from dataclasses import dataclass
from enum import StrEnum

from rig.checks.result import Verdict
from rig.history.past import Entry

_ABOUT_THE_CHIP = {Verdict.PASS, Verdict.FAIL}
_BENCH_FAILED = "The bench failed, so nothing is known about the chip."


class Culprit(StrEnum):
    """The part that is the most likely cause of a failure."""

    CHIP = "chip"
    CONFIG = "config"
    TEST = "test"
    BENCH = "bench"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class FailureStreak:
    """The results of a case on a board since it last passed."""

    latest: Entry
    since: Entry
    """The first with the latest verdict after the last pass."""
    last_pass: Entry | None
    earlier_failure: Entry | None
    """The last `fail` since the last pass, if the latest verdict is `error` or `inconclusive`."""

    @property
    def new(self) -> bool:
        return self.since.run == self.latest.run

    @property
    def config_changed(self) -> bool:
        return self.last_pass is not None and self.last_pass.config_digest != self.since.config_digest

    @property
    def rig_changed(self) -> bool:
        return self.last_pass is not None and self.last_pass.run.rig_version != self.since.run.rig_version


def find_culprit(streak: FailureStreak, other_boards: set[Verdict], other_cases: set[Verdict]) -> tuple[Culprit, str]:
    """The likely cause, from this config's latest verdicts on other boards, and this board's other cases."""
    if streak.latest.verdict is Verdict.FAIL:
        return _cause_of_failure(streak, other_boards & _ABOUT_THE_CHIP, other_cases & _ABOUT_THE_CHIP)
    if streak.latest.verdict is Verdict.ERROR:
        if streak.config_changed and Verdict.PASS in other_cases and Verdict.PASS not in other_boards:
            return Culprit.CONFIG, "The errors began when the config changed, and the board runs its other cases."
        return Culprit.BENCH, _BENCH_FAILED
    if streak.config_changed and Verdict.PASS not in other_boards:
        return Culprit.CONFIG, "There has been too little evidence since the config changed."
    return Culprit.BENCH, "The recording holds too little evidence; look at the stimulus and the case's length."


def find_test_culprit(
    streak: FailureStreak, other_boards: set[Verdict], config_cases: set[Verdict]
) -> tuple[Culprit, str]:
    """The likely cause for a user's test, which also depends on code and files that the history does not know.

    `config_cases` are the verdicts of the board's cases that run none of the user's code.
    """
    verdict = streak.latest.verdict
    if verdict is Verdict.ERROR and config_cases == {verdict}:
        return Culprit.BENCH, _BENCH_FAILED
    if Verdict.PASS in other_boards:
        return Culprit.CHIP if verdict is Verdict.FAIL else Culprit.BENCH, "The same test passes on another board."
    if streak.config_changed:
        return Culprit.TEST, "The test changed after its last pass."
    if other_boards:
        return Culprit.TEST, "The test passes on no board; look at it, and at the files that it reads."
    if verdict is Verdict.FAIL and verdict in config_cases:
        return Culprit.CHIP, "Another case fails on this board too."
    return Culprit.UNKNOWN, "There is no result from a similar board to compare with."


def _cause_of_failure(
    streak: FailureStreak, other_boards: set[Verdict], other_cases: set[Verdict]
) -> tuple[Culprit, str]:
    whole_board = bool(other_cases) and Verdict.PASS not in other_cases
    if Verdict.PASS in other_boards:
        what = "Every case fails on this board, while the" if whole_board else "The"
        return Culprit.CHIP, f"{what} same config passes on another board."
    if streak.config_changed:
        return Culprit.CONFIG, "The config changed between the last pass and the first failure."
    if streak.rig_changed:
        return Culprit.BENCH, f"The failures began with mlc-rig {streak.since.run.rig_version}, on the same config."
    if other_boards and whole_board and streak.last_pass:
        return (
            Culprit.BENCH,
            "Every case and every board now fails, on unchanged configs; look at what the boards share.",
        )
    if other_boards:
        return Culprit.CONFIG, "The config fails on every board that gave it a verdict."
    if whole_board:
        return Culprit.CHIP, "Every case fails on this board."
    if streak.last_pass:
        return Culprit.CHIP, "The same config passed on this board before."
    return Culprit.UNKNOWN, "It has never passed, and no other board has a verdict for this config."
