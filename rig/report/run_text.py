"""Sentences that every report of a run shares."""

from collections import Counter
from collections.abc import Iterator, Sequence

from rig.checks.result import Verdict
from rig.results.record import JobResult


def tally(results: Sequence[JobResult]) -> str:
    counts = Counter(each.result.verdict for each in results)
    text = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
    retried = sum(len(each.attempts) > 1 for each in results)
    return f"{text}; {retried} retried" if retried else text


def virtual_notice(results: Sequence[JobResult]) -> str | None:
    boards = {each.job.board: each.result.virtual for each in results}
    virtual = sum(boards.values())
    if not virtual:
        return None
    which = "Every board is" if virtual == len(boards) else f"{virtual} of {len(boards)} boards {_be(virtual)}"
    return f"{which} virtual. A virtual board shows that the rig works, and says nothing about real silicon."


def attempt_lines(each: JobResult) -> Iterator[str]:
    """Nothing unless there was a retry."""
    for number, attempt in enumerate(each.attempts if len(each.attempts) > 1 else (), 1):
        after = f", after {attempt.recovery}" if attempt.recovery else ""
        failed = f" (which failed: {attempt.recovery_error})" if attempt.recovery_error else ""
        yield f"Attempt {number}{after}{failed}: {attempt.verdict}. {attempt.reason}"


def _be(count: int) -> str:
    return "is" if count == 1 else "are"
