import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig.configs.load import load_config
from rig.recording.logs import read_log
from rig_drivers.chips.ism6hg256x import ISM6HG256X
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError
from tests.rig.recording.logs.helpers import ACC, EXT, GYRO, HEADER, make_config, read, rows, sightings


@pytest.mark.parametrize(
    ("name", "count", "sensor", "first"),
    [
        ("02.txt", 129, GYRO, [4.4181, -2.4603, -1.4858]),
        ("05.csv", 128, ACC, [1001, -14, 16]),
        ("08.txt", 129, ACC, [1027.24, -188.368, -259.128]),
        ("09.csv", 129, GYRO, [1.96, 1.89, -0.28]),
        ("11.csv", 128, ACC, [-54, -132, -988]),
        ("12.txt", 126, GYRO, [4.2525, -0.74375, 0.41125]),
        ("13.txt", 127, EXT, [0.058, 0.024, -0.151]),
        ("16.txt", 129, ACC, [228.62839, 859.6931, 471.68558]),
        ("22.csv", 129, Sensor.HIGH_G, [62.464, 765.184, -796.416]),
    ],
)
def test_st_dialects_give_their_exact_values(st_data, name, count, sensor, first):
    recording = read_log(st_data / "log_dialects" / name)
    assert (recording.rows, rows(recording, sensor)[0]) == (count, first)


def test_every_st_dialect_loads_with_about_one_g(st_data):
    paths = sorted((st_data / "log_dialects").iterdir())
    assert len(paths) >= 23
    for path in paths:
        values = read_log(path).samples[ACC].values
        assert len(values) >= 126, path
        assert 800 < np.median(np.linalg.norm(values, axis=1)) < 5000, path


def test_st_logs_load_against_their_own_configs(st_data):
    folders = sorted(st_data.glob("configs/*/*/logs"))
    assert folders
    for folder in folders:
        config = load_config(min(folder.parent.glob("config.*")))
        for path in folder.iterdir():
            assert tuple(read_log(path, config).samples) == config.program.used_sensors, path


@given(
    table=st.lists(st.lists(st.decimals(-16000, 16000, places=4), min_size=3, max_size=3), min_size=1, max_size=6),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n", "\r\r\n"]),
    style=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), ("  ", "."), (" , ", ".")]),
    name=st.sampled_from(["A_{} [{}]", "acc{}[{}]", "Accel {} ({})", "acc_{}_{}"]),
    case=st.sampled_from([str.lower, str.upper]),
    unit=st.sampled_from([("mg", 0), ("g", -3)]),
    order=st.permutations(range(4)),
    title=st.sampled_from([[], ["Mesure à 20 °C", ""], ["# 1, 2, 3"]]),
    quote=st.sampled_from(["", '"']),
    trailing=st.booleans(),
)
def test_however_a_log_is_saved_it_gives_the_same_values(
    tmp_path_factory, table, encoding, newline, style, name, case, unit, order, title, quote, trailing
):
    delimiter, mark = style
    quote = '"' if " " in name.replace(" [", "").replace(" (", "") and delimiter.isspace() else quote
    cells = [[*(case(name.format(axis, unit[0])) for axis in "xyz"), "temp[°C]"]]
    cells += [[*(f"{value.scaleb(unit[1]):f}".replace(".", mark) for value in row), "21"] for row in table]
    lines = [delimiter.join([*(f"{quote}{row[i]}{quote}" for i in order), *[""] * trailing]) for row in cells]
    recording = read(tmp_path_factory.getbasetemp(), newline.join(title + lines).encode(encoding))
    assert rows(recording) == [[float(value) for value in row] for row in table]


@given(st.lists(st.sampled_from([*'0123456789,,,;\t\n\n\r .-e"#:x[é\0', "nan", "1e999", HEADER]), max_size=40))
def test_a_damaged_log_gives_finite_values_or_an_input_error(tmp_path_factory, pieces):
    try:
        recording = read(tmp_path_factory.getbasetemp(), f"{HEADER},src0,time[s]\n1,2,3,4,0\n{''.join(pieces)}")
    except InputError as error:
        place = error.line
    else:
        place = recording.rows and np.isfinite(recording.samples[ACC].values).all()
    assert place


@pytest.mark.parametrize(
    ("title", "sensor", "cell", "value"),
    [
        ("acc_{}[m/s²]", ACC, "9.80665", 1000),
        ("acc_{}[m/s^2]", ACC, "-9.80665", -1000),
        ("A_{} [LSB]", ACC, "1000", 61),
        ("gyro_{}[rad/s]", GYRO, repr(math.pi), 180),
        ("gyro_{}[°/s]", GYRO, "5", 5),
        ("gyro{}[mdps]", GYRO, "8750", 8.75),
        ("G_{} [LSB]", GYRO, "1000", 8.75),
        ("M_{} [mG]", EXT, "450", 0.45),
        ("mag_{}[µT]", EXT, "45", 0.45),
        ("M_{} [LSB]", EXT, "300", 0.45),
    ],
)
def test_units_become_mg_dps_and_gauss(tmp_path, title, sensor, cell, value):
    config = make_config([sensor], third_sensor_sensitivity=0.0015)
    recording = read(tmp_path, f"{','.join(map(title.format, 'xyz'))}\n{cell},0,0", config)
    assert rows(recording, sensor) == [[pytest.approx(value, rel=1e-15), 0, 0]]


