"""What a reset does not clear, and what must not be left for the next one."""

import pytest

from rig.virtual.direct import DirectBus
from rig_drivers.chips.model import Bank
from rig_drivers.imu.loader import load_program
from rig_drivers.imu.routing import route_trees
from tests.drivers.imu.test_loader import Logged, operations, writes
from tests.rig.virtual.boards import BOTH, HG, SOX, Board

LEFT_BY_OTHERS = {0x0A: 0x08, 0x0B: 0x01, 0x0E: 0x08, 0x0F: 0x01, 0x17: 0x80, 0x44: 0x40, 0x46: 0x01, 0x60: 0x35}


def embedded(board):
    return {address: board.imu.registers.read(address, bank=Bank.EMBEDDED)[0] for address in LEFT_BY_OTHERS}


@pytest.mark.parametrize("chip", BOTH)
def test_a_software_reset_leaves_the_other_banks_and_the_drivers_reset_does_not(chip):
    board = Board(chip)
    fresh = embedded(board)
    board.poke((0x01, 0x80), *LEFT_BY_OTHERS.items(), (0x01, 0x40), (0x15, 0x3D), (0x14, 0x04), (0x01, 0), (0x12, 0x05))
    assert embedded(board) == LEFT_BY_OTHERS
    board.imu.reset()
    assert embedded(board) == fresh
    assert board.imu.registers.read(0x14, 2, Bank.SENSOR_HUB) == bytes(2)


@pytest.mark.parametrize("chip", BOTH)
def test_sw_por_is_used_only_where_there_is_one(chip):
    board = Board(chip, bus=Logged)
    board.imu.reset()
    assert ((0x01, 0x04) in board.bus.writes) == (chip == HG)


@pytest.mark.parametrize("chip", BOTH)
def test_a_byte_whose_address_the_config_did_not_set_is_not_verified(chip):
    class LandsElsewhere(DirectBus):
        def write(self, writes):
            super().write([write for write in writes if write != (0x08, 0x00)])

    stray = writes((0x01, 0x80), (0x17, 0x40), (0x02, 0x11), (0x09, 0x77), (0x17, 0), (0x01, 0))
    assert load_program(Board(chip, bus=LandsElsewhere).imu, [*stray, *operations(chip)]) is False


@pytest.mark.parametrize(("chip", "moves"), [(SOX, False), (HG, True)])
def test_the_polarity_bit_moves_an_lsm6dsoxs_int1_only_once_something_is_routed(chip, moves):
    board = Board(chip)
    board.imu.registers.set(board.imu.chip.active_low, 1)
    assert (board.chip.pin_level(0), board.chip.pin_level(1)) == (moves, True)
    route_trees(board.imu, None, 0)
    assert board.chip.pin_level(0)


@pytest.mark.parametrize("high_by", [[(0x12, 0x24), (0x5E, 0x02)], [(0x12, 0x24), (0x0D, 0x08)]])
def test_int1_is_driven_low_before_it_is_unrouted(high_by):
    careful, careless = Board(SOX), Board(SOX)
    careless.poke(*high_by, (0x0D, 0), (0x5E, 0), (0x12, 0x04), (0x12, 0x05))
    careful.poke(*high_by)
    careful.imu.quiet()
    careful.poke((0x12, 0x05))
    assert (careful.chip.i3c_only, careless.chip.i3c_only) == (False, True)
