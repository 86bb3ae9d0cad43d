"""The `i2c-dev` bus: an I2C controller of the Linux host."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, ValidationInfo

from rig.buses import discovery
from rig.buses.discovery import Adapter, access_problem, bus_line
from rig.buses.spec import VIRTUAL_TIMEOUT_SECONDS, BusSpec, I2cAddress
from rig.fields import DeviceName, beside_bench_file
from rig.virtual.link import Link
from rig_drivers.bus.i2cdev import I2cDevBus
from rig_drivers.bus.protocol import Bus
from rig_drivers.chips.model import Chip


def _i2c_device_path(name: str, info: ValidationInfo) -> str:
    return f"/dev/i2c-{name}" if name.isdecimal() else str(beside_bench_file(name, info))


class I2cDevSpec(BusSpec):
    """A Linux I2C bus, such as the one on a Raspberry Pi's header."""

    location_key = "device"

    type: Literal["i2c-dev"]
    device: Annotated[DeviceName, AfterValidator(_i2c_device_path)] | None = None
    """The bus: /dev/i2c-1, or just its number."""
    address: I2cAddress = 0x6A
    """The chip's 7-bit address: 0x6a with SA0 low, 0x6b with SA0 high."""
    frequency: Annotated[int, Field(ge=10_000, le=1_000_000)] = 100_000
    """The clock in Hz that the system has given this bus. The rig cannot set it, and only plans with it."""

    @property
    def adapter_id(self) -> str | None:
        return self.device and f"i2c-dev:{os.path.realpath(self.device)}"

    def open(self, chip: Chip) -> Bus:
        return I2cDevBus(str(self.device), self.address, self.frequency)

    def open_virtual(self, chip: Chip, link: Link, stack: ExitStack) -> Bus:
        from rig.virtual.adapters.i2c_controller import I2cController
        from rig.virtual.adapters.i2cdev import virtual_i2c_device

        device = stack.enter_context(virtual_i2c_device(I2cController(link, self.address, self.frequency)))
        return I2cDevBus(device, self.address, self.frequency, VIRTUAL_TIMEOUT_SECONDS)

    @classmethod
    def discover(cls) -> Iterator[Adapter]:
        for device in sorted(discovery.DEV.glob("i2c-*")):
            name = "an I2C bus"
            with suppress(OSError):
                name = (discovery.SYS / "class/i2c-dev" / device.name / "name").read_text(errors="replace").strip()
            yield Adapter(
                f"{device}: {name}", bus_line("i2c-dev", "device", str(device)), access_problem(device, "i2c")
            )
