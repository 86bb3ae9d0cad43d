"""Cases worked out from the definitions. `#` is the class, `.` another, and a space is a row with none."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig.analysis.score.events import Segments, event_errors


def errors(truth, output):
    rows = (np.array([" .#".index(char) - 1 for char in text], np.int16) for text in (truth, output))
    return tuple(+counts for counts in event_errors(Segments.of(*rows), 1))


@pytest.mark.parametrize(
    ("truth", "output", "events", "rows"),
    [
        (".###.", ".###.", {"true": 1, "output": 1, "correct": 1}, {}),
        (".###.", ".....", {"true": 1, "deletions": 1}, {"deletion": 3}),
        (".....", ".##.#", {"output": 2, "insertions": 2}, {"insertion": 3}),
        ("##...", "..###", {"true": 1, "output": 1, "deletions": 1, "insertions": 1}, {"deletion": 2, "insertion": 3}),
        ("######", ".###..", {"true": 1, "output": 1, "correct": 1}, {"underfill_start": 1, "underfill_end": 2}),
        ("..##.", "#####", {"true": 1, "output": 1, "correct": 1}, {"overfill_start": 2, "overfill_end": 1}),
        ("######", "#.#..#", {"true": 1, "output": 3, "fragmentations": 1, "fragmenting": 3}, {"fragmentation": 3}),
        ("#..#.#", "######", {"true": 3, "output": 1, "merges": 3, "merging": 1}, {"merge": 3}),
        (
            "#####..###.",
            ".#.######..",
            {"true": 2, "output": 2, "fragmented_and_merged": 1, "merges": 1}
            | {"fragmenting": 1, "fragmenting_and_merging": 1},
            {"underfill_start": 1, "fragmentation": 1, "merge": 2, "underfill_end": 1},
        ),
        (
            "#.###.#",
            "###.###",
            {"true": 3, "output": 2, "merges": 2, "fragmented_and_merged": 1, "fragmenting_and_merging": 2},
            {"merge": 2, "fragmentation": 1},
        ),
        ("##  ##", "######", {"true": 2, "output": 2, "correct": 2}, {}),
        ("######", "##  ##", {"true": 1, "output": 1, "correct": 1}, {}),
        ("  ", "##", {}, {}),
    ],
)
def test_events_and_rows_fall_in_the_papers_categories(truth, output, events, rows):
    assert errors(truth, output) == (events, rows)


@given(st.lists(st.tuples(st.sampled_from(".#"), st.sampled_from(".#")), min_size=1, max_size=40))
def test_every_wrong_row_and_every_event_has_one_category(pairs):
    events, rows = errors(*zip(*pairs, strict=True))
    assert rows.total() == sum(truth != output for truth, output in pairs)
    for_truth = ("correct", "deletions", "fragmentations", "merges", "fragmented_and_merged")
    for_output = ("correct", "insertions", "fragmenting", "merging", "fragmenting_and_merging")
    assert events["true"] == sum(events[name] for name in for_truth)
    assert events["output"] == sum(events[name] for name in for_output)
