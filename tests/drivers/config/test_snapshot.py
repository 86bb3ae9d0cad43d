import pytest

from rig_drivers.chips.model import Bank
from rig_drivers.config.snapshot import take_snapshot
from rig_drivers.config.ucf import parse_ucf
from rig_drivers.errors import InputError


def snapshot(writes):
    return take_snapshot(parse_ucf("\n".join(f"Ac {write}" for write in writes.split(", "))).operations)


def test_one_address_is_another_register_in_each_bank():
    registers = snapshot("14 01, 01 80, 14 02, 01 40, 14 03, 01 00, 09 04").registers
    assert registers == {(Bank.MAIN, 0x14): 1, (Bank.EMBEDDED, 0x14): 2, (Bank.SENSOR_HUB, 0x14): 3, (Bank.MAIN, 9): 4}


def test_the_offset_advances_and_wraps_within_its_page():
    assert snapshot("01 80, 17 40, 02 31, 08 FF, 09 0A, 09 0B").memory == {0x3FF: 0x0A, 0x300: 0x0B}


def test_page_memory_takes_nothing_until_writing_is_enabled():
    assert snapshot("01 80, 02 31, 08 00, 09 0A").memory == {}


def test_a_software_reset_clears_the_main_bank_and_a_power_on_reset_clears_memory_too():
    load = "10 20, 01 80, 17 40, 02 31, 08 00, 09 0A, 01 00"
    assert {bank for bank, _ in snapshot(f"{load}, 12 01").registers} == {Bank.EMBEDDED}
    assert snapshot(f"{load}, 12 01").memory == {0x300: 0x0A}
    assert snapshot(f"{load}, 01 04").memory == {}


def test_two_banks_at_once_are_refused():
    with pytest.raises(InputError, match="at once"):
        snapshot("01 C0")
