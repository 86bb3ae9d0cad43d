"""Recordings that need nearly all of their bus."""

import pytest

import rig
from rig.acquisition.acquire import acquire
from rig.acquisition.budget import BusTooSlowError
from rig.acquisition.bus_timing import plan_for_bus
from rig.board.connect import open_bus
from rig.mlc.assumptions import Assumptions
from rig.recording.capture.reader import read_capture
from rig.recording.model import Origin
from rig.virtual.chip import VirtualChip
from rig.virtual.clock import SimulatedClock
from rig.virtual.link import Link
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import SamplesLostError
from rig_drivers.fifo.words import FifoStatus
from rig_drivers.imu.device import Imu
from rig_drivers.imu.fifo_port import prepare_fifo, read_fifo_and_status, start_fifo
from tests.drivers.bus.helpers import bus_spec, replay
from tests.rig.virtual.boards import HG, Board, extended, fixture_config


@pytest.fixture
def config():
    """The accelerometer at 7,680 Hz."""
    return extended(fixture_config("tilt", HG), (0x10, 0x0C))


def connect(config, bus_type, trace=None, **keys):
    clock = SimulatedClock()
    return open_bus(bus_spec(bus_type, **keys), config.chip, Link(VirtualChip(config.chip, clock, 4), clock), trace)


def record(connection, config, path):
    acquire(Imu(connection.bus, config.chip, connection.clock), config, 0.5, path, Origin("", virtual=True))
    return read_capture(path).recording


@pytest.mark.parametrize(("bus_type", "frequency"), [("ftdi-spi", 545_000), ("i2c-dev", 610_000)])
def test_a_stream_of_nine_tenths_of_the_wire_is_whole_and_replays(config, tmp_path, bus_type, frequency):
    with connect(config, bus_type, tmp_path / "trace", frequency=frequency) as connection:
        live = record(connection, config, tmp_path / "live")
    assert (live.origin.fault, live.rows > 3840) == (None, True)
    assert rig.load_recording(tmp_path / "trace").rows == live.rows
    with replay(tmp_path / "trace", config.chip) as connection:
        assert record(connection, config, tmp_path / "again").rows == live.rows


@pytest.mark.parametrize(("stall", "overruns"), [(0.008, False), (0.04, True)])
def test_a_stream_that_is_behind_catches_up_or_reports_the_overrun(config, tmp_path, monkeypatch, stall, overruns):
    with connect(config, "ftdi-spi", frequency=545_000) as connection:
        read, counts = connection.bus.read_words_then, []

        def stalling_read(address, word_size, count, then):
            counts.append(count)
            connection.clock.sleep(stall if len(counts) == 6 else 0)
            return read(address, word_size, count, then)

        monkeypatch.setattr(connection.bus, "read_words_then", stalling_read)
        if overruns:
            with pytest.raises(SamplesLostError, match="overran"):
                record(connection, config, tmp_path / "capture")
        else:
            assert record(connection, config, tmp_path / "capture").rows > 3840
            assert counts[6] > 140 > counts[-1]


def test_an_overrun_after_the_words_were_counted_belongs_to_their_drain():
    board = Board(HG)
    board.poke((0x10, 0x09))
    prepare_fifo(board.imu, {Sensor.ACCELEROMETER: 48}, probes=False)
    start_fifo(board.imu, 8)
    board.clock.sleep(1)
    assert read_fifo_and_status(board.imu, FifoStatus(10, overrun=False))[0].overrun


def plan(bus_type, fifo_depth=256, **keys):
    """For the accelerometer at 960 Hz."""
    config = extended(fixture_config("tilt", HG), (0x10, 0x09))
    with connect(config, bus_type, **keys) as connection:
        imu = Imu(connection.bus, config.chip, connection.clock)
        return plan_for_bus(imu, config, assumptions=Assumptions(fifo_depth=fifo_depth))


@pytest.mark.parametrize(("write_delay", "fifo_depth"), [(0.1, 256), (0.04, 128)])
def test_a_stream_that_would_fill_the_fifo_during_a_poll_is_refused(write_delay, fifo_depth):
    assert plan("mki109", write_delay=0.04).words_per_second > 1080
    with pytest.raises(BusTooSlowError):
        plan("mki109", fifo_depth, write_delay=write_delay)


def test_a_shallower_fifo_is_drained_more_often():
    assert plan("ftdi-spi", 128).drain_seconds == pytest.approx(plan("ftdi-spi").drain_seconds / 2)
