import pytest

from rig.virtual.direct import DirectBus
from rig.virtual.faults import Fault
from rig_drivers.chips import CHIPS
from rig_drivers.chips.model import Bank, Sensor
from rig_drivers.errors import BenchError, BusError
from rig_drivers.imu.device import Imu
from rig_drivers.imu.loader import load_program
from rig_drivers.imu.pages import check_memory, read_memory, write_memory
from rig_drivers.imu.selftest import measure_self_test
from rig_drivers.timestamp import tick_rate
from tests.rig.virtual.boards import BOTH, HG, SOX, Board, ByteByByteBus, fixture_config


class ConstantBus(DirectBus):
    value = 0xFF

    def read(self, address, count=1):
        return bytes([self.value] * count)

    def write(self, writes):
        raise AssertionError("an unknown device was written to")


@pytest.mark.parametrize(("value", "advice"), [(0xFF, "check power"), (0x00, "check power"), (0x6B, "another part")])
def test_a_wrong_identity_comes_with_advice_and_nothing_is_written(value, advice):
    board = Board(SOX, bus=ConstantBus)
    board.bus.value = value
    with pytest.raises(BusError, match=f"reads {value:02X}h, not LSM6DSOX's 6Ch.*{advice}"):
        board.imu.reset()


def test_the_other_chip_is_named():
    board = Board(HG)
    with pytest.raises(BusError, match="set `chip: ism6hg256x`"):
        Imu(board.bus, CHIPS[SOX], board.clock).check_identity()


@pytest.mark.parametrize("chip", BOTH)
def test_reset_recovers_a_chip_left_in_the_middle_of_a_page_write(chip):
    board = Board(chip)
    board.poke((0x10, 0x44), (0x12, 0x00), (0x01, 0x80), (0x17, 0x40), (0x02, 0x31))
    board.imu.reset()
    assert (board.peek(0x01), board.peek(0x10), board.peek(0x12)) == (b"\x00", b"\x00", b"\x44")


@pytest.mark.parametrize("left_over", [(0x5E, 0x02), (0x0D, 0x08), (0x12, 0x24)])
def test_reset_avoids_the_i3c_trap_that_a_bare_reset_falls_into(left_over):
    careful, careless = Board(SOX), Board(SOX)
    careful.poke(left_over)
    careful.imu.reset()
    careless.poke(left_over, (0x12, 0x01))
    assert (careful.chip.i3c_only, careless.chip.i3c_only) == (False, True)
    assert careful.peek(0x18) == b"\xe2"


def test_reset_clears_the_pin_polarity_that_survives_it():
    board = Board(HG)
    board.poke((0x03, 0x18))
    board.imu.reset()
    assert board.peek(0x03) == b"\x00"


def test_a_reset_that_never_ends_is_a_bench_error():
    class Stuck(DirectBus):
        def read(self, address, count=1):
            return b"\x05" if address == 0x12 else super().read(address, count)

    with pytest.raises(BenchError, match="did not finish its reset"):
        Board(SOX, bus=Stuck).imu.reset()


def test_the_main_bank_is_restored_after_a_failure():
    board = Board(SOX)
    with pytest.raises(BusError), board.imu.registers.bank(Bank.EMBEDDED):
        raise BusError("lost")
    assert board.peek(0x01) == b"\x00"


@pytest.mark.parametrize("chip", BOTH)
def test_page_memory_is_reached_across_pages_and_gaps_and_the_latch_is_kept(chip):
    board, memory = Board(chip), {0x2FE: 1, 0x2FF: 2, 0x300: 3, 0x301: 4, 0x310: 5}
    board.imu.registers.write((0x17, 0x80), bank=Bank.EMBEDDED)
    write_memory(board.imu, memory)
    assert read_memory(board.imu, [*memory, 0x200]) == {**memory, 0x200: 0}
    assert board.imu.registers.read(0x17, bank=Bank.EMBEDDED) == b"\x80"


@pytest.mark.parametrize("chip", BOTH)
def test_the_memory_check_finds_a_bad_byte(chip):
    assert check_memory(Board(chip).imu) == []
    assert len(check_memory(Board(chip, fault=Fault.BIT_FLIP_ON_LOAD).imu)) == 1


@pytest.mark.parametrize(("chip", "sensor"), [(chip, sensor) for chip in BOTH for sensor in CHIPS[chip].sensors])
def test_a_healthy_self_test_passes_where_there_are_limits(chip, sensor):
    board = Board(chip)
    result = measure_self_test(board.imu, sensor)
    assert result.passed is (None if sensor is Sensor.HIGH_G else True)
    assert min(result.deflection) > 200
    assert board.peek(0x10, 2) == bytes(2)


def test_a_sensor_that_does_not_deflect_fails_its_self_test():
    class Deaf(DirectBus):
        def write(self, writes):
            super().write([(address, value) for address, value in writes if address != 0x14])

    assert measure_self_test(Board(SOX, bus=Deaf).imu, Sensor.ACCELEROMETER).passed is False


@pytest.mark.parametrize(("chip", "address", "byte"), [(SOX, 0x14, 0x0C), (HG, 0x19, 0x08)])
def test_the_gyroscopes_negative_self_test_code_differs_between_the_chips(chip, address, byte):
    board = Board(chip)
    board.imu.set_self_test(Sensor.GYROSCOPE, -1)
    assert board.peek(address)[0] == byte


@pytest.mark.parametrize("chip", BOTH)
@pytest.mark.parametrize("bus", [DirectBus, ByteByByteBus])
def test_the_true_rate_is_measured_within_its_uncertainty_and_trimmed_roughly(chip, bus):
    board = Board(chip, seed=3, bus=bus)
    board.imu.start_timestamp()
    board.chip.set_timestamp(2**31 - 20_000)
    first = board.imu.read_time()
    board.clock.sleep(5)
    hz, uncertainty = tick_rate(first, board.imu.read_time())
    assert abs(hz - board.chip.tick_hz) <= uncertainty < 0.003 * hz
    assert board.imu.trimmed_tick_hz() == pytest.approx(hz, rel=0.005)
    assert CHIPS[chip].tick_hz != pytest.approx(hz, rel=0.01)


@pytest.mark.parametrize("carry", [0x100, 0x1_0000, 0x100_0000])
def test_a_timestamp_torn_by_a_carry_still_brackets_the_reading(carry):
    class Watched(ByteByByteBus):
        def read(self, address, count=1):
            data = super().read(address, count)
            if address == 0x70:
                board.poke((0x01, 0x00))
                self.truth = int.from_bytes(board.peek(0x40, 4), "little")
            return data

    board = Board(SOX, bus=Watched)
    board.imu.start_timestamp()
    for lead in range(0, 450, 9):
        board.chip.set_timestamp(5 * carry - lead)
        earliest, latest, _ = board.imu.read_outputs(1)
        assert earliest <= board.bus.truth <= latest < earliest + 2400


@pytest.mark.parametrize("chip", BOTH)
def test_a_quiet_chip_has_nothing_running_or_routed(chip):
    board = Board(chip)
    load_program(board.imu, fixture_config("turn", chip).file.operations)
    board.imu.set_self_test(Sensor.ACCELEROMETER, 1)
    board.imu.quiet()
    assert not any(board.peek(address)[0] for address in (0x0A, 0x10, 0x11, 0x14, 0x19, 0x5E))
    assert board.imu.registers.read(0x04, 2, Bank.EMBEDDED) == bytes(2)
