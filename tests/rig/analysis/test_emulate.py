from dataclasses import replace

import numpy as np
import pytest

from rig.analysis.emulate import emulate
from rig.configs.load import load_config
from rig.recording.model import Origin, Recording, Samples
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError
from tests.paths import FIXTURES
from tests.rig.mlc.programs import ACC, feature, program

STEP_MG = 0.061
STEP_G = 2.0**-14


@pytest.fixture(scope="module")
def config():
    """26 Hz and ±4 g, taking the minimum and maximum of X over three samples."""
    loaded = load_config(FIXTURES / "configs" / "activity_lsm6dsox.ucf")
    return replace(loaded, program=program(feature("minimum"), feature("maximum"), window=3))


def recording_of(mg, sensor=ACC, **more):
    return Recording(Origin("log.csv"), {sensor: Samples(np.outer(mg, [1.0, 0, 0]))}, **more)


def test_a_faster_log_gives_the_mlc_the_last_row_of_each_group(config):
    recording = recording_of(np.arange(1, 36) * STEP_MG, row_ticks=config.settings.mlc_rate.ticks // 4)
    emulation = emulate(config, recording)
    assert emulation.ends.tolist() == [12, 24]
    assert (emulation.features / STEP_G).tolist() == [[4, 12], [16, 24]]
    assert "last of every 4 rows" in emulation.notes[0]


def test_a_long_recording_loses_no_row_between_chunks_and_reports_progress(config):
    steps, shares = np.arange(300_001) % 1999, []
    recording = recording_of(steps * STEP_MG, row_ticks=config.settings.mlc_rate.ticks // 2)
    emulation = emulate(config, recording, shares.append)
    assert (emulation.features[:, 1] / STEP_G == steps[1::2].reshape(-1, 3).max(axis=1)).all()
    assert 0 < shares[0] < shares[1] < shares[-1] == 1


@pytest.mark.parametrize("rows", [0, 2])
def test_a_recording_shorter_than_a_window_says_so(config, rows):
    emulation = emulate(config, recording_of(np.zeros(rows)))
    assert emulation.features.shape == (0, 2)
    assert emulation.notes == (f"No window ended: one takes 3 rows, and the log has {rows}.",)


def test_a_recording_without_a_sensor_that_the_program_reads_is_refused(config):
    with pytest.raises(InputError, match=r"log\.csv: has no acc samples"):
        emulate(config, recording_of(np.zeros(9), Sensor.GYROSCOPE))


def test_only_samples_beyond_the_full_scale_get_a_note(config):
    assert emulate(config, recording_of([0, -3998, 3998])).notes == ()
    assert "beyond the config's ±4 g" in emulate(config, recording_of([0, -4100, 0])).notes[0]


def test_saturated_features_get_a_note(config):
    assert emulate(config, recording_of([0, 1e8, 0])).notes[-1] == "These features saturate at ±65504: f2."


def test_a_virtual_or_faulty_origin_gets_a_note(config):
    recording = replace(recording_of([0, 0, 0]), origin=Origin("capture", virtual=True, fault="FIFO overrun"))
    virtual, fault = emulate(config, recording).notes
    assert "virtual board" in virtual
    assert "FIFO overrun" in fault