def test_units_may_stand_in_a_row_of_their_own(tmp_path):
    recording = read(tmp_path, "time;ax;ay;az\nms;[g];[g];[g]\n0;1;0;0\n40;1;0;0")
    assert (rows(recording)[0], recording.rate_hz) == ([1000, 0, 0], 25)


def test_whole_timestamps_cast_no_doubt_on_decimals(tmp_path):
    assert rows(read(tmp_path, "t[ms];ax[mg];ay[mg];az[mg]\n0;1,500;2,500;999,500")) == [[1.5, 2.5, 999.5]]


@pytest.mark.parametrize("text", ["press[hPa]\n1250", f"P [LSB]\n{5 << 20}"])
def test_a_single_axis_external_sensor_reads_the_pressure_column(tmp_path, text):
    config = make_config([EXT], external_offset=100, third_sensor_sensitivity=2**-22)
    assert rows(read(tmp_path, text, config), EXT) == [[1.25, 0, 0]]


def test_only_the_sensors_that_the_config_reads_are_needed(tmp_path):
    recording = read(tmp_path, f"{HEADER},gx,gy,gz\n1,2,3,broken,,", make_config())
    assert list(recording.samples) == [ACC]


def test_lsb_columns_give_their_sensitivity_and_no_rounding(tmp_path):
    samples = read(tmp_path, "ax[LSB],ay[LSB],az[LSB]\n1,2,3", make_config()).samples[ACC]
    assert (samples.sensitivity, samples.rounding) == (0.061, 0)


@given(
    counts=st.lists(st.integers(-32768, 32767), min_size=3, max_size=3),
    printed=st.sampled_from(
        [int, round, np.float32, "{:.6g}".format, "{:.4g}".format, "{:.1f}".format, "{:.3f}".format]
    ),
    shift=st.sampled_from([0, 3]),
)
def test_rounding_bounds_what_printing_lost(tmp_path_factory, counts, printed, shift):
    true = np.array(counts) * 0.061
    row = ",".join(f"{Decimal(str(printed(value))).scaleb(-shift):f}" for value in true)
    header = HEADER.replace("mg", "g") if shift else HEADER
    samples = read(tmp_path_factory.getbasetemp(), f"{header}\n{row}", make_config()).samples[ACC]
    assert np.abs(samples.values[0] - true).max() <= samples.rounding + 1e-9


@pytest.mark.parametrize(
    ("row", "rounding"),
    [("0,61,122", 1), ("0.061,999.973,-1.22", 0), ("0.062,999.973,-1.22", 0.001), ("1062.65,4.4181,150.875", 0.01)],
)
def test_rounding_is_no_wider_than_the_last_place(tmp_path, row, rounding):
    assert read(tmp_path, f"{HEADER}\n{row}", make_config()).samples[ACC].rounding == pytest.approx(rounding)


def test_an_output_cell_is_a_reading_just_after_its_row(tmp_path):
    cells = ["0", "", "0", "0x0C", "0C", "12", "", "", "", "", "12.0"]
    recording = read(tmp_path, f"{HEADER},MLC0_SRC\n" + "".join(f"1,2,3,{cell}\n" for cell in cells), make_config())
    assert sightings(recording.outputs[0]) == [(1, 3, 0), (4, 6, 12), (11, 11, 12)]


@pytest.mark.parametrize(
    ("titles", "config", "values"),
    [
        ("MLC0_SRC,MLC1_SRC", None, {0: 4, 1: 8}),
        ("MLC1_SRC,MLC2_SRC", None, {0: 4, 1: 8}),
        ("MLC1_SRC,other", make_config(trees=2), {1: 4}),
        ("MLC1_SRC,other", make_config(trees=1), {0: 4}),
        ("MLC1_SRC,other", make_config(trees=2, chip=ISM6HG256X), {0: 4}),
        ("DecTree2,DecTree1", make_config(trees=2), {0: 8, 1: 4}),
        ("dec_tree_out_1,dec_tree_out_2", None, {0: 4, 1: 8}),
        ("src0,src1", make_config(trees=1), {0: 4}),
    ],
)
def test_output_columns_go_to_their_trees(tmp_path, titles, config, values):
    outputs = read(tmp_path, f"{HEADER},{titles}\n1,2,3,4,8", config).outputs
    assert {tree: readings.values[0] for tree, readings in outputs.items()} == values


def test_an_empty_column_is_no_output_and_no_truth(tmp_path):
    recording = read(tmp_path, f"{HEADER},src0,label\n1,2,3,,\n")
    assert (recording.outputs, recording.truth) == ({}, {})


def test_label_columns_are_kept_as_written(tmp_path):
    truth = read(tmp_path, f"{HEADER},LABEL_1,LABEL_0\n1,2,3,4,Lying still\n1,2,3,8,\n").truth
    assert {tree: labels.tolist() for tree, labels in truth.items()} == {0: ["Lying still", ""], 1: ["4", "8"]}


@pytest.mark.parametrize("title", ["{} {} (g)", "{}{} \uff08g\uff09", "{}_{}\uff3bg\uff3d"])
def test_titles_with_spaces_or_wide_brackets_are_read_beside_unknown_columns(tmp_path, title):
    header = ",".join(title.format(name, axis) for name in ("Euler", "Lin Acc", "Acc") for axis in "XYZ")
    assert rows(read(tmp_path, f"{header}\n9,9,9,8,8,8,0.1,-1,0.2\n")) == [[100, -1000, 200]]
