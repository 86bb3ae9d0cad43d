"""Finds the one attached adapter that an FTDI URL means. Only USB descriptors are read.

Besides pyftdi's forms, a URL may name the USB socket, as in ftdi://ftdi:232h:port=1-2.3/1.
"""

from typing import Any, NamedTuple

_SOCKET = "port="
_HIGHEST_POSITION = 255


class FtdiUrl(NamedTuple):
    """The parts of a URL."""

    product: str
    """With its vendor, as in ftdi:232h. Either may be empty."""
    locator: str
    """A serial number, a position, a bus and address, a socket, or nothing."""
    interface: str

    @property
    def position(self) -> int | None:
        """The adapter's index from 0, if the locator is one. pyftdi reads any small number as a position from 1."""
        try:
            number = int(self.locator, 16 if self.locator.lower().startswith("0x") else 10)
        except ValueError:
            return None
        return max(number - 1, 0) if number <= _HIGHEST_POSITION else None

    @property
    def has_serial_number(self) -> bool:
        named = self.locator and ":" not in self.locator and not self.locator.startswith(_SOCKET)
        return bool(named) and self.position is None


class FtdiDevice(NamedTuple):
    """An attached adapter."""

    url: str
    """The URL of exactly this adapter. It is valid until the adapter is replugged."""
    stable_locator: str
    """Its serial number, or else its socket."""


def split_url(url: str) -> FtdiUrl:
    device, _, interface = url.removeprefix("ftdi://").partition("/")
    vendor, _, rest = device.partition(":")
    product, _, locator = rest.partition(":")
    return FtdiUrl(f"{vendor}:{product}", locator, interface)


def socket_locator(device: Any) -> str:
    """The USB socket of a pyusb device, or its address where the system does not give the socket."""
    if not device.port_numbers:
        return f"{device.bus:x}:{device.address:x}"
    return f"{_SOCKET}{device.bus}-{'.'.join(map(str, device.port_numbers))}"


def find_device(url: str) -> FtdiDevice:
    """The attached adapter that the URL names. Raises pyftdi's errors, for `explain_ftdi_error`."""
    from pyftdi.ftdi import Ftdi
    from pyftdi.usbtools import UsbTools, UsbToolsError
    from usb.core import find

    UsbTools.flush_cache()  # It would still list an adapter at its place from before a replug.
    parts = split_url(url)
    attached = find(find_all=True, backend=UsbTools.find_backend())
    sockets = {(device.bus, device.address): socket_locator(device) for device in attached}
    if parts.position is None and not parts.locator.startswith(_SOCKET):
        found = Ftdi.get_identifiers(url)[0]
    else:
        # pyftdi's own order changes from call to call, so a position counts through the sockets.
        listed = Ftdi.list_devices(f"ftdi://{parts.product}/{parts.interface}")
        by_socket = {sockets.get((each.bus, each.address), ""): each for each, _ in listed}
        order = dict(enumerate(sorted(by_socket)))
        found = by_socket.get(parts.locator if parts.position is None else order.get(parts.position, parts.locator))
        if found is None:
            raise UsbToolsError(f"No USB device matches URL {url}")
    address = f"{found.bus:x}:{found.address:x}"
    exact = f"ftdi://{found.vid:#x}:{found.pid:#x}:{address}/{parts.interface}"
    return FtdiDevice(exact, found.sn or sockets.get((found.bus, found.address), address))
