"""The ioctls of Linux's i2c-dev, with the kernel's limits."""

import errno
import os
from ctypes import memmove
from dataclasses import dataclass
from typing import Any

from rig.virtual.link import Link

_SET_ADDRESS, _GET_FUNCTIONS, _TRANSFER, _SMBUS = 0x0703, 0x0705, 0x0707, 0x0720
_PLAIN_I2C, _SMBUS_BYTES, _SMBUS_BLOCK_READ = 0x0000_0001, 0x0018_0000, 0x0400_0000
_BYTE_DATA, _BLOCK_DATA = 2, 8
_MOST_MESSAGES, _LONGEST_MESSAGE, _LONGEST_BLOCK = 42, 8192, 32
_READ = 1
_SYSTEM_CALL_SECONDS = 100e-6
_TIMEOUT_SECONDS = 1.0


@dataclass
class I2cController:
    """A simulated Linux I2C controller, which answers the ioctls of i2c-dev."""

    link: Link
    address: int = 0x6A
    frequency: int = 100_000
    plain_i2c: bool = True
    """False for a controller that can only do SMBus."""
    block_reads: bool = True
    longest_read: int = _LONGEST_MESSAGE
    kernel_driver_bound: bool = False
    _chosen_address: int = 0

    def ioctl(self, request: int, argument: Any) -> None:
        if request == _GET_FUNCTIONS:
            argument.value = _SMBUS_BYTES | _PLAIN_I2C * self.plain_i2c | _SMBUS_BLOCK_READ * self.block_reads
        elif request == _SET_ADDRESS:
            _refuse_if(self.kernel_driver_bound and argument == self.address, errno.EBUSY)
            self._chosen_address = argument
        elif request == _SMBUS:
            self._smbus(argument)
        else:
            _refuse_if(request != _TRANSFER, errno.ENOTTY)
            self._transfer(argument.msgs[: argument.nmsgs])

    def _smbus(self, call: Any) -> None:
        data = call.data.contents
        is_block_read = self.block_reads and (call.size, call.read_write) == (_BLOCK_DATA, _READ)
        _refuse_if(call.size != _BYTE_DATA and not is_block_read, errno.EOPNOTSUPP)
        _refuse_if(is_block_read and data.byte > _LONGEST_BLOCK, errno.EINVAL)
        self._start()
        if call.read_write != _READ:
            self._write(self._chosen_address, bytes([call.command, data.byte]))
            return
        self._write(self._chosen_address, bytes([call.command]))
        if is_block_read:
            data.block[1 : data.byte + 1] = self._read(self._chosen_address, data.byte)
        else:
            data.byte = self._read(self._chosen_address, 1)[0]

    def _transfer(self, messages: list[Any]) -> None:
        """Do a plain I2C transfer. Like the kernel's, it does not look for a bound driver."""
        _refuse_if(len(messages) > _MOST_MESSAGES or any(m.len > _LONGEST_MESSAGE for m in messages), errno.EINVAL)
        _refuse_if(not self.plain_i2c or any(m.len > self.longest_read for m in messages), errno.EOPNOTSUPP)
        # A Raspberry Pi's controller can read in the last message only.
        _refuse_if(any(message.flags & _READ for message in messages[:-1]), errno.EOPNOTSUPP)
        self._start()
        for message in messages:
            if message.flags & _READ:
                memmove(message.buf, self._read(message.addr, message.len), message.len)
            else:
                self._write(message.addr, bytes(message))

    def _start(self) -> None:
        self.link.clock.sleep(_TIMEOUT_SECONDS if (hung := self.link.hung) else _SYSTEM_CALL_SECONDS)
        _refuse_if(hung, errno.ETIMEDOUT)

    def _write(self, address: int, data: bytes) -> None:
        self._address(address)
        self._clock_out(len(data))
        self.link.target.select(data[0])
        if data[1:]:
            self.link.target.write(data[1:])

    def _read(self, address: int, count: int) -> bytes:
        self._address(address)
        data = self.link.target.read(count)
        _refuse_if(self._clock_out(count) > _TIMEOUT_SECONDS, errno.ETIMEDOUT)
        return data

    def _address(self, address: int) -> None:
        self._clock_out(1)
        _refuse_if(address != self.address or self.link.unplugged or self.link.target.i3c_only, errno.ENXIO)

    def _clock_out(self, count: int) -> float:
        seconds = 9 * count / self.frequency
        self.link.clock.sleep(seconds)
        return seconds


def _refuse_if(condition: bool, code: int) -> None:
    if condition:
        raise OSError(code, os.strerror(code))
