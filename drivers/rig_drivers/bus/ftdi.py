"""I2C and SPI through FTDI's MPSSE chips, on pyftdi."""

from collections.abc import Sequence
from typing import Any

from rig_drivers.bus.adapter import TIMEOUT_SECONDS, AdapterBus
from rig_drivers.bus.advice import no_acknowledge
from rig_drivers.bus.ftdi_commands import READ_PINS, SEND_IMMEDIATE, Commands, I2cCommands, SpiCommands, Transaction
from rig_drivers.bus.ftdi_errors import explain_ftdi_error
from rig_drivers.bus.ftdi_url import find_device
from rig_drivers.bus.protocol import BusSpeed, RegisterRange

# The adapter sends what it has, or an empty packet, each time this timer runs out. The default is 16 ms.
_LATENCY_MILLISECONDS = 1
# pyftdi gives up on a reply after four empty packets, which is 4 ms: no more than that may be queued before one.
_MOST_QUEUED_SPI_WRITES = 8
_MOST_EMPTY_PACKETS = 4
_USB_TIMEOUT_SECONDS = 1
_LONGEST_USB_WRITE = 1 << 16
_ROUND_TRIP_SECONDS = 0.8e-3
# An I2C read needs commands for each byte. If its reply filled the adapter's 1,024-byte buffer, the adapter would
# stop taking them, and the USB write would never end.
_LONGEST_I2C_READ = 896


