"""A score for the terminal."""

from collections.abc import Sequence

from rig.analysis.score import Score
from rig.report.score.tables import class_labels, class_tables, subject
from rig.text import VIRTUAL_BANNER, aligned, count, percent, plain


def score_text(score: Score) -> str:
    labels = class_labels(score)
    parts = [subject(score)]
    if score.virtual:
        parts.append(VIRTUAL_BANNER)
    for table in class_tables(score) if score.rows else ():
        rows = [[labels[number], *cells] for number, cells in table.rows.items()]
        parts.append(f"{table.title}. {table.caption}\n{_table([['Class', *table.headings], *rows])}")
    recordings = [[t.track.origin.name, t.track.truth_from, count(t.rows), percent(t.accuracy)] for t in score.tracks]
    parts.append(_table([["Recording", "True class from", "Rows", "Accuracy"], *recordings]))
    summary = f"Accuracy {percent(score.accuracy)}, mean F1 {percent(score.macro_f1)}, over {count(score.rows)} rows."
    parts.append("\n".join([*score.notes, summary if score.rows else "No row has both a label and an output."]))
    return "\n".join(map(plain, "\n\n".join(parts).split("\n")))


def _table(rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(f"  {line}" for line in aligned(rows, right=range(1, len(rows[0]))))
