"""Advice that several error messages share."""


def no_acknowledge(address: int) -> str:
    other = 0x6B if address == 0x6A else 0x6A
    return (
        f"nothing acknowledged I2C address {address:#x}. Check power, ground and the pull-ups on SDA and SCL, hold CS "
        f"high, and try `address: {other:#x}` (0x6a is SA0 low, 0x6b is SA0 high). An LSM6DSOX stops answering I2C "
        "if INT1 is high at power-up or reset: remove any pull-up from INT1 and cycle the power"
    )


def join_group(group: str) -> str:
    return f"join the group {group} (`sudo usermod -aG {group} $USER`) and log in again"


_UDEV_RULE = 'SUBSYSTEM=="usb", ATTR{idVendor}=="0403", GROUP="plugdev", MODE="0664"'
NO_USB_PERMISSION = (
    f"no permission to use the adapter. Put the udev rule `{_UDEV_RULE}` in /etc/udev/rules.d/11-ftdi.rules, "
    f"{join_group('plugdev')}, then replug the adapter"
)
NO_LIBUSB = "libusb is missing; install it (Debian: `apt install libusb-1.0-0`, macOS: `brew install libusb`)"
