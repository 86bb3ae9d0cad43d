"""A Linux I2C bus, on smbus2."""

import errno
from typing import TYPE_CHECKING

from rig_drivers.bus.adapter import TIMEOUT_SECONDS, AdapterBus, ReadTooLongError
from rig_drivers.bus.advice import join_group, no_acknowledge
from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.chips.common import WHO_AM_I

if TYPE_CHECKING:
    from smbus2 import SMBus

_SMBUS_BLOCK = 32
# The kernel allows 8,192 bytes a message, but a Raspberry Pi has been seen to refuse more than this.
_LONGEST_MESSAGE = 4096
# Controllers commonly give up on a transfer after a second.
_LONGEST_TRANSFER_SECONDS = 0.25
_SYSTEM_CALL_SECONDS = 300e-6


class I2cDevBus(AdapterBus):
    """A Linux I2C bus.

    `frequency` is the clock that the system has set; it is only used for planning.
    """

    _bus: "SMBus"

    def __init__(
        self, device: str, address: int = 0x6A, frequency: int = 100_000, timeout: float = TIMEOUT_SECONDS
    ) -> None:
        self._device = device
        self._address = address
        self._byte_seconds = 10 / frequency
        self._opened = False
        self._smbus_only = False
        super().__init__(device, timeout)

    def _open(self) -> None:
        from smbus2 import I2cFunc, SMBus

        self._bus = SMBus()
        self._bus.open(self._device)
        # Only an SMBus call notices a kernel driver that owns the chip; a plain transfer would race with it.
        self._bus.read_byte_data(self._address, WHO_AM_I)
        self._opened = True
        if self._bus.funcs & I2cFunc.I2C:
            self._limit_reads(min(_LONGEST_MESSAGE, int(_LONGEST_TRANSFER_SECONDS / self._byte_seconds)))
        else:
            self._use_smbus()

    def _use_smbus(self) -> None:
        from smbus2 import I2cFunc

        self._smbus_only = True
        self._limit_reads(_SMBUS_BLOCK if self._bus.funcs & I2cFunc.SMBUS_READ_I2C_BLOCK else 1)

    def _limit_reads(self, longest_read: int) -> None:
        self._longest_read = longest_read
        overhead = _SYSTEM_CALL_SECONDS + 3 * self._byte_seconds
        # Cutting at whole words can leave part of each transfer unused.
        self.speed = BusSpeed(overhead, self._byte_seconds + 1.25 * overhead / longest_read)

    def _read(self, address: int, count: int) -> bytes:
        from smbus2 import i2c_msg

        if self._longest_read == 1:
            return bytes([self._bus.read_byte_data(self._address, address)])
        if self._smbus_only:
            return bytes(self._bus.read_i2c_block_data(self._address, address, count))
        reply = i2c_msg.read(self._address, count)
        try:
            self._bus.i2c_rdwr(i2c_msg.write(self._address, [address]), reply)
        except OSError as error:
            if error.errno != errno.EOPNOTSUPP:
                raise
            # The kernel checks a controller's limits before it starts, so no FIFO word has been lost.
            if count // 2 > _SMBUS_BLOCK:
                self._limit_reads(count // 2)
            else:
                self._use_smbus()
            raise ReadTooLongError from error
        return bytes(reply)

    def _write(self, address: int, value: int) -> None:
        self._bus.write_byte_data(self._address, address, value)

    def _release(self) -> None:
        self._bus.close()

    def _explain(self, error: Exception) -> str | None:
        if isinstance(error, ImportError):
            return "i2c-dev needs Linux and the smbus2 package; elsewhere, use an FTDI adapter or an MKI109"
        if not isinstance(error, OSError):
            return None
        return f"{self._advice(error.errno)} ({error.strerror})"

    def _advice(self, code: int | None) -> str:
        match errno.errorcode.get(code or 0):
            case "ENOENT":
                return "no such bus; enable I2C, run `sudo modprobe i2c-dev`, and see which buses `rig doctor` lists"
            case "EACCES" | "EPERM":
                return f"no permission to use the bus; {join_group('i2c')}"
            case "ENOTTY" | "EISDIR":
                return "this is not an I2C bus; name one such as /dev/i2c-1"
            case "EBUSY" if not self._opened:
                return (
                    f"a kernel driver owns address {self._address:#x}. Unbind it: "
                    f"`echo BUS-{self._address:04x} | sudo tee /sys/bus/i2c/devices/BUS-{self._address:04x}"
                    "/driver/unbind`, with the bus's number for BUS"
                )
            case "ENODEV" if self._opened:
                return "the adapter or the chip was unplugged; check cables and power"
            case "EREMOTEIO" | "ENXIO" | "ENODEV" | "EIO":
                change = "the chip has stopped answering, so it may be unplugged: " if self._opened else ""
                return change + no_acknowledge(self._address)
            case "ETIMEDOUT" | "EBUSY":
                return "the bus is stuck; check that nothing holds SDA or SCL low, and cycle the board's power"
            case "EAGAIN":
                return "arbitration was lost; remove any other controller from the bus, and shorten the wires"
            case _:
                return "the controller refused the transfer; try another bus, or an FTDI adapter"
