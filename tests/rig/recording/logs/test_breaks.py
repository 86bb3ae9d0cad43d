import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig.analysis.emulate import emulate
from rig.analysis.score import ScoreOptions, make_track
from rig.checks.compare.judge import compare
from rig.recording.logs import breaks, table
from rig_drivers.errors import InputError
from tests.rig.recording.logs.helpers import HEADER, make_config, read, rows

VALUES = st.lists(st.integers(-999, 999), min_size=1, max_size=12)
TITLES = st.sampled_from(["", "BOARD (LSM6DSOX)\n\n", "# a note\n", "Board 2\nstarted\n"])


@given(st.lists(VALUES, min_size=1, max_size=4), TITLES, st.booleans())
def test_appended_recordings_emulate_as_if_each_had_its_own_file(tmp_path_factory, parts, title, units_row):
    folder, config = tmp_path_factory.mktemp("logs"), make_config()
    header = "time,acc_x,acc_y,acc_z\nms,mg,mg,mg" if units_row else f"time[ms],{HEADER}"
    texts = [f"{title}{header}\n" + "".join(f"{38 * at},{x},0,0\n" for at, x in enumerate(part)) for part in parts]
    joined = read(folder, "".join(texts), config, split_recordings=True)
    apart = [read(folder, text, config) for text in texts]
    assert emulate(config, joined).features.tolist() == [
        row for it in apart for row in emulate(config, it).features.tolist()
    ]
    tracks = [make_track(config, each, ScoreOptions(), "4").output for each in (joined, *apart)]
    np.testing.assert_array_equal(tracks[0], np.concatenate(tracks[1:]))


@given(
    st.lists(
        st.sampled_from([None, None, None, "5", ".5,999", "7,1,2,1000,7,1,2,1000", "7,1,-,3", "7,1,2,"]), max_size=20
    )
)
def test_torn_rows_are_dropped_and_counted_and_leave_no_gap_in_time(tmp_path_factory, tears):
    tears = [None] * 10 + tears + [None] * 10
    lines = [torn or f"{38 * at},{at},0,0" for at, torn in enumerate(tears)]
    recording = read(
        tmp_path_factory.mktemp("logs"), "\n".join([f"time[ms],{HEADER}", *lines]), make_config(), skip_torn_rows=True
    )
    assert [row[0] for row in rows(recording)] == [at for at, torn in enumerate(tears) if not torn]
    count = sum(map(bool, tears))
    assert [note.split()[:2] for note in recording.notes] == [["Dropped", str(count)]] * bool(count)


def test_breaks_are_found_in_a_log_long_enough_for_the_scanner(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "SCAN_FROM", 0)
    part = f"{HEADER}\n" + "1,2,3\n" * 100 + "1,2\n" + "1,2,3\n" * 100
    with pytest.raises(InputError, match="--skip-torn-rows") as refused:
        read(tmp_path, part)
    recording = read(tmp_path, part * 2, skip_torn_rows=True, split_recordings=True)
    assert (refused.value.line, recording.gaps, recording.restarts) == (102, (100, 300), (200,))


@pytest.mark.parametrize(
    ("below", "line", "cause"),
    [
        ("1,2\n1\n", 3, "more than half"),
        ("acc_z[mg],acc_y[mg],acc_x[mg]\n1,2,3\n", 3, "other columns"),
        (f"{HEADER}\n1,2,3\n" * 3, 7, "limit of 3 recordings"),
        ("1\n1,2,3\n" * 4, 9, "limit of 3 unreadable rows"),
    ],
)
def test_the_flags_have_limits(tmp_path, monkeypatch, below, line, cause):
    monkeypatch.setattr(breaks, "MAX_RECORDINGS", 3)
    monkeypatch.setattr(breaks, "MAX_TORN_ROWS", 3)
    with pytest.raises(InputError, match=cause) as refused:
        read(tmp_path, f"{HEADER}\n1,2,3\n{below}", skip_torn_rows=True, split_recordings=True)
    assert refused.value.line == line


@pytest.mark.parametrize("between", ["1,2", f"{HEADER},MLC0_SRC"])
def test_a_log_with_a_break_is_never_compared(tmp_path, between):
    text = f"{HEADER},MLC0_SRC\n1,2,3,4\n{between}\n1,2,3,4\n"
    with pytest.raises(InputError, match="cannot be judged"):
        compare(make_config(), read(tmp_path, text, make_config(), skip_torn_rows=True, split_recordings=True))
