"""An MKI109 on a pseudo-terminal, for pyserial to open."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Self

from rig.virtual.adapters.mki109_firmware import Firmware
from rig_drivers.errors import BusError


class VirtualMki109:
    """A simulated MKI109 on a pseudo-terminal.

    It is also the driver's clock: the firmware runs whenever the driver waits or reads the time. On a separate
    thread it would race with the driver for the simulated clock, and no two runs would be the same.
    """

    def __init__(self, firmware: Firmware) -> None:
        if not hasattr(os, "openpty"):
            raise BusError("a virtual mki109 needs pseudo-terminals, which this system lacks; use another bus type")
        self._firmware = firmware
        self._link = firmware.link
        self._folder = tempfile.TemporaryDirectory(prefix="mlc-rig-")
        self._ends: tuple[int, ...] = ()
        self.port = str(Path(self._folder.name, "virtual-mki109"))
        self._plug_in()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._unplug()
        self._folder.cleanup()

    def now(self) -> float:
        self._serve()
        return self._link.clock.now()

    def sleep(self, seconds: float) -> None:
        self._serve()
        self._link.clock.sleep(seconds)

    def _serve(self) -> None:
        if self._link.unplugged:
            self._unplug()
        if not self._ends:
            return
        with suppress(BlockingIOError):
            while commands := os.read(self._ends[0], 4096):
                if replies := self._firmware.receive(commands):
                    os.write(self._ends[0], replies)
        if self._firmware.leaving_usb:
            self._firmware.leaving_usb = False
            self._unplug()
            self._plug_in()

    def _plug_in(self) -> None:
        # Our copy of the driver's end stays open, or reading ours would fail while the driver has none.
        ours, drivers = self._ends = os.openpty()
        os.set_blocking(ours, False)
        Path(self.port).symlink_to(os.ttyname(drivers))

    def _unplug(self) -> None:
        Path(self.port).unlink(missing_ok=True)
        ends, self._ends = self._ends, ()
        for end in ends:
            os.close(end)