class FtdiBus(AdapterBus):
    """The base of the two FTDI buses. `device` is a URL or a pyusb device.

    pyftdi opens the adapter, sets its clock, reads its spare pins and moves the bytes of each `Transaction`.
    """

    _controller: Any
    _commands: Commands

    def __init__(self, device: Any, timeout: float) -> None:
        self._device = device
        super().__init__(device if isinstance(device, str) else "FTDI adapter", timeout)

    def read_words_then(self, address: int, word_size: int, count: int, then: RegisterRange) -> tuple[bytes, bytes]:
        def read_both() -> tuple[bytes, bytes]:
            in_last_piece = min(count, self._longest_read // word_size)
            first = self._read_words(address, word_size, count - in_last_piece)
            last, registers = self._run(
                self._commands.read(address, word_size * in_last_piece), self._commands.read(*then)
            )
            return first + last, registers

        return self._call(read_both, self._deadline_seconds(2, word_size * count + then.size))

    def watch_pins(self, mask: int) -> None:
        """Add spare pins to those that `read_pins` reports. Bit 0 is AD0 and bit 8 is AC0."""

        def make_inputs() -> None:
            gpio = self._controller.get_gpio()
            if taken := mask & ~gpio.all_pins:
                raise self._error(f"pin {taken.bit_length() - 1} is used by the bus, or this adapter lacks it")
            gpio.set_direction(gpio.pins | mask, 0)  # each call replaces the mask of the last

        self._call(make_inputs, self._timeout)

    def read_pins(self) -> int:
        """The levels of the watched pins, each at its own bit. A pulse between two calls goes unseen."""
        return self._call(lambda: int(self._controller.read_gpio()), self._timeout)

    def _configure(self, controller: Any, **settings: object) -> None:
        self._controller = controller
        device = find_device(self._device).url if isinstance(self._device, str) else self._device
        controller.ftdi.timeouts = (1000 * _USB_TIMEOUT_SECONDS, 1000 * _USB_TIMEOUT_SECONDS)
        controller.configure(device, latency=_LATENCY_MILLISECONDS, **settings)
        controller.get_gpio().set_direction(0, 0)
        controller.ftdi.write_data_set_chunksize(_LONGEST_USB_WRITE)

    def _read(self, address: int, count: int) -> bytes:
        return self._run(self._commands.read(address, count))[0]

    def _run(self, *transactions: Transaction) -> list[bytes]:
        """Send the transactions in one USB write, and return the data that each one read."""
        ftdi, size = self._controller.ftdi, sum(each.acknowledges + each.data_bytes for each in transactions)
        ftdi.write_data(b"".join(each.commands for each in transactions) + SEND_IMMEDIATE)
        reply = bytes(ftdi.read_data_bytes(size, _MOST_EMPTY_PACKETS))
        self._check_length(reply, size)
        data = []
        for _, acknowledges, data_bytes in transactions:
            self._check_acknowledges(reply[:acknowledges])
            data.append(reply[acknowledges : acknowledges + data_bytes])
            reply = reply[acknowledges + data_bytes :]
        return data

    def _check_acknowledges(self, replies: bytes) -> None:
        """Only I2C has any."""

    def _release(self) -> None:
        from pyftdi.usbtools import UsbTools

        try:
            self._controller.close()
        finally:
            # pyftdi fails to close a device whose interface it could not find, and would hand it out again.
            if self._controller.ftdi.is_connected:
                UsbTools.release_device(self._controller.ftdi.usb_dev)

    def _explain(self, error: Exception) -> str | None:
        # A late reply would be mistaken for the answer to the next request, so one failure ends this connection.
        self._unusable = explain_ftdi_error(error)
        return self._unusable


class FtdiI2cBus(FtdiBus):
    """I2C through an FTDI adapter."""

    def __init__(
        self, device: Any, address: int = 0x6A, frequency: int = 400_000, timeout: float = TIMEOUT_SECONDS
    ) -> None:
        self._address = address
        self._frequency = frequency
        self.speed = BusSpeed(_ROUND_TRIP_SECONDS + 40 / frequency, seconds_per_byte=4e-6 + 10 / frequency)
        # The USB write lasts almost as long as the read, so a slow clock needs short reads.
        self._longest_read = min(_LONGEST_I2C_READ, int(_USB_TIMEOUT_SECONDS / 4 / self.speed.seconds_per_byte))
        super().__init__(device, timeout)

    def _open(self) -> None:
        from pyftdi.i2c import I2cController

        self._configure(I2cController(), frequency=self._frequency)
        self._commands = I2cCommands(self._address, self._frequency, open_drain=self._controller.ftdi.has_drivezero)

    def _write(self, address: int, value: int) -> None:
        self._run(self._commands.write(address, value))

    def _check_acknowledges(self, replies: bytes) -> None:
        if any(reply & 1 for reply in replies):
            raise self._error(f"{no_acknowledge(self._address)}. On the adapter, SDA goes to both AD1 and AD2")


class FtdiSpiBus(FtdiBus):
    """Four-wire SPI through an FTDI adapter."""

    _longest_read = 65_280

    def __init__(
        self, device: Any, cs: int = 0, frequency: int = 6_000_000, mode: int = 0, timeout: float = TIMEOUT_SECONDS
    ) -> None:
        self._cs = cs
        self._frequency = frequency
        self._mode = mode
        self.speed = BusSpeed(_ROUND_TRIP_SECONDS + 16 / frequency, seconds_per_byte=0.6e-6 + 10 / frequency)
        super().__init__(device, timeout)

    def _open(self) -> None:
        from pyftdi.spi import SpiController

        self._configure(SpiController(cs_count=self._cs + 1), frequency=self._frequency)
        self._commands = SpiCommands(self._cs, self._frequency, self._mode)
        if self._mode:  # The adapter imitates mode 3 with a clock of three phases, which is a third slower.
            self._controller.ftdi.set_frequency(3 * self._frequency // 2)
            self._controller.ftdi.enable_3phase_clock(True)

    def _write(self, address: int, value: int) -> None:
        self._controller.ftdi.write_data(self._commands.write(address, value).commands)

    def _write_all(self, writes: Sequence[tuple[int, int]]) -> None:
        """An SPI write has no reply. One from the pins shows that it was sent, and does not touch the chip."""
        for first in range(0, len(writes), _MOST_QUEUED_SPI_WRITES):
            *queued, last = writes[first : first + _MOST_QUEUED_SPI_WRITES]
            super()._write_all(queued)
            self._check_usable()
            self._run(self._commands.write(*last), READ_PINS)
