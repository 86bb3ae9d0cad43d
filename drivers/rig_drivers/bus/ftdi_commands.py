"""Register reads and writes as commands for FTDI's serial engine, the MPSSE (application note AN108).

pyftdi's own calls wait for a USB reply after each I2C acknowledge, and after each read. These commands can be joined
and sent at once. The tests compare them with pyftdi's, byte for byte.
"""

from typing import NamedTuple, Protocol

SEND_IMMEDIATE = b"\x87"

_SET_PINS, _READ_BIT, _WRITE_BIT = b"\x80", b"\x22\x00", b"\x13\x00"
_READ_RISING, _READ_FALLING, _WRITE_RISING, _WRITE_FALLING = 0x20, 0x24, 0x10, 0x11
_SET_PINS_SECONDS = 0.5e-6
"""The least time that one command to set the pins takes, as measured by pyftdi's authors."""
_CLOCK, _DATA_OUT, _DATA_IN, _FIRST_CHIP_SELECT = 0x01, 0x02, 0x04, 0x08
_SPI_READ = 0x80


class Transaction(NamedTuple):
    """The commands of one read or write. The reply has a byte for each acknowledge, and then the data."""

    commands: bytes
    acknowledges: int = 0
    data_bytes: int = 0


READ_PINS = Transaction(b"\x81", data_bytes=1)


class Commands(Protocol):
    """The transactions of one type of bus. All spare pins stay inputs."""

    def read(self, register: int, count: int) -> Transaction: ...

    def write(self, register: int, value: int) -> Transaction: ...


class I2cCommands:
    """I2C transactions.

    A transaction runs to its stop condition even if a byte is not acknowledged. The chip ignores the rest.
    An adapter without open-drain outputs releases SDA by making that pin an input.
    """

    def __init__(self, address: int, frequency: int, *, open_drain: bool) -> None:
        self._address = address
        # From the I2C specification: the hold time of a start or stop, and the time that SCL stays low.
        hold_seconds, low_seconds = (
            (4e-6, 4.7e-6) if frequency <= 100e3 else (0.6e-6, 1.3e-6) if frequency <= 400e3 else (0.26e-6, 0.5e-6)
        )
        hold, low = (int(seconds / _SET_PINS_SECONDS) + 1 for seconds in (hold_seconds, low_seconds))
        both = _CLOCK | _DATA_OUT
        idle, scl_high, sda_high, both_low = (_set_pins(levels, both) for levels in (both, _CLOCK, _DATA_OUT, 0))
        release_sda = sda_high if open_drain else _set_pins(0, _CLOCK)
        self._start = idle * low + scl_high * hold + both_low * hold
        self._stop = sda_high * hold + both_low * hold + scl_high * hold + idle * low
        self._drive_sda = b"" if open_drain else sda_high
        # With no USB round trip after an acknowledge, only this pause keeps SCL low before a repeated start.
        self._read_acknowledge = release_sda + _READ_BIT + release_sda * low
        read_byte = _shift(_READ_RISING, 1)
        if open_drain:
            after_acknowledge = sda_high  # As in FTDI's I2C example. pyftdi repeats it, which costs 4 % at 400 kHz.
        else:
            read_byte, after_acknowledge = release_sda + read_byte + sda_high, both_low * low
            self._stop += _set_pins(both, 0)
        self._read_byte = read_byte + _WRITE_BIT + b"\x00" + after_acknowledge
        self._read_last_byte = read_byte + _WRITE_BIT + b"\xff" + sda_high * low

    def read(self, register: int, count: int) -> Transaction:
        head = self._begin(self._address << 1, register) + self._begin(self._address << 1 | 1)
        return Transaction(head + self._read_byte * (count - 1) + self._read_last_byte + self._stop, 3, count)

    def write(self, register: int, value: int) -> Transaction:
        return Transaction(self._begin(self._address << 1, register, value) + self._stop, 3)

    def _begin(self, *values: int) -> bytes:
        """A start condition, and then these bytes."""
        sent = (_shift(_WRITE_FALLING, 1) + bytes([value]) + self._read_acknowledge for value in values)
        return self._start + self._drive_sda.join(sent)


class SpiCommands:
    """SPI transactions in mode 0 or 3."""

    def __init__(self, cs: int, frequency: int, mode: int) -> None:
        select = _FIRST_CHIP_SELECT << cs
        selects = 2 * select - _FIRST_CHIP_SELECT  # pyftdi drives every chip select up to this one.
        outputs = selects | _CLOCK | _DATA_OUT
        idle = selects | _DATA_IN | (_CLOCK if mode else 0)
        deselected, selected = _set_pins(idle, outputs), _set_pins(idle & ~select, outputs)
        self._select = deselected + selected
        self._deselect = selected + deselected * (1 + 1_000_000 // frequency) + _set_pins(selects, outputs)
        self._read, self._write = (_READ_RISING, _WRITE_RISING) if mode else (_READ_FALLING, _WRITE_FALLING)

    def read(self, register: int, count: int) -> Transaction:
        body = _shift(self._write, 1) + bytes([register | _SPI_READ]) + _shift(self._read, count)
        return Transaction(self._select + body + self._deselect, data_bytes=count)

    def write(self, register: int, value: int) -> Transaction:
        return Transaction(self._select + _shift(self._write, 2) + bytes([register, value]) + self._deselect)


def _set_pins(levels: int, outputs: int) -> bytes:
    return _SET_PINS + bytes([levels, outputs])


def _shift(opcode: int, count: int) -> bytes:
    """The command that moves `count` bytes."""
    return bytes([opcode]) + (count - 1).to_bytes(2, "little")
