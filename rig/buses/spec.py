"""The `bus` section of a board in rig.yaml. `rig.board.connect` opens it."""

import os
import re
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, Field, ValidationInfo

from rig.fields import BenchPath, DeviceName, beside_bench_file
from rig.yamlfile import Section


def _device_path(name: str, info: ValidationInfo) -> str:
    """A bare name such as COM3 is left alone, and so is a Windows device path."""
    return str(beside_bench_file(name, info)) if "/" in name else name


def _i2c_device_path(name: str, info: ValidationInfo) -> str:
    return f"/dev/i2c-{name}" if name.isdecimal() else str(beside_bench_file(name, info))


def _seven_bit_address(address: int) -> int:
    if address in (0xD4, 0xD5, 0xD6, 0xD7):
        raise ValueError(f"{address:#x} is the 8-bit form of the address; write {address >> 1:#x}")
    if not 0x08 <= address <= 0x77:
        raise ValueError("should be a 7-bit I2C address: 0x6a with SA0 low, 0x6b with SA0 high")
    return address


def _ftdi_url(url: str) -> str:
    # pyftdi answers a question mark by printing a list and ending the process.
    if not re.fullmatch(r"ftdi://[^/?#\s]*/[1-4]", url):
        raise ValueError("should look like ftdi://ftdi:232h:FT1234/1; `rig doctor` lists the attached adapters")
    return url


def _mki109_command(command: str) -> str:
    if not re.fullmatch(r"\*[ -~]{1,63}", command):
        raise ValueError("should be one firmware command in quotes, such as '*tim7'")
    return command


_Address = Annotated[int, AfterValidator(_seven_bit_address)]


class _BusSection(Section):
    _location_key: ClassVar[str | None] = None

    @property
    def location(self) -> str | None:
        """The port, URL or device."""
        return getattr(self, self._location_key) if self._location_key else None

    @property
    def missing_key(self) -> str | None:
        """The key that a real board needs and this section lacks."""
        return None if self.location else self._location_key

    @property
    def adapter_id(self) -> str | None:
        """The same string for the same physical adapter on this machine; None when none is named."""
        return None


class DirectSpec(_BusSection):
    """Straight to a virtual chip, with no adapter library in between."""

    type: Literal["direct"]


class Mki109Spec(_BusSection):
    """An STEVAL-MKI109V3 or STEVAL-MKI109D motherboard with ST's firmware."""

    _location_key = "port"

    type: Literal["mki109"]
    port: Annotated[DeviceName, AfterValidator(_device_path)] | None = None
    """The serial port, best by its name under /dev/serial/by-id."""
    adapter: Annotated[str, Field(pattern=r"^[0-9A-Za-z]{1,16}$")] | None = None
    """The adapter board's order code after "MKI". By default 197v1 for LSM6DSOX and 248ka for ISM6HG256X."""
    startup: tuple[Annotated[str, AfterValidator(_mki109_command)], ...] = ()
    """Firmware commands to send once the adapter board is selected."""
    write_delay: Annotated[float, Field(ge=0, le=0.1)] | None = None
    """Seconds to wait after each register write. By default 0.002 on a V3 and 0.01 on an MKI109D."""

    @property
    def adapter_id(self) -> str | None:
        return self.port and f"serial:{os.path.realpath(self.port) if '/' in self.port else self.port.upper()}"


class _FtdiSection(_BusSection):
    _location_key = "url"

    url: Annotated[str, AfterValidator(_ftdi_url)] | None = None
    """The adapter's pyftdi URL, best with its serial number: ftdi://ftdi:232h:FT1234/1."""

    @property
    def adapter_id(self) -> str | None:
        """Vendor and product have several spellings, so only the serial number or position and the interface count."""
        if self.url is None:
            return None
        device, _, interface = self.url.removeprefix("ftdi://").partition("/")
        return f"ftdi:{':'.join(device.split(':')[2:])}/{interface}"


class FtdiI2cSpec(_FtdiSection):
    """I2C through an FT232H, FT2232H or FT4232H."""

    type: Literal["ftdi-i2c"]
    address: _Address = 0x6A
    """The chip's 7-bit address: 0x6a with SA0 low, 0x6b with SA0 high."""
    frequency: Annotated[int, Field(ge=10_000, le=1_000_000)] = 400_000
    """The I2C clock in Hz."""


class FtdiSpiSpec(_FtdiSection):
    """Four-wire SPI through an FT232H, FT2232H or FT4232H."""

    type: Literal["ftdi-spi"]
    cs: Annotated[int, Field(ge=0, le=4)] = 0
    """The chip select: 0 is pin AD3, 4 is pin AD7."""
    frequency: Annotated[int, Field(ge=100_000, le=10_000_000)] = 6_000_000
    """The SPI clock in Hz. Lower it if bits slip."""
    mode: Literal[0, 3] = 0
    """The SPI mode. FTDI's chips only imitate mode 3, and not reliably."""


class I2cDevSpec(_BusSection):
    """A Linux I2C bus, such as the one on a Raspberry Pi's header."""

    _location_key = "device"

    type: Literal["i2c-dev"]
    device: Annotated[DeviceName, AfterValidator(_i2c_device_path)] | None = None
    """The bus: /dev/i2c-1, or just its number."""
    address: _Address = 0x6A
    """The chip's 7-bit address: 0x6a with SA0 low, 0x6b with SA0 high."""
    frequency: Annotated[int, Field(ge=10_000, le=1_000_000)] = 100_000
    """The clock in Hz that the system has given this bus. The rig cannot set it, and only plans with it."""

    @property
    def adapter_id(self) -> str | None:
        return self.device and f"i2c-dev:{os.path.realpath(self.device)}"


class ReplaySpec(_BusSection):
    """Plays back a file recorded with --trace, and refuses any other traffic."""

    type: Literal["replay"]
    trace: BenchPath
    """The trace file."""


BusSpec = Annotated[
    DirectSpec | Mki109Spec | FtdiI2cSpec | FtdiSpiSpec | I2cDevSpec | ReplaySpec, Field(discriminator="type")
]
