"""Finds attached adapters from their descriptors. No port or bus is opened."""

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rig_drivers.bus.advice import NO_LIBUSB, NO_USB_PERMISSION, join_group

DEV = Path("/dev")
SYS = Path("/sys")

_ST_SERIAL_PORT = (0x0483, 0x5740)
_ST_BOOTLOADER = (0x0483, 0xDF11)
_FTDI_VENDOR = 0x0403
_FTDI_PRODUCTS = {0x6014: ("232h", 1), 0x6010: ("2232h", 2), 0x6011: ("4232h", 2)}
"""pyftdi's name, and how many interfaces can do I2C and SPI."""


@dataclass(frozen=True)
class Adapter:
    description: str
    snippet: str | None
    """The `bus` line of a board in rig.yaml."""
    problem: str | None = None


def find_adapters() -> tuple[list[Adapter], list[str]]:
    """The adapters, and a note for each kind that could not be looked for."""
    adapters: list[Adapter] = []
    notes = []
    for kind, listing in ("Serial ports", _serial_ports), ("I2C buses", _i2c_buses), ("FTDI adapters", _usb_devices):
        try:
            adapters += listing()
        except (ImportError, OSError) as error:
            notes.append(f"{kind} cannot be listed: {error}")
    return adapters, notes


def _serial_ports() -> Iterator[Adapter]:
    from serial.tools.list_ports import comports

    lasting_names = {os.path.realpath(link): str(link) for link in DEV.glob("serial/by-id/*")}
    for port in comports():
        if (port.vid, port.pid) == _ST_SERIAL_PORT:
            yield Adapter(
                f"{port.device}: an ST serial port, which may be an MKI109",
                _snippet("mki109", "port", lasting_names.get(port.device, port.device)),
                _access_problem(Path(port.device), "dialout"),
            )


def _i2c_buses() -> Iterator[Adapter]:
    for device in sorted(DEV.glob("i2c-*")):
        name = "an I2C bus"
        with suppress(OSError):
            name = (SYS / "class/i2c-dev" / device.name / "name").read_text(errors="replace").strip()
        yield Adapter(f"{device}: {name}", _snippet("i2c-dev", "device", str(device)), _access_problem(device, "i2c"))


def _usb_devices() -> Iterator[Adapter]:
    from usb.core import find

    try:
        devices = list(find(find_all=True))
    except ValueError as error:
        raise OSError(NO_LIBUSB) from error
    for device in devices:
        yield from _usb_adapters(device)


def _usb_adapters(device: Any) -> Iterator[Adapter]:
    if (device.idVendor, device.idProduct) == _ST_BOOTLOADER:
        problem = "if it is an MKI109, finish the update or replug it with no button held"
        yield Adapter("An STM32 board in firmware-update mode", None, problem)
    elif device.idVendor == _FTDI_VENDOR and device.idProduct in _FTDI_PRODUCTS:
        yield from _ftdi_interfaces(device)


def _ftdi_interfaces(device: Any) -> Iterator[Adapter]:
    from usb.util import dispose_resources

    product, interfaces = _FTDI_PRODUCTS[device.idProduct]
    serial, problem = "", None
    try:
        serial = device.serial_number or ""
    except (OSError, ValueError, NotImplementedError):
        problem = NO_USB_PERMISSION
    finally:
        dispose_resources(device)
    # pyftdi would take a small number for a position in its list.
    if not (serial.isascii() and serial.isalnum()) or (serial.isdecimal() and int(serial) < 256):
        serial = f"{device.bus:x}:{device.address:x}"
        problem = problem or "it has no usable serial number, so its URL changes when it is replugged"
    for interface in range(1, interfaces + 1):
        snippet = _snippet("ftdi-spi", "url", f"ftdi://ftdi:{product}:{serial}/{interface}")
        yield Adapter(f"FT{product.upper()}, interface {interface}", f"{snippet}  # or ftdi-i2c", problem)


def _snippet(bus_type: str, key: str, value: str) -> str:
    return f"bus: {{type: {bus_type}, {key}: {json.dumps(value)}}}"


def _access_problem(device: Path, group: str) -> str | None:
    if device.is_absolute() and not os.access(device, os.R_OK | os.W_OK):
        return f"no permission to use it; {join_group(group)}"
    return None
