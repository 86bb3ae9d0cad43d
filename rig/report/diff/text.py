"""The differences between two configs, as lines for a terminal."""

from collections.abc import Iterator
from itertools import groupby

from rig.analysis.diff.result import ConfigDiff
from rig.analysis.diff.windows import LogDiff
from rig.text import aligned, counted, percent, plain

_SHOWN_DISAGREEMENTS = 20
_HEADINGS = ("from, s", "until, s", "row", "windows", "tree", "A", "B")


def diff_lines(diff: ConfigDiff) -> Iterator[str]:
    yield from (plain(f"A: {diff.a.name}"), plain(f"B: {diff.b.name}"), diff_headline(diff))
    for topic, group in groupby(diff.differences, lambda each: each.topic):
        yield from ("", topic.capitalize(), *(plain(f"  {each}") for each in group))
    for log in diff.logs:
        yield from ("", plain(f"{log.a.recording.origin.name}: {log_headline(log)}"))
        yield from (f"  {line}" for line in _disagreement_lines(diff, log))
    if diff.notes:
        yield from ("", *(plain(f"Note: {note}") for note in diff.notes))


def diff_headline(diff: ConfigDiff) -> str:
    if not diff.same:
        return f"The configs differ in {counted(len(diff.differences), 'place')}."
    return "The configs behave the same." + " Only names differ." * bool(diff.differences)


def log_headline(log: LogDiff) -> str:
    windows, differing = len(log.differ), int(log.differ.sum())
    if not windows:
        return "too short for both configs to give an output."
    if not differing:
        return f"the outputs agree in all {counted(windows, 'window')}."
    return f"the outputs disagree in {differing:,} of {counted(windows, 'window')} ({percent(differing / windows)})."


def _disagreement_lines(diff: ConfigDiff, log: LogDiff) -> Iterator[str]:
    rows = [
        (
            *(f"{each.seconds:.2f}", f"{each.until_seconds:.2f}", str(each.row), str(each.windows), str(each.tree)),
            *(plain(diff.a.label(each.tree - 1, each.a)), plain(diff.b.label(each.tree - 1, each.b))),
        )
        for each in log.disagreements[:_SHOWN_DISAGREEMENTS]
    ]
    yield from aligned([_HEADINGS, *rows], right=range(5)) if rows else ()
    if more := len(log.disagreements) - len(rows):
        yield f"and {more:,} more; --json and --html give all"
