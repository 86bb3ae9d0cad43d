import pytest

from rig.acquisition.budget import plan_stream
from rig.acquisition.probing import batch_everything
from rig.configs.load import load_config
from rig.virtual.direct import DirectBus
from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import BenchError, InputError
from tests.rig.virtual.boards import HG, SOX, Board, extended, fixture_config

FAST, SLOW = BusSpeed(1e-4, 1e-6), BusSpeed(1e-3, 1e-3)


def test_only_the_sensors_that_the_program_reads_and_their_timestamps_are_counted():
    plan = plan_stream(fixture_config("shock", HG), FAST)
    assert plan.batching.batched == {Sensor.HIGH_G: 96, Sensor.ACCELEROMETER: 8 * 96}
    assert plan.words_per_second == pytest.approx(1.05 * (480 + 2 * 480 / 8 + 2))


def test_a_stream_that_cannot_fit_is_refused_with_both_figures_and_a_remedy():
    with pytest.raises(BenchError, match=r"needs 632 FIFO words/s, but this bus carries about 113; .*faster bus"):
        plan_stream(fixture_config("shock", HG), SLOW)


def test_probe_words_enter_the_budget():
    config, speed = fixture_config("activity", HG), BusSpeed(1e-3, 2e-3)
    assert plan_stream(config, speed).words_per_second < 57
    with pytest.raises(BenchError, match="record without probing"):
        plan_stream(config, speed, batch_everything(config)[0])


def test_a_fast_stream_is_drained_long_before_the_fifo_is_full():
    plan = plan_stream(extended(fixture_config("tilt", HG), (0x10, 0x0B)), FAST)
    assert plan.words_per_second * plan.drain_seconds < 256 / 2


def test_polls_are_as_frequent_as_the_window_needs_and_the_bus_allows():
    tilt = fixture_config("tilt", SOX)
    assert plan_stream(extended(tilt, window=1), FAST).poll_seconds < 0.5 / 26
    assert plan_stream(extended(tilt, window=1), SLOW).poll_seconds > 0.016
    assert plan_stream(extended(tilt, window=200), FAST).poll_seconds == 0.2
    assert plan_stream(fixture_config("tilt", HG), FAST).poll_seconds is None


@pytest.mark.parametrize(
    ("chip", "writes", "message"),
    [
        (SOX, [(0x11, 0x00)], "reads gyro but never switches it on"),
        (SOX, [(0x10, 0xB0)], "1.6 Hz mode"),
        (HG, [(0x10, 0x15), (0x62, 0x02)], "high-accuracy rates"),
    ],
)
def test_a_config_that_cannot_be_recorded_is_refused(chip, writes, message):
    with pytest.raises(InputError, match=message):
        plan_stream(extended(fixture_config("turn", chip), *writes), FAST)


def test_an_external_sensor_is_counted_with_the_accelerometer(st_data):
    plan = plan_stream(load_config(st_data / "configs/lsm6dsox/magnetometer/config.ucf"), FAST)
    assert plan.batching.batched == {Sensor.ACCELEROMETER: 1536, Sensor.EXTERNAL: 1536}


def test_lsm6dsox_cannot_be_probed():
    with pytest.raises(InputError, match="cannot be probed"):
        batch_everything(fixture_config("tilt", SOX))


@pytest.mark.parametrize(("seconds_per_byte", "fits"), [(150e-6, True), (250e-6, False)])
def test_a_bus_that_seems_too_slow_is_timed_and_used_if_it_fits(tmp_path, caplog, seconds_per_byte, fits):
    class Underestimated(DirectBus):
        speed = SLOW

        def read(self, address, count=1):
            self._link.target.select(address)
            self._link.clock.sleep(count * seconds_per_byte)
            return self._link.target.read(count)

    board, config = Board(HG, seed=4, bus=Underestimated), fixture_config("shock", HG)
    if fits:
        assert board.capture(config, 5, tmp_path / "capture").recording.rows > 2400
        assert "may lose samples" in caplog.text
    else:
        with pytest.raises(BenchError, match=r"needs 624 FIFO words/s, but this bus carries about 5\d\d"):
            board.capture(config, 5, tmp_path / "capture")
