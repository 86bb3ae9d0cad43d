import json
import random
import shutil
import struct
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rig
from rig.recording.datalog import dat_file, read_datalog
from rig.recording.logs import LogOptions
from rig.recording.model import Outputs
from rig_drivers.chips.lsm6dsv16x import LSM6DSV16X
from rig_drivers.errors import InputError
from tests.rig.recording.logs.helpers import ACC, GYRO, make_config

TILT = "silicon/lsm6dsv16x_tilt.ucf"
NO_OPTIONS = LogOptions()


def blocks(rows, per_time, hz, start=1.0):
    pieces = [struct.pack("<3h", *row) for row in rows]
    times = (
        struct.pack("<d", start + at / hz) * bool(per_time and at % per_time == 0) for at in range(1, len(rows) + 1)
    )
    return b"".join(piece + time for piece, time in zip(pieces, times, strict=True))


def first_logger(folder, files, per_time):
    statuses = [{"ODR": 30, "FS": scale, "sensitivity": 99, "samplesPerTs": per_time} for scale in (2, 250)]
    sensor = {
        "name": "LSM6DSOX",
        "sensorDescriptor": {"subSensorDescriptor": [{"sensorType": it, "dimensions": 3} for it in ("ACC", "GYRO")]},
        "sensorStatus": {"subSensorStatus": statuses},
    }
    (folder / "DeviceConfig.json").write_text(json.dumps({"device": {"sensor": [sensor]}}) + "\0")
    for kind, data in files.items():
        (folder / f"LSM6DSOX_{kind.upper()}.dat").write_bytes(data)
    return folder


def second_logger(folder, files, per_time, packet=18, interface=1):
    common = {"dim": 3, "samples_per_ts": per_time, "usb_dps": packet, "sd_dps": packet + 4}
    components = [
        {f"lsm6dsv16x_{it}": {**common, "sensitivity": step}} for it, step in (("acc", 61e-6), ("gyro", 8.75))
    ]
    (folder / "device_config.json").write_text(json.dumps({"devices": [{"components": components}]}))
    (folder / "acquisition_info.json").write_text(json.dumps({"interface": interface}))
    for kind, data in files.items():
        packets = (struct.pack("<I", at) + data[at : at + packet] for at in range(0, len(data), packet))
        (folder / f"lsm6dsv16x_{kind}.dat").write_bytes(b"".join(packets))
    return folder


def copied(st_data, name, tmp_path):
    return shutil.copytree(st_data / "silicon" / name, tmp_path / name, copy_function=shutil.copyfile)


def test_both_real_folders_pass_and_the_first_needs_no_config(cli, st_data):
    first = cli("compare", st_data / "silicon/datalog1_6d", "--json").json
    second = cli("compare", st_data / TILT, st_data / "silicon/datalog2_tilt", "--json").json
    assert (first["verdict"], first["changes"], second["verdict"], second["windows"]) == ("pass", 5, "pass", 19)
    assert "give CONFIG" in cli("compare", st_data / "silicon/datalog2_tilt").stderr


@pytest.mark.parametrize(
    ("name", "file", "offset", "config"),
    [("datalog1_6d", "LSM6DSOX_MLC.dat", 32, ()), ("datalog2_tilt", "lsm6dsv16x_mlc.dat", 17 * 14 + 4, (TILT,))],
)
def test_one_wrong_output_in_a_real_folder_fails(cli, st_data, tmp_path, name, file, offset, config):
    folder = copied(st_data, name, tmp_path)
    data = bytearray((folder / file).read_bytes())
    data[offset] = 1
    (folder / file).write_bytes(data)
    assert cli("compare", *(st_data / each for each in config), folder, "--json").json["verdict"] == "fail"


def test_the_first_logger_s_samples_equal_those_converted_before(st_data):
    samples = read_datalog(st_data / "silicon/datalog1_6d", None, NO_OPTIONS).samples[ACC].values
    converted = np.loadtxt(st_data / "silicon/6d/lsm6dsox.csv", delimiter=",", skiprows=1)[:, :3]
    np.testing.assert_array_equal(samples[74:], converted * 0.061)


