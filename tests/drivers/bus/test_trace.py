import errno
import io
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from rig.bench.board_spec import BoardSpec
from rig_drivers.chips.ism6hg256x import ISM6HG256X
from rig_drivers.errors import BenchError, BusError, InputError
from tests.drivers.bus.helpers import FIFO, bus_spec, connect, new_link, replay

TRACE = """\
mlc-rig trace 1
chip lsm6dsox
source hardware
bus ftdi-spi
speed 0.001 1e-06
read 0F 1 = 6C  # WHO_AM_I
write 10 40
now = 12.5
sleep 0.010000
read 78 2x2 = 0102 0304
end
"""
STEPS = (
    lambda connection: connection.bus.read(0x0F),
    lambda connection: connection.bus.write([(0x10, 0x40)]),
    lambda connection: connection.clock.now(),
    lambda connection: connection.clock.sleep(0.01),
    lambda connection: connection.bus.read_words(FIFO, 2, 2),
)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "run.trace").write_text(TRACE)
    return tmp_path / "run.trace"


def play(path, steps=STEPS):
    with replay(path) as connection:
        return [step(connection) for step in steps]


def test_a_replay_gives_back_the_data_and_the_time(path):
    assert play(path) == [b"\x6c", None, 12.5, None, b"\x01\x02\x03\x04"]


@pytest.mark.parametrize(("source", "virtual"), [("hardware", False), ("virtual", True)])
def test_a_replay_is_as_virtual_as_its_source(path, source, virtual):
    path.write_text(TRACE.replace("hardware", source))
    assert BoardSpec(chip="lsm6dsox", bus=bus_spec("replay", trace=path)).is_virtual is virtual
    with replay(path) as connection:
        assert (connection.virtual, connection.replayed) == (virtual, True)
        for step in STEPS:
            step(connection)


@pytest.mark.parametrize("left_out", range(len(STEPS)))
def test_a_run_that_leaves_out_a_step_is_refused_at_its_line(path, left_out):
    with pytest.raises(BusError, match=f"line {6 + left_out}: the run"):
        play(path, STEPS[:left_out] + STEPS[left_out + 1 :])


def test_a_run_that_goes_on_is_refused(path):
    with pytest.raises(BusError, match="line 11: the run asked for `read 0F 1` where the trace has `end`"):
        play(path, STEPS + STEPS)


def test_another_value_is_refused_even_if_the_driver_swallows_the_error(path):
    def wrong_write(connection):
        with suppress(BusError):
            connection.bus.write([(0x10, 0x41)])

    with pytest.raises(BusError, match="asked for `write 10 41` where the trace has `write 10 40`"):
        play(path, (STEPS[0], wrong_write))


def test_a_run_steered_by_its_clock_replays(path):
    def poll(connection):
        readings = []
        while connection.clock.now() < 0.05:
            readings.append((connection.bus.read_words(FIFO, 7, 1), connection.clock.now()))
        return readings

    with connect("ftdi-i2c", new_link(), path) as connection:
        readings = poll(connection)
    assert len(readings) > 5
    assert play(path, [poll]) == [readings]


def test_a_time_that_numpy_computed_is_stored_as_a_plain_number(path):
    steps = [lambda connection: connection.clock.sleep(np.float64(0.25)), STEPS[2]]
    with connect("direct", new_link(), path) as connection:
        assert [step(connection) for step in steps] == [None, 0.25]
    assert play(path, steps) == [None, 0.25]


def test_the_trace_of_an_interrupted_run_is_kept(path):
    with suppress(KeyboardInterrupt), connect("direct", new_link(), path) as connection:
        connection.bus.read(0x0F)
        raise KeyboardInterrupt
    assert play(path, STEPS[:1]) == [b"\x0f"]


def test_registers_are_named_by_bank(path):
    with connect("direct", new_link(), path) as connection:
        connection.bus.write([(0x01, 0x80), (0x09, 1), (0x01, 0), (0x09, 2)])
        connection.bus.read(0x0F)
    names = [line.partition("# ")[2] for line in path.read_text().splitlines()[5:-1]]
    assert names == ["FUNC_CFG_ACCESS", "PAGE_VALUE", "FUNC_CFG_ACCESS", "FIFO_CTRL3", "WHO_AM_I"]


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("trace 1", "trace 2", "line 1: .*newer mlc-rig"),
        ("mlc-rig", "other", "line 1: is not a trace"),
        ("hardware", "real", "line 3: .*'source'"),
        ("0304", "03", "line 10: the read is of 4 bytes, but 3"),
        ("12.5", "nan", "line 8: .*not a trace event"),
        ("end\n", "", "line 10: is cut short"),
        ("write 10 40", "end", "line 7: goes on after"),
        (TRACE, "", "is empty"),
    ],
)
def test_a_damaged_trace_is_refused_with_its_line(path, old, new, complaint):
    path.write_text(TRACE.replace(old, new))
    with pytest.raises(InputError, match=complaint):
        play(path)


def test_a_trace_of_another_chip_is_refused(path):
    with pytest.raises(InputError, match="recorded from lsm6dsox"):
        replay(path, ISM6HG256X).__enter__()


def test_a_missing_trace_is_not_recorded_instead(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        play(tmp_path / "absent")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", [".", "absent/run.trace"])
def test_a_trace_that_cannot_be_written_is_refused_at_once(tmp_path, name):
    with pytest.raises(InputError, match="cannot"):
        connect("direct", new_link(), tmp_path / name).__enter__()


def test_a_full_disk_is_an_error_that_spares_the_earlier_trace(path, monkeypatch):
    class FullFile(io.StringIO):
        def write(self, _):
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        real_open = Path.open
        patch.setattr(Path, "open", lambda self, mode, **_: FullFile() if mode == "w" else real_open(self, mode))
        with pytest.raises(BenchError, match="No space left"), connect("direct", new_link(), path) as connection:
            connection.bus.read(0x0F)
    assert path.read_text() == TRACE
