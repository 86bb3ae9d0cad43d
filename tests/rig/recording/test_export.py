import numpy as np
import pytest

from rig.recording.export import export_csv
from rig.recording.logs import read_log
from rig.recording.model import Origin, Outputs, Recording, Samples
from rig_drivers.chips.model import Sensor
from tests.rig.recording.logs.helpers import ACC, EXT, GYRO, make_config, sightings

SENSITIVITIES = {ACC: 0.061, GYRO: 0.00875, Sensor.HIGH_G: 10.417, EXT: 0.0015001296997070312}
COUNTS = np.random.default_rng(0).integers(-32768, 32768, (12, 3))


def outputs(*spans):
    seen_by, held_until, values = np.array(spans).T
    return Outputs(seen_by, held_until, values.astype(np.uint8))


def exported(folder, readings=None, dtype=np.float64, **origin):
    samples = {
        sensor: Samples((COUNTS * unit).astype(dtype), sensitivity=unit) for sensor, unit in SENSITIVITIES.items()
    }
    export_csv(Recording(Origin("capture", **origin), samples, readings or {}, rate_hz=26.3), folder / "out.csv")
    return folder / "out.csv"


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_samples_and_rate_read_back(tmp_path, dtype):
    recording = read_log(exported(tmp_path, dtype=dtype))
    for sensor, unit in SENSITIVITIES.items():
        np.testing.assert_allclose(recording.samples[sensor].values, COUNTS * unit, rtol=1e-14)
    assert recording.rate_hz == pytest.approx(26.3, rel=1e-5)


def test_an_export_loses_nothing_to_rounding(tmp_path):
    samples = read_log(exported(tmp_path), make_config([ACC, GYRO])).samples
    assert [each.rounding for each in samples.values()] == [0, 0]


def test_outputs_read_back_only_where_they_were_proven(tmp_path):
    polled = outputs((0, 3, 0), (6, 7, 4), (9, 8, 8), (10, 15, 12))
    recording = read_log(exported(tmp_path, {1: polled}))
    assert list(recording.outputs) == [1]
    assert sightings(recording.outputs[1]) == [(1, 3, 0), (6, 7, 4), (10, 12, 12)]


def test_a_position_seen_with_two_values_is_unproven():
    assert outputs((1, 2, 4), (2, 3, 8), (3, 4, 8)).per_row(5).tolist() == [4, -1, 8, 8, -1]


def test_a_real_boards_export_starts_with_its_header(tmp_path):
    path = exported(tmp_path)
    assert path.read_text().startswith("time[us],acc_l_x[mg],")
    assert read_log(path).origin == Origin(str(path))


def test_a_virtual_board_and_a_fault_survive_export_and_a_spreadsheet(tmp_path):
    path = exported(tmp_path, virtual=True, fault='FIFO overrun,\n"samples" lost')
    path.write_text("".join(f"{line};;\n" for line in path.read_text().replace(",", ";").splitlines()))
    assert read_log(path).origin == Origin(str(path), virtual=True, fault="FIFO overrun samples lost")


def test_an_unfinished_capture_stays_unfinished(tmp_path):
    assert not read_log(exported(tmp_path, finished=False)).origin.finished
