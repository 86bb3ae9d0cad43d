"""Turns pyftdi's errors into advice. They have no common base class, and seldom an errno."""

from rig_drivers.bus.advice import NO_LIBUSB, NO_USB_PERMISSION

_NOT_FOUND = "no such adapter is attached; check its cable, and compare the URL with those that `rig doctor` lists"
_NO_ENGINE = "this interface cannot do I2C or SPI; use an FT232H, or interface 1 or 2 of an FT2232H or FT4232H"
_SILENT = "the adapter stopped answering; replug it or cycle its power"

_ADVICE_BY_WORDS = {
    "no backend": NO_LIBUSB,
    "langid": NO_USB_PERMISSION,  # how pyusb reports a device that it may not open
    "access denied": NO_USB_PERMISSION,
    "busy": "another program is using the adapter; close it",
    "devices match": "several adapters match; put the serial number in the URL, as `rig doctor` lists it",
    "no usb device": _NOT_FOUND,
    "not found": _NOT_FOUND,
    "no such device": "the adapter was unplugged; check its cable and power",
    "mpsse": _NO_ENGINE,
    "no such ftdi port": _NO_ENGINE,
    "cannot read gpio": _SILENT,
    "timed out": _SILENT,
}


def pyftdi_errors() -> tuple[type[Exception], ...]:
    """The types that pyftdi and pyusb raise when an adapter is absent or fails."""
    from pyftdi.usbtools import UsbToolsError

    return OSError, ValueError, NotImplementedError, UsbToolsError


def explain_ftdi_error(error: Exception) -> str | None:
    """Advice with pyftdi's own words, or None for an error that is not pyftdi's."""
    if not isinstance(error, pyftdi_errors()):
        return None
    said = str(error)
    advice = next((advice for words, advice in _ADVICE_BY_WORDS.items() if words in said.lower()), None)
    return f"{advice or 'the adapter failed; check the URL and the cable, and replug it'} (pyftdi: {said})"
