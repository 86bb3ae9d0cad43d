"""A virtual chip's sensor hub, with a LIS2MDL magnetometer on its I2C bus."""

from dataclasses import dataclass

from rig.virtual.model import ChipModel

OUTPUTS = range(0x68, 0x6E)
"""The magnetometer's X, Y and Z."""

_MAGNETOMETER = 0x1E
_MAGNETOMETER_DEFAULTS = {0x4F: 0x40, 0x60: 0x03}
_DATA, _MASTER_CONFIG, _FIRST_TARGET, _DATA_TO_WRITE, _STATUS = 0x02, 0x14, 0x15, 0x21, 0x22


@dataclass(frozen=True)
class HubRead:
    """The read that fills the hub's first data registers, which are the MLC's input."""

    period: int
    registers: range
    tag: int | None
    """None if it is not batched."""
    measuring: bool
    """Whether the magnetometer is in continuous mode. It starts idle, with outputs of zero."""

    def holds_output(self, byte: int) -> bool:
        """Whether this one of the hub's data registers holds a byte of a measurement."""
        return self.measuring and byte < len(self.registers) and self.registers[byte] in OUTPUTS


class VirtualHub:
    """The sensor hub. It makes its transfers at data-ready of the accelerometer or gyroscope."""

    def __init__(self, model: ChipModel) -> None:
        self.registers = bytearray(128)
        self.fitted = True
        """Whether the magnetometer is there."""
        self._model = model
        self._magnetometer = bytearray(_MAGNETOMETER_DEFAULTS.get(address, 0) for address in range(256))
        self._period: int | None = None
        self._next_cycle = 0

    def write(self, address: int, value: int) -> None:
        if address == _MASTER_CONFIG and value & 0x80:
            self.registers[:] = bytes(128)
        if address == _MASTER_CONFIG and value & ~self.registers[address] & 0x04:
            self.registers[_STATUS] = 0
        self.registers[address] = value

    def run(self, now: int, trigger_period: int | None) -> HubRead | None:
        """Make the transfers that were due, and go on with the present registers and this trigger."""
        control = self.registers[_MASTER_CONFIG]
        period = None
        if trigger_period and control & 0x24 == 0x04:
            period = max(self._model.hub_periods[self.registers[_FIRST_TARGET + 2] >> 5], trigger_period)
        if period and period != self._period:
            self._next_cycle = now - now % period + period
        self._period = period
        return self._first_read(period) if period else None

    def catch_up(self, now: int) -> None:
        if self._period is None or now <= self._next_cycle:
            return
        self._next_cycle = now - now % self._period + self._period
        status, data = 0x01 | self.registers[_STATUS] & 0x80, bytearray()
        for target, (address, register, control) in enumerate(self._targets()):
            if not self._answers(address):
                status |= 0x08 << target
            elif address & 1:
                data += self._magnetometer[register : register + (control & 7)]
            elif target == 0 and not status & 0x80:
                self._magnetometer[register] = self.registers[_DATA_TO_WRITE]
                status |= self.registers[_MASTER_CONFIG] << 1 & 0x80
        self.registers[_DATA : _DATA + len(data[:18])] = data[:18]
        self.registers[_STATUS] = status

    def _first_read(self, period: int) -> HubRead | None:
        for target, (address, register, control) in enumerate(self._targets()):
            if address & 1 and self._answers(address):
                registers, tag = range(register, register + (control & 7)), 0x0E + target if control & 0x08 else None
                return HubRead(period, registers, tag, measuring=not self._magnetometer[0x60] & 0x03)
        return None

    def _targets(self) -> list[bytearray]:
        count = (self.registers[_MASTER_CONFIG] & 3) + 1
        return [self.registers[_FIRST_TARGET + 3 * target :][:3] for target in range(count)]

    def _answers(self, address: int) -> bool:
        return self.fitted and address >> 1 == _MAGNETOMETER
