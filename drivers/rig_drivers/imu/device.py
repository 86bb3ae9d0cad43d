"""The register-level driver for every chip. Pages, loading, self-test and the FIFO are in the modules beside it."""

import logging
from collections.abc import Mapping
from typing import NamedTuple, Self

from rig_drivers.bus.protocol import Bus
from rig_drivers.chips import BENCH_CHIPS, common
from rig_drivers.chips.hub import HUB_RESET, MASTER_CONFIG
from rig_drivers.chips.model import Bank, Chip, Rate, Sensor
from rig_drivers.clock import Clock
from rig_drivers.errors import BenchError, BusError
from rig_drivers.imu.registers import RegisterAccess
from rig_drivers.timestamp import TimeReading, most_ticks, time_reading

_RESTART_SECONDS = 0.05
_POLL_SECONDS = 0.002
_POLL_DEADLINE_SECONDS = 1.0
_TURN_ON_SECONDS = 0.1
_TURN_ON_SAMPLES = 3

_log = logging.getLogger(__name__)


class OutputReading(NamedTuple):
    """Each tree's output, read at some moment between two values of the chip's timestamp."""

    earliest: int
    latest: int
    values: bytes

    @classmethod
    def between(cls, before: TimeReading, after: TimeReading, values: bytes, tick_hz: float) -> Self:
        # Where a carry makes one reading uncertain, the other reading and the host's clock correct it.
        counted_back = after.low - most_ticks(after.ended - before.ended, tick_hz)
        counted_on = before.high + most_ticks(after.began - before.began, tick_hz)
        earliest = min(max(before.low, counted_back), before.high)
        return cls(earliest, max(min(after.high, counted_on), after.low) + 1, values)


