"""An FT232H as a pyusb backend with one device, for pyftdi to drive.

Nothing is patched: pyftdi is handed the device, so real adapters are not even enumerated.
"""

import errno
from array import array
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from usb.backend import IBackend
from usb.core import Device, USBError, USBTimeoutError

from rig.virtual.adapters import usb_descriptors
from rig.virtual.adapters.mpsse import Mpsse, MpsseStalledError
from rig.virtual.adapters.wires import Wires
from rig.virtual.link import Link

_STATUS = b"\x32\x60"
TRANSFER_SECONDS = 125e-6
"""One USB microframe."""
PACKET_DATA_BYTES = usb_descriptors.PACKET_SIZE - len(_STATUS)
_GET_DESCRIPTOR = (0x80, 0x06)
_RESET = (0x40, 0x00)
_SET_LATENCY = (0x40, 0x09)


class VirtualFt232h(IBackend):  # type: ignore[misc]
    """A simulated FT232H, as a pyusb backend.

    `input_levels` is asked for the levels on the spare pins: bit 0 is AD0 and bit 8 is AC0.
    """

    def __init__(self, link: Link, wires: Wires, input_levels: Callable[[], int] = lambda: 0) -> None:
        super().__init__()
        self.claimed = False
        self._link = link
        self._engine = Mpsse(wires, link.clock, input_levels)
        self._latency = 16e-3

    def device(self) -> Any:
        return Device(self, self)

    def enumerate_devices(self) -> list["VirtualFt232h"]:
        return [] if self._link.unplugged else [self]

    def get_device_descriptor(self, device: object) -> SimpleNamespace:
        return usb_descriptors.DEVICE

    def get_configuration_descriptor(self, device: object, configuration: int) -> SimpleNamespace:
        return [usb_descriptors.CONFIGURATION][configuration]

    def get_interface_descriptor(self, device: object, interface: int, alternate: int, _: int) -> SimpleNamespace:
        return [[usb_descriptors.INTERFACE]][interface][alternate]  # pyusb counts them until IndexError

    def get_endpoint_descriptor(self, device: object, endpoint: int, *_: int) -> SimpleNamespace:
        return usb_descriptors.ENDPOINTS[endpoint]

    def open_device(self, device: object) -> object:
        return device

    def close_device(self, handle: object) -> None:
        self.claimed = False

    def get_configuration(self, handle: object) -> int:
        return 1

    def set_configuration(self, handle: object, value: int) -> None:
        self._transfer()

    def claim_interface(self, handle: object, interface: int) -> None:
        self.claimed = True

    def release_interface(self, handle: object, interface: int) -> None:
        self.claimed = False

    def ctrl_transfer(self, handle: object, kind: int, request: int, value: int, index: int, data: Any, _: int) -> int:
        self._transfer()
        if (kind, request) == _GET_DESCRIPTOR:
            return _fill(data, usb_descriptors.string(value & 0xFF))
        if (kind, request) == _SET_LATENCY:
            self._latency = value * 1e-3
        elif (kind, request) == _RESET:
            self._engine.replies.clear()
        return len(data)

    def bulk_write(self, handle: object, endpoint: int, interface: int, data: Any, timeout: int) -> int:
        self._transfer()
        try:
            if not self._link.hung:
                self._engine.execute(bytes(data))
        except MpsseStalledError:
            self._link.clock.sleep(timeout / 1000)
            raise USBTimeoutError("Operation timed out", -7, errno.ETIMEDOUT) from None
        return len(data)

    def bulk_read(self, handle: object, endpoint: int, interface: int, buffer: Any, timeout: int) -> int:
        """One packet. A hung engine makes no data, but the status bytes still come each time the timer runs out."""
        self._transfer()
        replies = self._engine.replies
        room = min(len(buffer) - len(_STATUS), PACKET_DATA_BYTES)
        if len(replies) < room and not (replies and self._engine.send_now):
            self._link.clock.sleep(self._latency)
        packet = _STATUS + replies[:room]
        del replies[:room]
        if not replies:
            self._engine.send_now = False
        return _fill(buffer, packet)

    def _transfer(self) -> None:
        if self._link.unplugged:
            raise USBError("No such device (it may have been disconnected)", -4, errno.ENODEV)
        self._link.clock.sleep(TRANSFER_SECONDS)


def _fill(buffer: Any, data: bytes) -> int:
    data = data[: len(buffer)]
    buffer[: len(data)] = array("B", data)
    return len(data)
