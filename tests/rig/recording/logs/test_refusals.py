import pytest

from rig.recording.logs import LogOptions, read_log, reader, table
from rig_drivers.errors import InputError
from tests.rig.recording.logs.helpers import ACC, GYRO, HEADER, make_config, read, rows

SEMICOLONS = HEADER.replace(",", ";")


@pytest.mark.parametrize(
    ("text", "line", "flag", "options", "expected"),
    [
        ("ax,ay,az\n1,0,0", 1, "--units", {"units": ("G", "dps")}, [[1000, 0, 0]]),
        ("\n3,2,1\n", 2, "--columns", {"columns": ("az[mg]", "ay[mg]", "ax[mg]")}, [[1, 2, 3]]),
        ("x;y;z\n1,5;2;3", 1, "--columns", {"columns": ("ax", "ay", "az"), "units": ("mg",)}, [[1.5, 2, 3]]),
        (f"{HEADER}\n1,2,3\n4,,6", 3, "--empty-cells", {"empty_cells": "repeat"}, [[1, 2, 3], [4, 2, 6]]),
        (f"{HEADER}\n1,,3\n4,5,6", 2, "--empty-cells", {"empty_cells": "repeat"}, [[4, 5, 6]]),
        (f"{HEADER}\n1,2,3\n4,,6", 3, "--empty-cells", {"empty_cells": "skip"}, [[1, 2, 3]]),
        (f"{SEMICOLONS}\n1;2;1,024", 2, "--decimal-mark", {"decimal_mark": ","}, [[1, 2, 1.024]]),
        (f"{SEMICOLONS}\n1;2;1.024", 2, "--decimal-mark", {"decimal_mark": ","}, [[1, 2, 1024]]),
        (f"{SEMICOLONS}\n1,5;2;1.024", 2, "--decimal-mark", {"decimal_mark": ","}, [[1.5, 2, 1024]]),
        ("ax[mg]\tay[mg]\taz[mg]\n1\t2\t1.024", 2, "--decimal-mark", {"decimal_mark": ","}, [[1, 2, 1024]]),
        (f'{HEADER}\n1,2,"1,024.5"', 2, "--decimal-mark", {"decimal_mark": "."}, [[1, 2, 1024.5]]),
        (f"{HEADER},time\n1,2,3,noon", 2, "--ignore-timestamps", {"ignore_timestamps": True}, [[1, 2, 3]]),
    ],
)
def test_an_ambiguous_log_names_the_line_and_the_flag_that_settles_it(tmp_path, text, line, flag, options, expected):
    with pytest.raises(InputError, match=flag) as refusal:
        read(tmp_path, text)
    assert refusal.value.line == line
    assert rows(read(tmp_path, text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", None, "is empty"),
        ("Ac 10 00\n", None, "is not a log"),
        (f"{HEADER}\n\n", 1, "no rows"),
        (f"1,2,3\n{HEADER}\n1,2,3", 1, "header comes only on line 2"),
        (f"{HEADER}\n1,2,3\n\n1,2", 4, "2 cells where 3"),
        (f"{HEADER},label\n1,2,3", 2, "3 cells where 4"),
        (f"{HEADER}\n1,5,2,5,3,5", 2, "6 cells where 3"),
        (f"{HEADER}\n1,2,3\n{HEADER}\n1,2,3", 3, "second header"),
        (f"{HEADER}\ng,g,g\n1,2,3", 2, "'g' is not a number"),
        (f"{HEADER}\n1,NaN,3", 2, r"acc_y\[mg\]: 'NaN' is not a number"),
        (f"{HEADER}\n1,2,3\n#N/A,2,3", 3, "'#N/A' is not a number"),
        (f"{HEADER}\n1,2,3\n1,2,1e999", 3, "beyond any sensor's range"),
        (f"{HEADER}\n1,,3\n1,,3", 2, "empty from here to the end"),
        (f"{HEADER},acc_z[mg]\n1,2,3,4", 1, "once each"),
        ("ax[mg],ay[mg],az[g]\n1,2,3", 1, "in one unit"),
        ("ax[dps],ay[dps],az[dps]\n1,2,3", 1, "none of the accelerometer's units"),
        ("ax[LSB],ay[LSB],az[LSB]\n1,2,3\n1,2.5,3", 3, "whole number"),
        ("ax[LSB],ay[LSB],az[LSB]\n1,2,65535", 2, "signed 16-bit"),
        (f"{HEADER},src0\n1,2,3,4\n1,2,3,walk", 3, "'walk' is not a register value"),
        (f"{HEADER},src0\n1,2,3,256", 2, "not a register value"),
        (f"{HEADER},src0,DecTree1\n1,2,3,4,4", 1, "same tree"),
        (f"{HEADER},label\n1,2,3,{'x' * 65}", 2, "limit of 64"),
        (HEADER + ",x" * 1000, 1, "limit of 1,000 columns"),
    ],
)
def test_a_broken_log_is_refused_with_its_line(tmp_path, text, line, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(tmp_path, text, make_config())
    assert (refusal.value.path.name, refusal.value.line) == ("log.csv", line)


def test_a_sensor_that_the_config_reads_must_be_there(tmp_path):
    with pytest.raises(InputError, match="no gyroscope columns"):
        read(tmp_path, f"{HEADER}\n1,2,3", make_config([ACC, GYRO]))


def test_lsb_without_a_config_is_refused(tmp_path):
    with pytest.raises(InputError, match="full scale"):
        read(tmp_path, "ax[LSB],ay[LSB],az[LSB]\n1,2,3")


def test_too_many_rows_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="limit of 2 rows"):
        read(tmp_path, HEADER + "\n1,2,3" * 3)


def test_too_large_a_file_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "MAX_LOG_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        read(tmp_path, f"{HEADER}\n1,2,3")


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_log(tmp_path)


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"units": ("furlong",)}, "--units"),
        ({"units": ("mg", "g")}, "--units"),
        ({"rate_hz": 0}, "--log-rate"),
        ({"rate_hz": float("nan")}, "--log-rate"),
        ({"empty_cells": "guess"}, "--empty-cells"),
        ({"decimal_mark": ";"}, "--decimal-mark"),
    ],
)
def test_a_bad_option_names_its_flag(options, flag):
    with pytest.raises(InputError, match=flag):
        LogOptions(**options)
