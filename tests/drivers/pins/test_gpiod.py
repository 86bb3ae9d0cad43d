import errno
import time
from collections import deque

import pytest

from rig.virtual.adapters.gpio import VirtualGpio
from rig.virtual.clock import SimulatedClock
from rig_drivers.clock import SystemClock
from rig_drivers.errors import BenchError
from rig_drivers.pins.gpiod import GpiodLine

pytest.importorskip("gpiod")


class Pin:
    """The part of a virtual chip that a wire sees."""

    def __init__(self, high=False):
        self.high, self.edges, self.clock = high, deque(), SimulatedClock()
        self.kernel = VirtualGpio(self, 0)
        self.line = GpiodLine("gpiochip0", 17, self.clock, self.kernel.request_lines)

    def pin_level(self, pin):
        return self.high

    def take_edges(self, pin):
        return [self.edges.popleft() for _ in range(len(self.edges))]

    def toggle(self, times=1):
        for _ in range(times):
            self.clock.sleep(1e-3)
            self.high = not self.high
            self.edges.append((self.clock.now(), self.high))


def test_a_line_that_is_already_high_is_seen_without_an_event():
    look = Pin(high=True).line.sample()
    assert (look.high, look.edges) == (True, ())


def test_edges_before_the_first_look_only_set_the_level():
    pin = Pin()
    pin.toggle(3)
    assert pin.line.sample()[2:] == (True, ())
    pin.toggle()
    assert [edge.high for edge in pin.line.sample().edges] == [False]


def test_a_full_queue_is_read_whole_and_each_edge_lies_within_its_limits():
    pin = Pin()
    pin.line.sample()
    pin.toggle(1024)
    true = list(pin.edges)
    for (moment, high), edge in zip(true, pin.line.sample().edges, strict=True):
        assert (edge.earliest <= moment <= edge.latest, edge.high) == (True, high)


def test_events_that_the_kernel_dropped_are_an_error():
    pin = Pin()
    pin.line.sample()
    pin.toggle(1030)
    with pytest.raises(BenchError, match="dropped 6"):
        pin.line.sample()


@pytest.mark.parametrize("idle", [False, True])
def test_two_edges_of_one_type_are_a_pulse_too_short_to_resolve(idle):
    pin = Pin(idle)
    pin.line.sample()
    pin.edges += [(1.0, not idle), (1.00002, idle)]
    pin.kernel.wait_edge_events(0)
    assert len({event.event_type for event in pin.kernel._queue}) == 1
    pin.clock.sleep(1.001)
    pin.toggle()
    true = [(1.0, not idle), (1.00002, idle), pin.edges[0]]
    for (moment, high), edge in zip(true, pin.line.sample().edges, strict=True):
        assert (edge.earliest <= moment <= edge.latest < moment + 1e-4, edge.high) == (True, high)


def test_a_short_pulse_whose_events_come_apart_or_merge_is_one_pulse():
    pin = Pin()
    pin.line.sample()
    for moment in (0.0, 0.0001):
        pin.edges.append((moment, False))
        edges = pin.line.sample().edges
    assert [edge.high for edge in edges] == [True, False]
    pin.edges.append((1.0, False))
    pin.clock.sleep(2)
    assert [edge.high for edge in pin.line.sample().edges] == [True, False]


def test_the_system_clock_is_fine_and_is_that_of_the_kernels_timestamps(monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: time.perf_counter() // 0.0156 * 0.0156)  # As on Windows.
    before = time.clock_gettime(time.CLOCK_MONOTONIC)
    now = SystemClock().now()
    assert before <= now <= time.clock_gettime(time.CLOCK_MONOTONIC)


def test_a_level_may_be_ahead_of_its_event_but_not_for_long():
    pin = Pin()
    pin.line.sample()
    pin.high = True
    assert not pin.line.sample().high
    pin.clock.sleep(1)
    with pytest.raises(BenchError, match="without an event"):
        pin.line.sample()


def test_a_line_in_use_says_how_to_find_its_holder_and_is_free_once_closed():
    pin = Pin()
    with pytest.raises(BenchError, match="gpioinfo") as refused:
        GpiodLine("gpiochip0", 17, pin.clock, pin.kernel.request_lines)
    assert refused.value.__cause__.errno == errno.EBUSY
    pin.line.close()
    assert not GpiodLine("gpiochip0", 17, pin.clock, pin.kernel.request_lines).sample().high


@pytest.mark.parametrize(("name", "words"), [("absent", "no such GPIO chip"), ("plain", "not a GPIO chip")])
def test_the_real_library_takes_the_request_and_its_refusal_is_explained(tmp_path, name, words):
    (tmp_path / "plain").touch()
    with pytest.raises(BenchError, match=words):
        GpiodLine(str(tmp_path / name), 17, SimulatedClock())
