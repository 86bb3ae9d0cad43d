import numpy as np
import pytest

from rig_drivers.errors import InputError
from tests.rig.recording.logs.helpers import HEADER, make_config, read

CONFIG = make_config()


def log(times, title="time[ms]"):
    return f"{title},{HEADER}\n" + "".join(f"{time},1,2,3\n" for time in times)


def stamps(hz, tick=1):
    return (np.arange(200) * 1000 / hz // tick * tick).astype(int)


@pytest.mark.parametrize(("hz", "tick"), [(26, 1), (24.2, 1), (27.9, 1), (26, 10), (26, 25), (26, 50)])
def test_a_clock_that_is_coarse_or_a_few_percent_off_is_accepted(tmp_path, hz, tick):
    recording = read(tmp_path, log(stamps(hz, tick)), CONFIG)
    assert (recording.rate_hz, recording.row_ticks) == (pytest.approx(hz, rel=0.01), None)


@pytest.mark.parametrize(
    ("title", "times"),
    [
        ("Timestamp [µs]", [0, 40000, 80000]),
        ("t (s)", [0, 0.04, 0.08]),
        ("timestamp", [0, 40, 80]),
        ("time", ["10:59:59.96", "11:00:00.00", "11:00:00.04"]),
        ("time", ["2025-01-31T23:59:59.960", "2025-02-01T00:00:00", "2025-02-01T00:00:00.040"]),
    ],
)
def test_times_in_any_form_give_the_rate(tmp_path, title, times):
    assert read(tmp_path, log(times, title), CONFIG).rate_hz == pytest.approx(25, rel=1e-4)


@pytest.mark.parametrize(
    ("times", "line", "cause"),
    [
        (np.delete(stamps(26), 50), 52, "rows are missing"),
        (np.delete(stamps(26, 10), 50), 52, "rows are missing"),
        (np.delete(stamps(26), range(50, 200, 9)), 52, "rows are missing"),
        (stamps(26) + (np.arange(200) >= 50) * 10**6, 52, "rows are missing"),
        (np.insert(stamps(26), 50, stamps(26)[49]), 52, "doubled"),
        ([*stamps(26)[:50], *stamps(26)], 52, "backwards"),
        ([7, 7, 7], 3, "never advances"),
        ([0, 38, "", 115], 4, "holds no time"),
        (stamps(30), 3, "show 30 Hz, but the config samples at 26 Hz"),
        (stamps(13), 3, "show 13 Hz"),
    ],
)
def test_uneven_or_contradicting_times_are_refused_until_ignored(tmp_path, times, line, cause):
    with pytest.raises(InputError, match=f"{cause}.*--ignore-timestamps") as refusal:
        read(tmp_path, log(times), CONFIG)
    assert refusal.value.line == line
    assert read(tmp_path, log(times), CONFIG, ignore_timestamps=True).rows == len(times)


def test_a_faster_log_is_decimated_once_its_rate_is_given(tmp_path):
    with pytest.raises(InputError, match="--log-rate 100 "):
        read(tmp_path, log(stamps(100)), CONFIG)
    assert read(tmp_path, log(stamps(100)), CONFIG, rate_hz=100).row_ticks == CONFIG.row_rate.ticks // 4


@pytest.mark.parametrize(("rate", "cause"), [(52, "--log-rate says 52"), (13, "resample"), (78, "resample")])
def test_a_stated_rate_must_fit_the_timestamps_and_the_mlc(tmp_path, rate, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, log(stamps(104)), CONFIG, rate_hz=rate)
