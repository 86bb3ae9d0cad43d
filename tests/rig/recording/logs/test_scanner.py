"""The compiled scanner against the cell-by-cell reader, whose numbers are Python's."""

from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rig.recording.logs import LogOptions, table
from rig.recording.logs.columns import recognise
from rig.recording.logs.header import LogHeader
from rig.recording.logs.scanner import scan
from rig_drivers import textfile
from rig_drivers.errors import InputError
from tests.rig.recording.logs.helpers import ACC, HEADER, read

SHIFTS = {recognise(2, "ax"): 3, recognise(0, "ay"): 0, recognise(3, "label"): 0}
NUMBERS = st.one_of(
    st.integers(-(10**18), 10**18).map(str),
    st.floats(-1e6, 1e6).flatmap(lambda x: st.sampled_from([repr(x), f"{x:.3f}", f"{x:+.6g}", f"{x:.18E}"])),
)
ODD_CELLS = st.sampled_from(
    ["", " ", "-", ".", "1.", ".5", "1e", "1e1234", "1 2", "1.2.3", "a b", "\t1", "\x0b", "1\x1a"]
)
ROWS = st.one_of(
    st.lists(NUMBERS, min_size=4, max_size=4),
    st.lists(NUMBERS | ODD_CELLS, min_size=4, max_size=4),
    st.lists(NUMBERS | ODD_CELLS, max_size=6),
)
STYLES = st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", "."), ("|", ".")])


def outcome(text, delimiter, mark, scan_from):
    reader = table.TableReader(
        Path("log"), LogHeader(1, delimiter, 4, tuple(SHIFTS)), SHIFTS, LogOptions(decimal_mark=mark)
    )
    with mock.patch.object(table, "SCAN_FROM", scan_from):
        try:
            result = reader.read([(2, text)])
        except InputError as error:
            return str(error)
    words = [None if np.isnan(index) else result.words[int(index)] for index in result.cells[:, 2]]
    return result.cells[:, :2].tobytes(), words, result.lines.tolist()


@settings(max_examples=200)
@given(st.lists(ROWS, max_size=3), STYLES)
def test_the_scanner_reads_what_python_reads(rows, style):
    delimiter, mark = style
    text = "\n".join(delimiter.join(cell.replace(".", mark) for cell in row) for row in rows)
    assert outcome(text, delimiter, mark, 0) == outcome(text, delimiter, mark, 1 << 30)


@pytest.mark.parametrize(
    ("delimiter", "mark", "text"),
    [
        (",", ".", "1.5,x, -2e-1 ,walk,\n\n,,,\n1.500000000000000000e+00,,-.2,walk\n"),
        (";", ",", "1,5;x;-0,2;walk\n\n\n1,5;x;-0,2;walk"),
        (" ", ".", "  1.5 \tx -0.2  walk \n\n\n1.5 x -0.2 walk"),
    ],
)
def test_the_scanner_takes_plain_rows_itself(delimiter, mark, text):
    cells, lines = scan(text, LogHeader(1, delimiter, 4, ()), mark, [(0, 0), (2, 3), (3, None)], {"walk": 7}.get)
    assert (cells.tolist(), lines.tolist()) == ([[1.5, -200, 7]] * 2, [0, 3])


def test_values_and_lines_survive_many_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(textfile, "BLOCK_BYTES", 4099)
    values = np.random.default_rng(1).integers(-(10**6), 10**6, (20000, 3)) / 1000
    text = "\r\n".join([HEADER, *(f"{x},{y},{z}" for x, y, z in values.tolist())])
    assert len(text) > 1.5 * table.SCAN_FROM
    assert np.array_equal(read(tmp_path, text).samples[ACC].values, values)
    for last_row in ("1,oops,3", "1,,3"):
        with pytest.raises(InputError, match=r"line 20003: column acc_y"):
            read(tmp_path, f"{text}\n\n{last_row}")