@given(
    st.lists(st.tuples(*[st.integers(-32768, 32767)] * 3), min_size=1, max_size=60),
    st.integers(0, 9),
    st.integers(1, 50),
    st.sampled_from([None, 0, 1]),
)
def test_any_samples_read_back_whatever_the_blocks_and_packets(tmp_path_factory, rows, per_time, packet, interface):
    folder, files = tmp_path_factory.mktemp("acquisition"), {"acc": blocks(rows, per_time, 30)}
    if interface is None:
        first_logger(folder, files, per_time)
    else:
        second_logger(folder, files, per_time, packet, interface)
    recording = read_datalog(folder, make_config(chip=LSM6DSV16X), NO_OPTIONS)
    np.testing.assert_allclose(recording.samples[ACC].values, np.array(rows) * 0.061)


@pytest.mark.parametrize("logger", [first_logger, second_logger])
def test_sensors_are_matched_by_time_and_a_faster_folder_is_decimated(tmp_path, logger):
    rows = [(n, 0, 0) for n in range(40)]
    logger(tmp_path, {"acc": blocks(rows, 5, 120), "gyro": blocks(rows[3:], 5, 120, start=1 + 3.2 / 120)}, 5)
    config = make_config((ACC, GYRO), chip=LSM6DSV16X)
    recording = read_datalog(tmp_path, config, NO_OPTIONS)
    np.testing.assert_allclose(recording.samples[GYRO].values[3:, 0], np.arange(3, 40) * 0.00875)
    assert config.decimation(recording.row_ticks) == 4


def test_lost_data_a_wrong_rate_and_a_file_too_large_are_refused(tmp_path, monkeypatch):
    config, rows = make_config(chip=LSM6DSV16X), [(1, 2, 3)] * 40
    second_logger(tmp_path, {"acc": blocks(rows, 5, 30) + blocks(rows, 5, 30, start=9)}, 5)
    with pytest.raises(InputError, match=r"jumps after 2\.333 s.*--ignore-timestamps"):
        read_datalog(tmp_path, config, NO_OPTIONS)
    assert "30 Hz is assumed" in read_datalog(tmp_path, config, LogOptions(ignore_timestamps=True)).notes[0]
    data = (tmp_path / "lsm6dsv16x_acc.dat").read_bytes()
    (tmp_path / "lsm6dsv16x_acc.dat").write_bytes(data[:22] + data[44:])
    with pytest.raises(InputError, match="byte 22 shows that the logger lost data"):
        read_datalog(tmp_path, config, NO_OPTIONS)
    with pytest.raises(InputError, match="recorded at 50 Hz"):
        read_datalog(second_logger(tmp_path, {"acc": blocks(rows, 5, 50)}, 5), config, NO_OPTIONS)
    monkeypatch.setattr(dat_file, "MAX_DAT_BYTES", 100)
    with pytest.raises(InputError, match="limit"):
        read_datalog(tmp_path, config, NO_OPTIONS)


@pytest.mark.parametrize("name", ["datalog1_6d", "datalog2_tilt"])
def test_a_damaged_folder_gives_a_recording_or_an_input_error(st_data, tmp_path, name):
    folder, generator = copied(st_data, name, tmp_path), random.Random(1)
    for path in generator.choices(sorted(folder.iterdir()), k=150):
        data = path.read_bytes()
        at = generator.randrange(len(data))
        scrap = generator.choice([b"", b"0", b"-1", b"1e999", b"null", b"[]", generator.randbytes(8)])
        path.write_bytes(data[:at] + scrap + data[at + generator.choice([0, 1, 8, len(data)]) :])
        with suppress(InputError):
            recording = read_datalog(folder, None, NO_OPTIONS)
            assert np.isfinite(recording.samples[ACC].values).all()
            assert all(len(outputs.per_row(recording.rows)) == recording.rows for outputs in recording.outputs.values())
        path.write_bytes(data)


def test_a_polled_log_does_not_pass_if_its_changes_stop_halfway(st_data):
    config = rig.load_config(st_data / TILT)
    recording = rig.load_recording(st_data / "silicon/datalog2_tilt", config)
    whole = recording.outputs[0]
    first_half = Outputs(whole.seen_by[:14], whole.held_until[:14], whole.values[:14])
    result = rig.compare(config, replace(recording, outputs={0: first_half}))
    assert (result.verdict, "no change was logged" in result.reason) == ("inconclusive", True)
