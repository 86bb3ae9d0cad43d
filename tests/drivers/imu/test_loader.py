import pytest

from rig.virtual.direct import DirectBus
from rig.virtual.faults import Fault
from rig_drivers.chips.model import Bank
from rig_drivers.config.model import Action, Operation
from rig_drivers.errors import BenchError, BusError, ChipFaultError
from rig_drivers.imu.loader import load_program
from rig_drivers.imu.pages import read_memory
from tests.rig.virtual.boards import BOTH, HG, SOX, Board, fixture_config


def writes(*pairs):
    return [Operation(Action.WRITE, address, value) for address, value in pairs]


def operations(chip):
    return fixture_config("activity", chip).file.operations


class Logged(DirectBus):
    def __init__(self, link):
        super().__init__(link)
        self.writes = []

    def write(self, writes):
        self.writes += writes
        super().write(writes)


def corrupting(spoils):
    """A bus that flips a bit in each write for which `spoils(address, number of earlier writes to it)` holds."""

    class Corrupting(Logged):
        def write(self, writes):
            for address, value in writes:
                earlier = sum(written == address for written, _ in self.writes)
                super().write([(address, value ^ 0x10 * bool(value and spoils(address, earlier)))])

    return Corrupting


@pytest.mark.parametrize("chip", BOTH)
def test_every_write_is_sent_once_and_in_order(chip):
    board = Board(chip, bus=Logged)
    assert load_program(board.imu, operations(chip)) is False
    wanted, sent = [(step.address, step.value) for step in operations(chip)], iter(board.bus.writes)
    assert all(write in sent for write in wanted)
    assert [write for write in board.bus.writes if write[0] == 0x09] == [write for write in wanted if write[0] == 0x09]


@pytest.mark.parametrize("chip", BOTH)
def test_memory_is_verified_before_the_running_mlc_overwrites_its_state(chip):
    board, memory = Board(chip), fixture_config("activity", chip).snapshot.memory
    load_program(board.imu, operations(chip))
    assert read_memory(board.imu, memory) != memory


@pytest.mark.parametrize("chip", BOTH)
def test_a_byte_that_stays_wrong_is_a_chip_fault_that_names_its_address(chip):
    board, memory = Board(chip, fault=Fault.BIT_FLIP_ON_LOAD), fixture_config("activity", chip).snapshot.memory
    with pytest.raises(ChipFaultError, match="also after a reload") as caught:
        load_program(board.imu, operations(chip))
    (wrong,) = (address for address, value in read_memory(board.imu, memory).items() if value != memory[address])
    assert f"{wrong:04X}h" in str(caught.value)


def test_one_bad_transfer_is_cured_by_a_reload():
    board = Board(SOX, bus=corrupting(lambda address, earlier: address == 0x09 and earlier == 0))
    assert load_program(board.imu, operations(SOX)) is True


def test_errors_that_wander_are_blamed_on_the_bus():
    size = sum(step.address == 0x09 for step in operations(SOX))
    board = Board(SOX, bus=corrupting(lambda address, earlier: address == 0x09 and earlier in (0, size + 1)))
    with pytest.raises(BusError, match="because of the bus"):
        load_program(board.imu, operations(SOX))


def test_a_bus_that_always_spoils_the_same_byte_is_not_taken_for_a_bad_chip():
    board = Board(SOX, bus=corrupting(lambda address, _: address in (0x07, 0x09)))
    with pytest.raises(BusError, match="because of the bus"):
        load_program(board.imu, operations(SOX))


@pytest.mark.parametrize(("register", "name"), [(0x10, "rate of acc"), (0x05, "MLC's enable"), (0x60, "MLC's rate")])
def test_a_setting_that_does_not_hold_is_named(register, name):
    board = Board(SOX, bus=corrupting(lambda address, _: address == register))
    with pytest.raises(ChipFaultError, match=f"{name} in register {register:02X}h"):
        load_program(board.imu, operations(SOX))


@pytest.mark.parametrize("chip", BOTH)
def test_a_page_write_carries_on_where_it_was_after_a_check(chip):
    board = Board(chip)
    opening = [(0x01, 0x80), (0x17, 0x40), (0x02, 0x41), (0x08, 0x10)]
    load_program(board.imu, writes(*opening, (0x09, 7), (0x04, 0x08), (0x09, 8), (0x17, 0)))
    assert read_memory(board.imu, [0x410, 0x411]) == {0x410: 7, 0x411: 8}


def test_delays_reads_and_polls_are_carried_out():
    board, idle = Board(SOX), Board(SOX)
    load_program(idle.imu, [])
    steps = [
        *writes((0x12, 0x84)),
        Operation(Action.POLL_RESET, 0x12, 0x80),
        *writes((0x10, 0x10)),
        Operation(Action.DELAY, 0, 500),
        Operation(Action.POLL_SET, 0x1E, 0x01),
        Operation(Action.READ, 0x28, 0),
    ]
    load_program(board.imu, steps)
    assert board.clock.now() - idle.clock.now() == pytest.approx(0.512, abs=0.003)
    assert board.peek(0x1E) == b"\x00"


def test_a_poll_that_is_never_satisfied_ends():
    with pytest.raises(BenchError, match="register 1Eh, as the config expects"):
        load_program(Board(SOX).imu, [Operation(Action.POLL_SET, 0x1E, 0x01)])


@pytest.mark.parametrize(
    ("chip", "asked", "sent"),
    [(SOX, (0x13, 0x24), (0x13, 0x20)), (SOX, (0x12, 0x4C), (0x12, 0x44)), (HG, (0x03, 0x15), (0x03, 0x10))],
)
def test_a_config_cannot_switch_the_bus_off(chip, asked, sent):
    board = Board(chip, bus=Logged)
    load_program(board.imu, writes(asked))
    assert sent in board.bus.writes
    assert asked not in board.bus.writes


def test_what_the_driver_relies_on_is_restored_after_a_config():
    board = Board(SOX)
    load_program(board.imu, writes((0x12, 0x00), (0x18, 0xE0), (0x01, Bank.EMBEDDED)))
    assert (board.peek(0x01), board.peek(0x12), board.peek(0x18)) == (b"\x00", b"\x44", b"\xe2")
