"""The virtual chip is poked at its pins here, with addresses from ST's documents rather than the driver's maps."""

from dataclasses import replace

import numpy as np
import pytest

from rig.virtual.faults import Fault
from tests.rig.virtual.boards import BOTH, HG, SOX, Board, extended, fixture_config, motion_of, tour

UP, DOWN = (0, 0, 1000), (0, 0, -1000)


def running(chip, config=None, **options):
    board = Board(chip, **options)
    board.poke(*((step.address, step.value) for step in (config or fixture_config("tilt", chip)).file.operations))
    return board


def changes_in(seconds, chip=SOX, **options):
    board = running(chip, motion=tour(), **options)
    board.clock.sleep(seconds)
    return list(board.chip.changes)


def acceleration(board):
    return np.frombuffer(board.peek(0x28, 6), "<i2")


@pytest.mark.parametrize(("chip", "reads"), [(SOX, [2, 2]), (HG, [2, 0])])
def test_the_page_offset_wraps_within_its_page_and_reads_advance_it_on_one_chip(chip, reads):
    board = Board(chip)
    board.poke((0x01, 0x80), (0x17, 0x40), (0x02, 0x31), (0x08, 0xFF), (0x09, 1), (0x09, 2), (0x17, 0x20), (0x08, 0))
    assert [board.peek(0x09)[0] for _ in range(2)] == reads


@pytest.mark.parametrize(("page_rw", "page_sel"), [(0x00, 0x31), (0x40, 0x30)])
def test_a_page_write_needs_its_enable_and_the_reserved_bit(page_rw, page_sel):
    board = Board(SOX)
    board.poke((0x01, 0x80), (0x17, page_rw), (0x02, page_sel), (0x08, 0), (0x09, 9))
    board.poke((0x17, 0x20), (0x02, 0x31), (0x08, 0))
    assert board.peek(0x09) == b"\x00"


@pytest.mark.parametrize(
    ("chip", "rate", "status", "full"), [(SOX, 0x70, 0x3A, (0x00, 0x6A)), (HG, 0x07, 0x1B, (0x00, 0x69))]
)
def test_an_unread_fifo_fills_to_its_depth_and_overruns(chip, rate, status, full):
    board = Board(chip)
    board.poke((0x10, rate), (0x09, 0x07), (0x0A, 0x06))
    board.clock.sleep(2)
    assert tuple(board.peek(status, 2)) == full
    assert not board.peek(status + 1)[0] & 0x08
    board.poke((0x0A, 0x00))
    assert board.peek(status, 2) == bytes(2)


def test_fifo_words_carry_tag_count_and_parity_however_they_are_read():
    board = Board(SOX)
    board.poke((0x10, 0x40), (0x09, 0x04), (0x0A, 0x06))
    board.clock.sleep(0.2)
    data = board.peek(0x78, 10) + board.chip.read(18) + b"".join(board.peek(0x78 + byte) for byte in range(7))
    assert bytes(data[::7]) in bytes.fromhex("11 12 14 17") * 3


def test_a_flat_board_shows_gravity_but_only_once_it_has_settled():
    board = Board(SOX, seed=1)
    board.poke((0x10, 0x40))
    board.clock.sleep(0.01)
    early = acceleration(board) * 0.061
    board.clock.sleep(0.1)
    assert acceleration(board) * 0.061 == pytest.approx(UP, abs=3)
    assert early != pytest.approx(UP, abs=30)


@pytest.mark.parametrize(("rate_hz", "flips"), [(None, 104), (10, 10)])
def test_a_motion_loops_at_its_own_rate_or_a_row_for_each_sample(rate_hz, flips):
    board, signs = Board(SOX, motion=motion_of([UP, DOWN], rate_hz)), []
    board.poke((0x10, 0x40))
    board.clock.sleep(0.1)
    for _ in range(250):
        board.clock.sleep(0.004)
        signs.append(acceleration(board)[2] > 0)
    assert np.count_nonzero(np.diff(signs)) == pytest.approx(flips, rel=0.11)


