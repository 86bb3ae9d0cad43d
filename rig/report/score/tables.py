"""A score as JSON, and as the tables that the terminal and the page both show."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from rig.analysis.score import Score
from rig.analysis.score.metrics import ClassScore
from rig.text import count, counted, duration, percent


@dataclass(frozen=True)
class ClassTable:
    """A table with a row for each class."""

    title: str
    caption: str
    headings: Sequence[str]
    rows: Mapping[int, Sequence[str]]


def score_json(score: Score) -> dict[str, Any]:
    return {
        "config": score.config.name,
        "tree": score.options.tree + 1,
        "source": score.options.source.value,
        "virtual": score.virtual,
        "rows": score.rows,
        "accuracy": score.accuracy,
        "macro_f1": score.macro_f1,
        "latency": asdict(score.latency),
        "classes": [asdict(each) for each in score.classes],
        "confusion": score.confusion.tolist(),
        "logs": [
            {
                "file": each.track.origin.name,
                "virtual": each.track.origin.virtual,
                "truth_from": each.track.truth_from,
                "rows": each.rows,
                "accuracy": each.accuracy,
            }
            for each in score.tracks
        ],
        "notes": list(score.notes),
    }


def subject(score: Score) -> str:
    recordings = counted(len(score.tracks), "recording")
    tree = f"tree {score.options.tree + 1} of {len(score.config.program.trees)}"
    return f"The {score.options.source}'s output for {tree} in {score.config.name}, on {recordings}"


def class_labels(score: Score) -> dict[int, str]:
    return {each.number: f"{each.name} ({each.number})" if each.name else str(each.number) for each in score.classes}


def class_tables(score: Score) -> list[ClassTable]:
    """The tables of a score, with the confusion matrix first."""
    labels = class_labels(score)
    matrix = {number: list(map(count, row)) for number, row in zip(labels, score.confusion.tolist(), strict=True)}

    def table(title: str, caption: str, headings: str, cells: Callable[[ClassScore], Iterable[str]]) -> ClassTable:
        return ClassTable(title, caption, headings.split(", "), {each.number: [*cells(each)] for each in score.classes})

    return [
        ClassTable(
            "Confusion matrix",
            "The number of rows, by true class (down) and output (across).",
            [*labels.values()],
            matrix,
        ),
        table(
            "Classes",
            "Latency is the time from the start of a true event until the output shows it.",
            "Rows, Precision, Recall, Specificity, F1, Median latency, Worst latency",
            _class_cells,
        ),
        table(
            "Event errors",
            "A deleted event was missed, and an inserted one is a false alarm. Underfill and overfill are the rows by "
            "which events are too short and too long (Ward, Lukowicz and Gellersen, 2011).",
            "True events, Correct, Deleted, Fragmented, Merged, Inserted, Underfill, Overfill",
            _event_cells,
        ),
    ]


def _class_cells(each: ClassScore) -> Iterable[str]:
    ratios = map(percent, (each.precision, each.recall, each.specificity, each.f1))
    return count(each.rows), *ratios, duration(each.latency.median_s), duration(each.latency.max_s)


def _event_cells(each: ClassScore) -> Iterable[str]:
    events, rows, both = each.events, each.row_errors, each.events["fragmented_and_merged"]
    counts = (events["true"], events["correct"], events["deletions"], events["fragmentations"] + both)
    fills = (rows["underfill_start"] + rows["underfill_end"], rows["overfill_start"] + rows["overfill_end"])
    return map(count, (*counts, events["merges"] + both, events["insertions"], *fills))
