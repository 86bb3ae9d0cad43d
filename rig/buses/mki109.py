"""The `mki109` bus: ST's evaluation motherboards, over a serial port."""

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from rig.buses import discovery
from rig.buses.discovery import Adapter, access_problem, bus_line, usb_devices
from rig.buses.spec import VIRTUAL_TIMEOUT_SECONDS, BusSpec
from rig.fields import DeviceName, beside_bench_file
from rig.virtual.link import Link
from rig_drivers.bus.adapter import TIMEOUT_SECONDS
from rig_drivers.bus.mki109 import Mki109Bus
from rig_drivers.bus.mki109_burst import PROBED_BYTES
from rig_drivers.bus.protocol import Bus
from rig_drivers.chips.model import Chip
from rig_drivers.clock import Clock, SystemClock

_ST_SERIAL_PORT = (0x0483, 0x5740)
_ST_BOOTLOADER = (0x0483, 0xDF11)


def _device_path(name: str, info: ValidationInfo) -> str:
    """The port's path. A bare name such as COM3 is left alone, and so is a Windows device path."""
    return str(beside_bench_file(name, info)) if "/" in name else name


def _mki109_command(command: str) -> str:
    if not re.fullmatch(r"\*[ -~]{1,63}", command):
        raise ValueError("should be one firmware command in quotes, such as '*tim7'")
    return command


def _burst(value: object) -> object:
    if isinstance(value, bool):
        return PROBED_BYTES if value else 1
    if value != "auto" and not (isinstance(value, int) and 1 <= value <= 0xFF):
        raise ValueError("should be auto, true, false, or a number of bytes from 1 to 255")
    return value


def stable_name(port: str) -> str:
    """A name that the port keeps when it is replugged, where the system has one. Linux renumbers ttyACM0."""
    if "/" not in port:
        return port.upper()
    device = os.path.realpath(port)
    links = [link for folder in ("by-id", "by-path") for link in sorted(discovery.DEV.glob(f"serial/{folder}/*"))]
    return next((str(link) for link in links if os.path.realpath(link) == device), device)


class Mki109Spec(BusSpec):
    """An STEVAL-MKI109V3 or STEVAL-MKI109D motherboard with ST's firmware."""

    location_key = "port"

    type: Literal["mki109"]
    port: Annotated[DeviceName, AfterValidator(_device_path)] | None = None
    """The serial port, best by its name under /dev/serial/by-id."""
    adapter: Annotated[str, Field(pattern=r"^[0-9A-Za-z]{1,16}$")] | None = None
    """The adapter board's order code after "MKI". By default that of ST's board for the chip."""
    startup: tuple[Annotated[str, AfterValidator(_mki109_command)], ...] = ()
    """Firmware commands to send once the adapter board is selected."""
    write_delay: Annotated[float, Field(ge=0, le=0.1)] | None = None
    """Seconds to wait after each register write. By default 0.002 on a V3 and 0.01 on an MKI109D."""
    burst: Annotated[int | Literal["auto"], BeforeValidator(_burst)] = "auto"
    """The most bytes to read at once, from 1 to 255; false is 1 and true is 21. `auto` tests the firmware first."""

    @property
    def adapter_id(self) -> str | None:
        return self.port and f"serial:{stable_name(self.port)}"

    def open(self, chip: Chip) -> Bus:
        port = str(self.port)
        stable = stable_name(port)  # An MKI109D may come back from `*setdb` under another number.
        return self._open_port(stable if Path(stable).is_symlink() else port, chip, SystemClock(), TIMEOUT_SECONDS)

    def open_virtual(self, chip: Chip, link: Link, stack: ExitStack) -> Bus:
        from rig.virtual.adapters.mki109 import VirtualMki109
        from rig.virtual.adapters.mki109_firmware import Firmware

        board = stack.enter_context(VirtualMki109(Firmware(link, self.adapter or chip.mki109_adapter)))
        return self._open_port(board.port, chip, board, VIRTUAL_TIMEOUT_SECONDS)

    def _open_port(self, port: str, chip: Chip, clock: Clock, timeout: float) -> Bus:
        adapter, burst = self.adapter or chip.mki109_adapter, None if self.burst == "auto" else self.burst
        return Mki109Bus(port, adapter, clock, self.startup, self.write_delay, timeout, chip=chip, burst=burst)

    @classmethod
    def discover(cls) -> Iterator[Adapter]:
        yield from _serial_ports()
        with suppress(OSError):  # The FTDI buses report a missing libusb.
            for device in usb_devices():
                if (device.idVendor, device.idProduct) == _ST_BOOTLOADER:
                    problem = "if it is an MKI109, finish the update or replug it with no button held"
                    yield Adapter("An STM32 board in firmware-update mode", None, problem)


def _serial_ports() -> Iterator[Adapter]:
    from serial.tools.list_ports import comports

    for port in comports():
        if (port.vid, port.pid) == _ST_SERIAL_PORT:
            yield Adapter(
                f"{port.device}: an ST serial port, which may be an MKI109",
                bus_line("mki109", "port", stable_name(port.device)),
                access_problem(Path(port.device), "dialout"),
            )