@pytest.mark.parametrize(("chip", "switch"), [(SOX, 0x14), (HG, 0x19)])
def test_the_mlc_sees_the_self_test_from_the_moment_it_is_switched(chip, switch):
    board = running(chip)
    board.clock.sleep(2)
    before = len(board.chip.changes)
    board.poke((switch, 0x01))
    board.clock.sleep(1.1)
    assert 2 < board.chip.seconds_at(board.chip.changes[before].shown) < 3.1


def test_an_undecodable_program_leaves_the_outputs_at_zero():
    board = running(SOX, motion=motion_of([DOWN]))
    board.clock.sleep(2)
    board.poke((0x01, 0x80))
    assert board.peek(0x70) == b"\x0c"
    board.poke((0x05, 0), (0x17, 0x40), (0x02, 0x11), (0x08, 0xFA), (0x09, 0xEE), (0x17, 0), (0x05, 0x10))
    board.clock.sleep(2)
    assert board.peek(0x70) == b"\x00"


@pytest.mark.parametrize(("chip", "status"), [(SOX, 0x38), (HG, 0x4B)])
def test_the_status_bit_pulses_or_latches_until_read(chip, status):
    pulsed, latched, oracle = (running(chip, motion=motion_of([DOWN])) for _ in range(3))
    oracle.clock.sleep(2)
    shown = oracle.chip.seconds_at(oracle.chip.changes[0].shown)
    latched.poke((0x01, 0x80), (0x17, 0x80), (0x01, 0x00))
    latched.clock.sleep(2)
    assert [latched.peek(status)[0] for _ in range(2)] == [1, 0]
    seen = []
    for moment in (shown - 0.001, shown + 0.001, shown + 0.025, shown + 0.045):
        pulsed.clock.sleep(moment - pulsed.clock.now())
        seen.append(pulsed.peek(status)[0])
    assert seen == [0, 1, 1, 0]


def test_a_run_depends_on_its_seed_and_not_on_how_it_is_watched():
    watched = running(SOX, extended(fixture_config("activity", SOX)), motion=tour(), seed=4)
    for step in range(200):
        watched.clock.sleep(0.1)
        assert watched.chip.changes is not None
        watched.poke((0x73, step), (0x16, 0x02))  # The offset does not reach the MLC, but work done ahead is undone.
    config = fixture_config("activity", SOX)
    assert list(watched.chip.changes) == changes_in(20, config=config, seed=4) != changes_in(20, config=config, seed=5)


def test_seeds_differ_in_clock_error_window_phase_and_latency():
    errors = [Board(SOX, seed).chip.tick_hz / 40000 - 1 for seed in range(10)]
    assert -0.03 <= min(errors) < -0.01 < 0.01 < max(errors) <= 0.03
    runs = [changes_in(20, seed=seed) for seed in range(5)]
    assert len({run[0].window_end % (13 * 1536) for run in runs}) > 2
    latencies = [change.shown - change.window_end for run in runs for change in run]
    assert 0 <= min(latencies) < 100 < 668 < max(latencies) <= 768


@pytest.mark.parametrize("chip", BOTH)
def test_a_stuck_mlc_freezes_within_three_seconds(chip):
    healthy, stuck = changes_in(20, chip), changes_in(20, chip, fault=Fault.STUCK_MLC)
    assert stuck == healthy[: len(stuck)] != healthy
    assert all(change.window_end < 3 * 48000 + 2**15 for change in stuck)


def test_late_results_come_one_window_late():
    healthy, late = changes_in(20), changes_in(21, fault=Fault.LATE_RESULT)
    expected = [(change.window_end + 13 * 1536, change.value) for change in healthy]
    assert [(change.window_end, change.value) for change in late][: len(expected)] == expected != []


@pytest.mark.parametrize("row", [UP, (1000, 0, 0), (-1000, 0, 0), DOWN])
def test_a_wrong_threshold_matters_however_the_board_lies(row):
    boards = [running(SOX, motion=motion_of([row]), fault=fault) for fault in (None, Fault.WRONG_THRESHOLD)]
    for board in boards:
        board.clock.sleep(3)
        board.poke((0x01, 0x80))
    assert boards[0].peek(0x70) != boards[1].peek(0x70)


def test_tampering_alters_what_the_chip_runs():
    ends = [change.window_end for change in changes_in(20, tamper=lambda program: replace(program, window=7))]
    assert set(np.diff(ends) % (7 * 1536)) == {0}
