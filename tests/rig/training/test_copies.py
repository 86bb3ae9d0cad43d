import numpy as np
import pytest

from rig.recording.logs import LogOptions
from rig.training.copies import is_close, sample_runs, trial_runs
from rig.training.dataset import read_dataset
from rig.training.options import DataOptions
from rig_drivers.chips.model import Sensor
from tests.rig.training.logs import RATE, write_log

ROWS = 4000


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """A turn at 100 dps, between two rests."""
    values, turning = np.tile([0.0, 0, 1000, 0, 0, 0], (ROWS, 1)), np.abs(np.arange(ROWS) - ROWS / 2) < ROWS / 4
    values[turning, 5] = 100
    log = write_log(tmp_path_factory.mktemp("logs") / "turn.csv", values, np.where(turning, "turn", "still"))
    dataset = read_dataset([log], [], DataOptions(LogOptions(rate_hz=RATE)))
    return sample_runs(dataset, [Sensor.GYROSCOPE], 1, seed=0)


def rates(run):
    return np.linalg.norm(run.samples[Sensor.GYROSCOPE], axis=1)


def test_a_faster_copy_has_a_higher_angular_rate(runs):
    lengths, peaks = np.log([(len(run.truth), np.median(rates(run)[rates(run) > 20])) for run in runs]).T
    assert np.polyfit(lengths, peaks, 1)[0] == pytest.approx(-1, abs=0.3)


def test_the_labels_of_a_copy_follow_its_samples(runs):
    turn = runs[0].truth[ROWS // 2]
    for run in runs:
        assert ((rates(run) > rates(run).max() / 2) != (run.truth == turn)).sum() <= 2


def test_close_copies_change_little_and_trials_have_both_kinds(runs):
    changes = np.array([abs(len(run.truth) / ROWS - 1) for run in trial_runs(runs)])
    close = is_close(np.array([run.copy for run in trial_runs(runs)]))
    assert changes[close].max() < 0.08 < changes[~close].mean()