class Imu:
    """Register-level driver for one IMU. The constructor does no I/O."""

    def __init__(self, bus: Bus, chip: Chip, clock: Clock) -> None:
        self.bus = bus
        self.chip = chip
        self.clock = clock
        self.registers = RegisterAccess(bus)
        self._last_count = 0

    def check_identity(self) -> None:
        found = self.registers.read(common.WHO_AM_I)[0]
        if found != self.chip.who_am_i and self._left_in_another_bank():
            self.registers.write((common.FUNC_CFG_ACCESS, Bank.MAIN))
            found = self.registers.read(common.WHO_AM_I)[0]
        if found != self.chip.who_am_i:
            raise BusError(
                f"WHO_AM_I reads {found:02X}h, not {self.chip.name.upper()}'s {self.chip.who_am_i:02X}h; "
                + _identity_advice(found)
            )

    def reset(self) -> None:
        """Check the identity, then bring the chip to its defaults from any state. Page memory may survive."""
        _log.info("reset: %s", self.chip.name.upper())
        self.check_identity()
        self.quiet()
        if self.chip.embedded_defaults is None:
            self.registers.write((common.FUNC_CFG_ACCESS, common.POWER_ON_RESET))
            self.clock.sleep(_RESTART_SECONDS)
            self.wait_for(common.WHO_AM_I, 0xFF, self.chip.who_am_i, "finish its reset")
            self.prepare_interface()
        else:
            self._reset_each_bank(self.chip.embedded_defaults)
        self._last_count = 0

    def _reset_each_bank(self, embedded_defaults: Mapping[int, int]) -> None:
        """Reset all three banks.

        SW_RESET covers only the main bank, and other software may have left settings in the other two.
        """
        for restart in (common.SOFTWARE_RESET, common.BOOT):
            self.registers.write((common.CTRL3, common.AUTO_INCREMENT.mask | restart.mask))
            self.clock.sleep(_RESTART_SECONDS)
            self.wait_for(common.CTRL3, restart.mask, 0, "finish its reset")
            self.prepare_interface()
        self.registers.write(*embedded_defaults.items(), bank=Bank.EMBEDDED)
        self.registers.write(*((HUB_RESET.address, value) for value in (HUB_RESET.mask, 0)), bank=Bank.SENSOR_HUB)

    def quiet(self) -> None:
        """Stop the sensor hub, sensors, FIFO, self-test and embedded functions, and leave INT1 low.

        An LSM6DSOX that is reset with INT1 high stops answering on I2C until its power is cycled. With nothing routed
        to it, that pin is an input and a level shifter can hold its last level. So an idle source drives it low first.
        """
        _log.info("stop: sensors, FIFO and embedded functions")
        self.registers.write((MASTER_CONFIG.address, 0), bank=Bank.SENSOR_HUB)
        sensors, silent = self.chip.sensors.values(), common.EMBEDDED_TO_PIN["int1"]
        switches = [field.address for sensor in sensors for field in (sensor.rate, sensor.self_test.switch)]
        cleared = dict.fromkeys([common.FIFO_CONTROL, *switches, common.INT1_CTRL, common.CTRL4], 0)
        self.registers.write((silent.address, silent.mask), *cleared.items())
        routes = (common.MLC_INT1, common.MLC_INT2, *self.chip.interrupts.others_to_int1)
        self.registers.write(
            *((field.address, 0) for field in (common.EMB_FUNC_EN_A, common.EMB_FUNC_EN_B, *routes)),
            (common.PAGE_SEL, common.FIRST_PAGE),
            (common.PAGE_RW, 0),
            bank=Bank.EMBEDDED,
        )
        self.registers.set(self.chip.active_low, 0)
        self.registers.set(self.chip.open_drain, 0)
        self.registers.write((silent.address, 0))

    def prepare_interface(self) -> None:
        """Set what this driver's reads rely on. A reset or a config may have cleared it."""
        self.registers.set(common.AUTO_INCREMENT, 1)
        self.registers.set(common.BLOCK_DATA_UPDATE, 1)
        if self.chip.i3c_disable:
            self.registers.set(self.chip.i3c_disable, 1)

    def wait_for(self, address: int, mask: int, bits: int, purpose: str) -> None:
        deadline = self.clock.now() + _POLL_DEADLINE_SECONDS
        while self.registers.read(address)[0] & mask != bits:
            if self.clock.now() > deadline:
                raise BenchError(f"the chip did not {purpose} within {_POLL_DEADLINE_SECONDS:g} s; cycle its power")
            self.clock.sleep(_POLL_SECONDS)

    def settle(self, slowest: Rate) -> None:
        """Wait until sensors that were just switched on, or changed, give valid samples."""
        self.registers.read(common.FUNC_CFG_ACCESS)  # Some adapters queue writes until the next read.
        self.clock.sleep(_TURN_ON_SECONDS + _TURN_ON_SAMPLES * slowest.ticks / self.chip.tick_hz)

    def switch_off_shaping(self) -> list[str]:
        """Make the FIFO show the samples that the MLC gets. Return the names of the settings that were switched off."""
        return [name for name, field in self.chip.output_shapers.items() if self.registers.set(field, 0)]

    def set_self_test(self, sensor: Sensor, direction: int) -> None:
        """Deflect the sensor one way (1), the other way (-1) or not at all (0)."""
        test = self.chip.sensors[sensor].self_test
        self.registers.set(test.switch, {0: 0, 1: 1, -1: test.negative_code}[direction])

    def trimmed_tick_hz(self) -> float:
        """The timestamp's rate as the factory measured it. Divide by `Rate.ticks` for a true sample rate."""
        return trimmed_tick_hz(self.chip, self.registers.read(self.chip.frequency_trim.address))

    def start_timestamp(self) -> None:
        self.registers.set(self.chip.timestamp_enable, 1)

    def read_time(self) -> TimeReading:
        began = self.clock.now()
        data = self.registers.read(common.TIMESTAMP, 4)
        reading = time_reading(began, self.clock.now(), data, self._last_count, self.chip.tick_hz)
        self._last_count = reading.high
        return reading

    def read_outputs(self, trees: int) -> OutputReading:
        """Read each tree's output. The timestamp must be running. A latched interrupt is not cleared."""
        before = self.read_time()
        values = self.registers.read(common.MLC_SRC, trees, Bank.EMBEDDED)
        return OutputReading.between(before, self.read_time(), values, self.chip.tick_hz)

    def _left_in_another_bank(self) -> bool:
        """Whether another bank is selected, as after a killed run.

        Checked first, so no unknown device is written to.
        """
        return self.registers.read(common.FUNC_CFG_ACCESS)[0] in (Bank.EMBEDDED, Bank.SENSOR_HUB)


def trimmed_tick_hz(chip: Chip, trim: bytes) -> float:
    """The timestamp's rate, from a read of INTERNAL_FREQ_FINE."""
    return chip.tick_hz * (1 + chip.frequency_step * int.from_bytes(trim[:1], signed=True))


def _identity_advice(found: int) -> str:
    if names := [name for name, chip in BENCH_CHIPS.items() if chip.who_am_i == found]:
        siblings = f" (or {' or '.join(names[1:])}, with the same value)" if names[1:] else ""
        return f"that is {names[0].upper()}'s, so set `chip: {names[0]}` for this board{siblings}"
    if found in (0x00, 0xFF):
        return "nothing drives the data line, so check power, wiring, chip select and that the board is seated"
    return "this is another part, or the bus corrupts bits, so check the address and try a slower bus clock"
