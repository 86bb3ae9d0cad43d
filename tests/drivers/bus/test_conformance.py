"""What every bus promises. Each test runs on each bus, then again on a replay of what it did there."""

import os
import threading

import pytest

from rig.virtual.faults import Fault
from rig_drivers.bus.protocol import RegisterRange, read_words_then
from rig_drivers.errors import BusError
from tests.drivers.bus.helpers import ADAPTER_TYPES, FIFO, break_now, connect, fifo_content, new_link, replay


@pytest.fixture(params=["direct", *ADAPTER_TYPES])
def bus_type(request):
    return request.param


@pytest.fixture
def link():
    return new_link()


@pytest.fixture
def run(bus_type, link, tmp_path):
    def run_and_replay(use):
        with connect(bus_type, link, tmp_path / "trace") as connection:
            outcome = use(connection.bus)
        with replay(tmp_path / "trace") as connection:
            assert use(connection.bus) == outcome
        return outcome

    return run_and_replay


def failure_of(call, *arguments):
    with pytest.raises(BusError) as failure:
        call(*arguments)
    return str(failure.value)


@pytest.mark.parametrize("count", [0, 1, 2, 33, 100])
def test_reads_consecutive_registers(run, count):
    data = run(lambda bus: bus.read(0x05, count))
    assert data == bytes(range(0x05, 0x05 + count))
    assert type(data) is bytes


@pytest.mark.parametrize("words", [0, 1, 5, 512, 1300])
def test_reads_the_words_asked_for_and_no_more(run, link, words):
    assert run(lambda bus: bus.read_words(FIFO, 7, words)) == fifo_content(words)
    assert link.target.fifo_bytes_read == 7 * words


@pytest.mark.parametrize("words", [1, 128, 129, 512])
def test_reads_words_and_then_registers(run, words):
    data = run(lambda bus: read_words_then(bus, FIFO, 7, words, RegisterRange(0x1B, 2)))
    assert data == (fifo_content(words), b"\x1b\x1c")


def test_a_dead_adapter_fails_words_and_then_registers(run, link):
    def use(bus):
        break_now(link, Fault.UNPLUG)
        return failure_of(read_words_then, bus, FIFO, 7, 3, RegisterRange(0x1B, 2))

    message = run(use)
    assert "power" in message or "cable" in message


def test_every_write_arrives_once_and_in_order(run, link):
    writes = [(0x09, value) for value in range(256)] + [(0x0A, 0x0D), (0x0B, 0x0A)]
    run(lambda bus: bus.write(writes))
    assert link.target.writes == writes


def test_a_read_sees_the_write_before_it(run):
    assert run(lambda bus: (bus.write([(0x10, 0xA5)]), bus.write([]), bus.read(0x10)))[-1] == b"\xa5"


@pytest.mark.parametrize("fault", [Fault.UNPLUG, Fault.HANG])
@pytest.mark.parametrize("call", [("read", 0x0F), ("read_words", FIFO, 7, 256), ("write", [(0x10, 1)])])
def test_a_dead_adapter_is_an_error_within_seconds(run, link, fault, call):
    def use(bus):
        break_now(link, fault)
        return failure_of(getattr(bus, call[0]), *call[1:])

    message = run(use)
    assert any(remedy in message for remedy in ("cable", "power", "replug"))
    assert link.clock.now() < 3
    assert link.target.writes == []


def test_a_closed_bus_refuses_calls_and_closes_again(bus_type, link):
    with connect(bus_type, link) as connection:
        connection.bus.close()
        assert "closed" in failure_of(connection.bus.read, 0x0F)


@pytest.mark.parametrize("words", [1, 3, 30, 512])
def test_the_stated_speed_is_cautious_but_near(bus_type, link, words):
    with connect(bus_type, link) as connection:
        start = link.clock.now()
        connection.bus.read_words(FIFO, 7, words)
        taken = link.clock.now() - start
    assert taken * 0.999 <= connection.bus.speed.seconds_to_read(7 * words) <= taken * 5


def test_the_same_traffic_takes_the_same_simulated_time(bus_type):
    def finishing_time():
        with connect(bus_type, new_link()) as connection:
            for value in range(20):
                connection.bus.write([(0x10, value)])
                connection.bus.read_words(FIFO, 7, value)
            return connection.clock.now()

    assert finishing_time() == finishing_time() > 0


def test_two_boards_are_independent(bus_type):
    with connect(bus_type, new_link()) as first:
        with connect(bus_type, new_link()) as second:
            first.bus.write([(0x10, 0xAA)])
            assert second.bus.read(0x10) == b"\x10"
        assert first.bus.read(0x10) == b"\xaa"


@pytest.mark.parametrize("fault", [None, Fault.UNPLUG, Fault.HANG])
def test_an_interrupted_run_leaves_no_thread_or_open_file(bus_type, link, fault):
    def interrupted_run():
        with connect(bus_type, link):
            break_now(link, fault)
            raise KeyboardInterrupt

    threads, files = set(threading.enumerate()), set(os.listdir("/dev/fd"))  # noqa: PTH208
    with pytest.raises(KeyboardInterrupt):
        interrupted_run()
    for thread in set(threading.enumerate()) - threads:
        thread.join(10)
        assert not thread.is_alive()
    assert len(os.listdir("/dev/fd")) <= len(files)  # noqa: PTH208
