"""The chip's side of the wires that an MPSSE drives."""

from enum import Enum, auto
from typing import Protocol

from rig.virtual.link import Target

_SCL, _SDA = 0x01, 0x02
_FIRST_CHIP_SELECT = 0x08
_SPI_READ = 0x80
_FLOATING = b"\xff"


class Wires(Protocol):
    """The signals between a simulated FTDI adapter and its chip."""

    def set_levels(self, levels: int) -> None:
        """The levels on AD0 to AD7."""

    def write(self, data: bytes) -> None: ...

    def read(self, count: int) -> bytes: ...

    def acknowledged(self) -> bool:
        """Whether the chip pulls the data line low for the bit after a byte."""


class _Phase(Enum):
    IDLE = auto()
    ADDRESS = auto()
    REGISTER = auto()
    WRITING = auto()
    READING = auto()


class _Transaction:
    def __init__(self, target: Target) -> None:
        self._target = target
        self._phase = _Phase.IDLE

    def read(self, count: int) -> bytes:
        return self._target.read(count) if self._phase is _Phase.READING else _FLOATING * count


class I2cWires(_Transaction):
    """The I2C side of a virtual chip."""

    def __init__(self, target: Target, address: int) -> None:
        super().__init__(target)
        self._address = address
        self._levels = _SCL | _SDA

    def set_levels(self, levels: int) -> None:
        if self._levels & levels & _SCL and (self._levels ^ levels) & _SDA:
            self._phase = _Phase.IDLE if levels & _SDA else _Phase.ADDRESS
        self._levels = levels

    def write(self, data: bytes) -> None:
        for byte in data:
            if self._phase is _Phase.ADDRESS:
                addressed = _Phase.READING if byte & 1 else _Phase.REGISTER
                self._phase = addressed if byte >> 1 == self._address and not self._target.i3c_only else _Phase.IDLE
            elif self._phase is _Phase.REGISTER:
                self._target.select(byte)
                self._phase = _Phase.WRITING
            elif self._phase is _Phase.WRITING:
                self._target.write(bytes([byte]))

    def acknowledged(self) -> bool:
        return self._phase is not _Phase.IDLE


class SpiWires(_Transaction):
    """The SPI side of a virtual chip."""

    def __init__(self, target: Target, cs: int) -> None:
        super().__init__(target)
        self._select = _FIRST_CHIP_SELECT << cs

    def set_levels(self, levels: int) -> None:
        if levels & self._select:
            self._phase = _Phase.IDLE
        elif self._phase is _Phase.IDLE:
            self._phase = _Phase.REGISTER

    def write(self, data: bytes) -> None:
        if self._phase is _Phase.REGISTER:
            self._target.select(data[0] & ~_SPI_READ)
            self._phase = _Phase.READING if data[0] & _SPI_READ else _Phase.WRITING
            data = data[1:]
        if data and self._phase is _Phase.WRITING:
            self._target.write(data)

    def acknowledged(self) -> bool:
        return False
