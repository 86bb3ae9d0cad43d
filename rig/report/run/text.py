"""Sentences that every report of a run shares."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from rig.checks.result import Verdict
from rig.results.record import JobResult
from rig.text import VIRTUAL_MEANING, counted


def tally(results: Sequence[JobResult]) -> str:
    counts = Counter(each.result.verdict for each in results)
    text = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
    retried = sum(len(each.attempts) > 1 for each in results)
    return f"{text}; {retried} retried" if retried else text


def partial_notice(left_out: int) -> str | None:
    if not left_out:
        return None
    return f"Partial run: it leaves out {counted(left_out, 'result')}, so its verdict is not that of the whole bench."


def virtual_notice(results: Sequence[JobResult]) -> str | None:
    return virtual_boards_notice({each.job.board: each.result.virtual for each in results})


def virtual_boards_notice(is_virtual: Mapping[str, bool]) -> str | None:
    """The notice about virtual boards, if any of these is one."""
    count, total = sum(is_virtual.values()), len(is_virtual)
    if not count:
        return None
    which = "Every board is" if count == total else f"{count} of {total} boards {'is' if count == 1 else 'are'}"
    return f"{which} virtual. {VIRTUAL_MEANING}"


def idle_notes(boards: Iterable[str], busy: Collection[str]) -> list[str]:
    """A note for each board that ran no case, so that a pass is not taken to cover it."""
    return [f"No case runs on board '{board}', so nothing is known about it." for board in boards if board not in busy]


def board_label(name: str, virtual: bool) -> str:
    return f"{name} (virtual)" if virtual else name


def attempt_lines(each: JobResult) -> Iterator[str]:
    """Lines about retries, to show under the result's reason. They do not repeat that reason."""
    for number, attempt in enumerate(each.attempts if len(each.attempts) > 1 else (), 1):
        after = f", after {attempt.recovery}" if attempt.recovery else ""
        failed = f" (which failed: {attempt.recovery_error})" if attempt.recovery_error else ""
        why = ", as above." if attempt.reason == each.result.reason else f". {attempt.reason}"
        yield f"Attempt {number}{after}{failed}: {attempt.verdict}{why}"
