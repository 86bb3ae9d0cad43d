"""I2C and SPI through FTDI's MPSSE chips, on pyftdi."""

from typing import Any

from rig_drivers.bus.adapter import TIMEOUT_SECONDS, AdapterBus
from rig_drivers.bus.advice import no_acknowledge
from rig_drivers.bus.ftdi_errors import explain_ftdi_error
from rig_drivers.bus.ftdi_url import find_device
from rig_drivers.bus.protocol import BusSpeed

# Every I2C transaction ends with an empty USB read, which lasts as long as this timer. The default is 16 ms.
_LATENCY_MILLISECONDS = 1
_USB_TIMEOUT_MILLISECONDS = 1000
_SPI_READ = 0x80
_SEND_IMMEDIATE = b"\x87"
_LONGER_THAN_ANY_WRITE = 512
# pyftdi gives up on a reply after four empty packets, which is 4 ms: no more than that may be queued before one.
_MOST_QUEUED_SPI_WRITES = 8


def _with_prompt_reply(commands: bytes) -> bytes:
    """The commands, with a request for an immediate reply.

    pyftdi asks for one only in the last piece of a long I2C read. The other pieces would wait for the latency timer.
    """
    is_piece_of_a_read = len(commands) > _LONGER_THAN_ANY_WRITE
    return commands.removesuffix(_SEND_IMMEDIATE) + _SEND_IMMEDIATE if is_piece_of_a_read else commands


class FtdiBus(AdapterBus):
    """The base of the two FTDI buses.

    `device` is a URL or a pyusb device.
    """

    _controller: Any
    _port: Any

    def __init__(self, device: Any, timeout: float) -> None:
        self._device = device
        super().__init__(device if isinstance(device, str) else "FTDI adapter", timeout)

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
        controller.ftdi.timeouts = (_USB_TIMEOUT_MILLISECONDS, _USB_TIMEOUT_MILLISECONDS)
        controller.configure(device, latency=_LATENCY_MILLISECONDS, **settings)
        controller.get_gpio().set_direction(0, 0)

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

    _longest_read = 21_759

    def __init__(
        self, device: Any, address: int = 0x6A, frequency: int = 400_000, timeout: float = TIMEOUT_SECONDS
    ) -> None:
        self._address = address
        self._frequency = frequency
        self.speed = BusSpeed(seconds_per_transfer=2.8e-3 + 30 / frequency, seconds_per_byte=25e-6 + 10 / frequency)
        super().__init__(device, timeout)

    def _open(self) -> None:
        from pyftdi.i2c import I2cController

        controller = I2cController()
        controller.set_retry_count(1)  # after a lost ACK, a second try would store a page byte twice
        # The "optimised" read never returns if the adapter stops answering.
        self._configure(controller, frequency=self._frequency, rdoptim=False)
        self._port = controller.get_port(self._address)
        write_data = controller.ftdi.write_data
        controller.ftdi.write_data = lambda commands: write_data(_with_prompt_reply(bytes(commands)))

    def _read(self, address: int, count: int) -> bytes:
        return bytes(self._port.read_from(address, count))

    def _write(self, address: int, value: int) -> None:
        self._port.write_to(address, bytes([value]))

    def _explain(self, error: Exception) -> str | None:
        from pyftdi.i2c import I2cNackError

        if isinstance(error, I2cNackError):
            return f"{no_acknowledge(self._address)}. On the adapter, SDA goes to both AD1 and AD2"
        return super()._explain(error)


class FtdiSpiBus(FtdiBus):
    """Four-wire SPI through an FTDI adapter."""

    _longest_read = 65_280

    def __init__(
        self, device: Any, cs: int = 0, frequency: int = 6_000_000, mode: int = 0, timeout: float = TIMEOUT_SECONDS
    ) -> None:
        self._cs = cs
        self._frequency = frequency
        self._mode = mode
        self._queued_writes = 0
        self.speed = BusSpeed(seconds_per_transfer=0.8e-3 + 16 / frequency, seconds_per_byte=0.6e-6 + 10 / frequency)
        super().__init__(device, timeout)

    def _open(self) -> None:
        from pyftdi.spi import SpiController

        self._configure(SpiController(cs_count=self._cs + 1), frequency=self._frequency)
        self._port = self._controller.get_port(self._cs, freq=self._frequency, mode=self._mode)

    def _read(self, address: int, count: int) -> bytes:
        return bytes(self._port.exchange(bytes([address | _SPI_READ]), count))

    def _write(self, address: int, value: int) -> None:
        self._port.write(bytes([address, value]))
        self._queued_writes += 1
        if self._queued_writes == _MOST_QUEUED_SPI_WRITES:
            self._finish_writes()

    def _finish_writes(self) -> None:
        """An SPI write returns before it is sent. Reading the pins waits for it and does not touch the chip."""
        if self._queued_writes:
            self._queued_writes = 0
            self._controller.read_gpio()
