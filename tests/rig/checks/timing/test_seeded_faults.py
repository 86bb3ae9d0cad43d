"""Chips and wires that misbehave in other ways than the documented faults."""

import math
import re
from dataclasses import replace

import pytest

from rig.virtual.banks import EmbeddedBank
from rig.virtual.chip import VirtualChip
from rig.virtual.pins import Interrupts
from tests.paths import FIXTURES
from tests.rig.checks.timing.helpers import AN5259, fast_gyroscope
from tests.rig.virtual.boards import HG, SOX, extended, fixture_config


@pytest.fixture
def wrap(monkeypatch):
    """Replace a method by `change(original, self, ...)`."""

    def apply(owner, name, change):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments: change(original, *arguments))

    return apply


@pytest.fixture
def reroute(wrap):
    def apply(change):
        wrap(Interrupts, "route", lambda route, self, routing, now: route(self, change(routing), now))

    return apply


def test_a_pin_that_ignores_the_polarity_bit_fails(measure, reroute):
    reroute(lambda routing: replace(routing, active_low=False))
    assert measure(polarity="low").failed_with("Wrong polarity")


def test_swapped_pins_fail(measure, reroute):
    reroute(lambda routing: replace(routing, trees=routing.trees[::-1]))
    assert measure(pins={"int1": "direct", "int2": "gpiod"}).failed_with("Wrong pin")
    assert "level never changed" in measure().result.reason


@pytest.mark.parametrize(("factor", "words"), [(1.2, "Long pulse"), (0.8, "Short pulse"), (1000, "Long pulse")])
def test_a_width_outside_the_tolerance_fails(measure, reroute, factor, words):
    reroute(lambda routing: replace(routing, pulse_ticks=routing.pulse_ticks * factor))
    assert measure(HG, mode="pulsed", seed=2).failed_with(words)


def test_a_width_that_another_embedded_function_may_set_is_only_observed(measure):
    pedometer = extended(fixture_config("tilt", HG), (0x01, 0x80), (0x04, 0x08), (0x01, 0))
    assert measure(HG, pedometer, fault="short_pulse").check("pulse width").verdict is None


def test_one_late_kernel_timestamp_fails_no_board(measure, wrap):
    falls = iter([0, 300e-6])
    wrap(
        VirtualChip,
        "take_edges",
        lambda take, self, pin: [(time + (0 if high else next(falls, 0)), high) for time, high in take(self, pin)],
    )
    result = measure(
        config=fast_gyroscope(), traits=AN5259, assume=AN5259, pins={"int1": "gpiod"}, mode="pulsed"
    ).result
    assert (result.verdict, "late timestamp" in result.reason) == ("inconclusive", True)


def _after_each_change(wrap, ticks, action):
    """Call `action(interrupts, time)` that long after each change."""
    due = []

    def fire(original, self, tree, now):
        original(self, tree, now)
        due.append(now + ticks)

    def advance(original, self, now):
        if due and due[0] <= now:
            action(self, due.pop(0))
        original(self, now)

    wrap(Interrupts, "fire", fire)
    wrap(Interrupts, "advance", advance)


@pytest.mark.parametrize(
    ("keys", "ticks"),
    [({"mode": "pulsed"}, 10_000), ({"mode": "pulsed"}, 2000), ({"mode": "latched"}, 20_000)],
    ids=["between changes", "twice for one change", "latched"],
)
def test_an_interrupt_without_a_change_fails(measure, wrap, keys, ticks):
    fire = Interrupts.fire
    _after_each_change(wrap, ticks, lambda interrupts, time: fire(interrupts, 0, time))
    assert measure(HG, **keys).failed_with("Spurious interrupt")


def test_a_status_bit_without_a_change_fails(measure, wrap):
    wrap(Interrupts, "fire", lambda fire, self, tree, now: (fire(self, tree, now), fire(self, 0, now)))
    measured = measure(
        HG, fixture_config("turn", HG), 20, pins={}, mode="latched", motion=str(FIXTURES / "motions/tour.csv")
    )
    assert measured.failed_with("Spurious interrupt: a status bit")


def test_a_status_that_names_no_tree_fails_though_the_pin_is_right(measure, wrap):
    wrap(Interrupts, "read_status", lambda read, self, now: read(self, now) << 1)
    assert measure(HG).failed_with("Missed interrupt: the latched status register")


def test_a_latch_that_lets_go_unread_fails(measure, reroute):
    reroute(lambda routing: replace(routing, latched=False))
    assert measure().failed_with("Latch released early")


def test_a_latch_that_needs_two_reads_fails(measure, wrap):
    reads = []

    def read_status(read, self, now):
        self.advance(now)
        reads.append(bool(self._status) and not (reads and reads[-1]))
        return self._status if reads[-1] else read(self, now)

    wrap(Interrupts, "read_status", read_status)
    assert measure().failed_with("Latch stuck")
    assert measure(pins={}, mode="latched").failed_with("Latch stuck")


@pytest.mark.parametrize("pins", [{"int1": "gpiod"}, {}])
def test_a_latch_that_reading_the_outputs_clears_fails_no_board_since_that_rule_is_inferred(measure, wrap, pins):
    def read(original, self, address, now):
        if address == 0x70:
            self._state.read_mlc_status()
        return original(self, address, now)

    wrap(EmbeddedBank, "read", read)
    measured = measure(SOX, pins=pins, mode="latched")
    assert measured.result.verdict == "inconclusive"
    assert any("only inferred" in check.reason for check in measured.timing.checks)


def test_a_pin_that_stays_active_after_its_status_has_cleared_is_stuck(measure, wrap):
    def drive(original, self, now):
        if not (self._routing.latched and self.levels[0]):
            original(self, now)

    wrap(Interrupts, "_drive", drive)
    assert measure(HG).failed_with("Latch stuck")


def test_changes_during_a_hold_are_counted(measure):
    measured = measure(latch_delay=1.5, mode="latched")
    assert measured.result.passed
    assert measured.check("changes while held").reason.endswith("none got an edge of its own.")


def test_a_chip_that_replays_changes_from_a_hold_is_observed_and_not_failed(measure, wrap):
    owed, fire = [], Interrupts.fire

    def hold_back(original, self, tree, now):
        if math.inf in self._set_until.values():
            owed[:] = [tree]
        original(self, tree, now)

    def replay(read, self, now):
        status = read(self, now)
        if owed:
            fire(self, owed.pop(), now)
        return status

    wrap(Interrupts, "fire", hold_back)
    wrap(Interrupts, "read_status", replay)
    measured = measure(HG, latch_delay=1.3, mode="latched")
    assert measured.result.passed, measured.result.reason
    assert "rose again" in measured.check("changes while held").reason


def test_status_bits_counts_only_the_bits_that_were_read(measure):
    measured = measure(fault="missed_interrupt", mode="latched", seconds=15)
    bits_read = sum(bool(read.value) for read in measured.timing.data.reads)
    seen, unseen = map(int, re.findall(r"\d+", measured.check("status bits").reason))
    assert 0 < seen <= bits_read < unseen
