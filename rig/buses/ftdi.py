"""The `ftdi-i2c` and `ftdi-spi` buses: FTDI's USB adapters."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from rig.buses.discovery import Adapter, bus_line, usb_devices
from rig.buses.spec import VIRTUAL_TIMEOUT_SECONDS, BusSpec, I2cAddress
from rig.virtual.link import Link
from rig_drivers.bus.advice import NO_USB_PERMISSION
from rig_drivers.bus.ftdi import FtdiI2cBus, FtdiSpiBus
from rig_drivers.bus.ftdi_errors import pyftdi_errors
from rig_drivers.bus.ftdi_url import find_device, socket_locator, split_url
from rig_drivers.bus.protocol import Bus
from rig_drivers.chips.model import Chip

_FTDI_VENDOR = 0x0403
_FTDI_PRODUCTS = {0x6014: ("232h", 1), 0x6010: ("2232h", 2), 0x6011: ("4232h", 2)}
"""pyftdi's name, and how many interfaces can do I2C and SPI."""


def _ftdi_url(url: str) -> str:
    # pyftdi answers a question mark by printing a list and ending the process.
    if not re.fullmatch(r"ftdi://[^/?#\s]*/[1-4]", url):
        raise ValueError("should look like ftdi://ftdi:232h:FT1234/1; `rig doctor` lists the attached adapters")
    return url


class _FtdiSection(BusSpec):
    location_key = "url"

    url: Annotated[str, AfterValidator(_ftdi_url)] | None = None
    """The adapter's pyftdi URL, best with its serial number: ftdi://ftdi:232h:FT1234/1."""

    @property
    def adapter_id(self) -> str | None:
        """The lock's name, from the device that the URL resolves to: pyftdi resets an adapter even if it is busy."""
        if self.url is None:
            return None
        url = split_url(self.url)
        locator = url.locator
        if not url.has_serial_number:
            with suppress(*pyftdi_errors()):  # Opening will say what is wrong.
                locator = find_device(self.url).stable_locator
        return f"ftdi:{locator}/{url.interface}"


class FtdiI2cSpec(_FtdiSection):
    """I2C through an FT232H, FT2232H or FT4232H."""

    type: Literal["ftdi-i2c"]
    address: I2cAddress = 0x6A
    """The chip's 7-bit address: 0x6a with SA0 low, 0x6b with SA0 high."""
    frequency: Annotated[int, Field(ge=10_000, le=1_000_000)] = 400_000
    """The I2C clock in Hz."""

    def open(self, chip: Chip) -> Bus:
        return FtdiI2cBus(self.url, self.address, self.frequency)

    def open_virtual(self, chip: Chip, link: Link, stack: ExitStack) -> Bus:
        from rig.virtual.adapters.ft232h import VirtualFt232h
        from rig.virtual.adapters.wires import I2cWires

        device = VirtualFt232h(link, I2cWires(link.target, self.address), link.input_levels).device()
        return FtdiI2cBus(device, self.address, self.frequency, VIRTUAL_TIMEOUT_SECONDS)


class FtdiSpiSpec(_FtdiSection):
    """Four-wire SPI through an FT232H, FT2232H or FT4232H."""

    type: Literal["ftdi-spi"]
    cs: Annotated[int, Field(ge=0, le=4)] = 0
    """The chip select: 0 is pin AD3, 4 is pin AD7."""
    frequency: Annotated[int, Field(ge=100_000, le=10_000_000)] = 6_000_000
    """The SPI clock in Hz. Lower it if bits slip."""
    mode: Literal[0, 3] = 0
    """The SPI mode. FTDI's chips only imitate mode 3, and not reliably."""

    def open(self, chip: Chip) -> Bus:
        return FtdiSpiBus(self.url, self.cs, self.frequency, self.mode)

    def open_virtual(self, chip: Chip, link: Link, stack: ExitStack) -> Bus:
        from rig.virtual.adapters.ft232h import VirtualFt232h
        from rig.virtual.adapters.wires import SpiWires

        device = VirtualFt232h(link, SpiWires(link.target, self.cs), link.input_levels).device()
        return FtdiSpiBus(device, self.cs, self.frequency, self.mode, VIRTUAL_TIMEOUT_SECONDS)

    @classmethod
    def discover(cls) -> Iterator[Adapter]:
        """Lists each interface once, for both FTDI buses."""
        for device in usb_devices():
            if device.idVendor == _FTDI_VENDOR and device.idProduct in _FTDI_PRODUCTS:
                yield from _ftdi_interfaces(device)


def _ftdi_interfaces(device: Any) -> Iterator[Adapter]:
    from usb.util import dispose_resources

    product, interfaces = _FTDI_PRODUCTS[device.idProduct]
    serial, problem = "", None
    try:
        serial = device.serial_number or ""
    except pyftdi_errors():
        problem = NO_USB_PERMISSION
    finally:
        dispose_resources(device)
    # pyftdi would take a small number for a position in its list.
    if not (serial.isascii() and serial.isalnum() and split_url(f"ftdi://::{serial}/1").has_serial_number):
        serial = socket_locator(device)
        if not device.port_numbers:
            problem = problem or "it has no usable serial number, so its URL changes when it is replugged"
    for interface in range(1, interfaces + 1):
        snippet = bus_line("ftdi-spi", "url", f"ftdi://ftdi:{product}:{serial}/{interface}")
        yield Adapter(f"FT{product.upper()}, interface {interface}", f"{snippet}  # or ftdi-i2c", problem)
