"""FTDI's serial engine, after application note AN108: the commands that I2C, SPI and GPIO need.

It models the protocol and its duration, not the clock edges.
"""

from collections.abc import Callable

from rig.virtual.adapters.wires import Wires
from rig.virtual.clock import SimulatedClock

_SET_LOW_PINS, _GET_LOW_PINS, _SET_HIGH_PINS, _GET_HIGH_PINS = 0x80, 0x81, 0x82, 0x83
_WRITE_BYTES = (0x10, 0x11)
_READ_BYTES = (0x20, 0x24)
_WRITE_BITS, _READ_BITS = 0x13, 0x22
_LOOPBACK_OFF, _SET_DIVISOR, _SEND_NOW = 0x85, 0x86, 0x87
_FAST_CLOCK, _SLOW_CLOCK, _THREE_PHASES, _TWO_PHASES = 0x8A, 0x8B, 0x8C, 0x8D
_ADAPTIVE_OFF, _OPEN_DRAIN = 0x97, 0x9E
_BAD_COMMAND = 0xFA

_LENGTHS = {
    **dict.fromkeys((_SET_LOW_PINS, _SET_HIGH_PINS, _SET_DIVISOR, _OPEN_DRAIN, _WRITE_BITS), 3),
    **dict.fromkeys((*_WRITE_BYTES, *_READ_BYTES), 3),
    _READ_BITS: 2,
}
_SET_PINS_SECONDS = 0.5e-6
_BUFFER_BYTES = 1024
"""The size of an FT232H's buffer for commands, and of that for replies."""


class MpsseStalledError(Exception):
    """Both buffers are full. The engine waits for the host to read, and the host waits for its write to end."""


class Mpsse:
    """The simulated command engine of an FTDI adapter."""

    def __init__(self, wires: Wires, clock: SimulatedClock, input_levels: Callable[[], int]) -> None:
        self.replies = bytearray()
        self.send_now = False
        self._wires = wires
        self._clock = clock
        self._input_levels = input_levels
        self._unfinished = b""
        self._levels = self._outputs = 0
        self._base_hz, self._divisor, self._phases = 6e6, 0, 2
        # I2C asks for each byte by itself; fetching a run of them at once keeps a long read cheap.
        self._pending_bytes = 0
        self._pending_seconds = 0.0

    def execute(self, data: bytes) -> None:
        """Run MPSSE commands. A command may be split between two calls."""
        data, start = self._unfinished + data, 0
        while start < len(data):
            end = start + _LENGTHS.get(data[start], 1)
            if data[start] in _WRITE_BYTES and end <= len(data):
                end += _count(data[start:end])
            if end > len(data):
                break
            self._run(data[start:end])
            start = end
            if len(data) - start > _BUFFER_BYTES and len(self.replies) + self._pending_bytes > _BUFFER_BYTES:
                raise MpsseStalledError
        self._unfinished = data[start:]
        self._run_pending()

    def _run(self, command: bytes) -> None:
        opcode = command[0]
        if opcode == _SET_LOW_PINS:
            self._set_low_pins(command[1], command[2])
        elif opcode in _READ_BYTES:
            self._pending_bytes += _count(command)
            self._shift(8 * _count(command))
        elif opcode == _WRITE_BITS:
            self._shift(command[1] + 1)
        elif opcode in _WRITE_BYTES:
            self._shift(8 * _count(command))
            self._run_pending()
            self._wires.write(command[3:])
        elif opcode == _READ_BITS:
            self._shift(command[1] + 1)
            self._run_pending()
            self.replies.append(not self._wires.acknowledged())
        elif opcode in (_GET_LOW_PINS, _GET_HIGH_PINS):
            self._run_pending()
            levels = self._levels & self._outputs | self._input_levels() & ~self._outputs
            self.replies.append(levels >> (8 if opcode == _GET_HIGH_PINS else 0) & 0xFF)
        else:
            self._set_up(command)

    def _set_up(self, command: bytes) -> None:
        opcode = command[0]
        if opcode == _SEND_NOW:
            self.send_now = True
        elif opcode == _SET_DIVISOR:
            self._divisor = _count(command) - 1
        elif opcode in (_FAST_CLOCK, _SLOW_CLOCK):
            self._base_hz = 30e6 if opcode == _FAST_CLOCK else 6e6
        elif opcode in (_THREE_PHASES, _TWO_PHASES):
            self._phases = 3 if opcode == _THREE_PHASES else 2
        elif opcode not in (_SET_HIGH_PINS, _LOOPBACK_OFF, _ADAPTIVE_OFF, _OPEN_DRAIN):
            self._run_pending()
            self.replies += bytes([_BAD_COMMAND, opcode])

    def _set_low_pins(self, levels: int, outputs: int) -> None:
        self._pending_seconds += _SET_PINS_SECONDS
        if (levels, outputs) != (self._levels, self._outputs):
            if self._pending_bytes:
                self._run_pending()
            self._levels, self._outputs = levels, outputs
            self._wires.set_levels(levels | ~outputs & 0xFF)  # pins that are not driven are pulled up

    def _shift(self, bits: int) -> None:
        self._pending_seconds += bits * (self._divisor + 1) / self._base_hz * self._phases / 2

    def _run_pending(self) -> None:
        if self._pending_bytes:
            self.replies += self._wires.read(self._pending_bytes)
        self._clock.sleep(self._pending_seconds)
        self._pending_bytes, self._pending_seconds = 0, 0.0


def _count(command: bytes) -> int:
    return (command[1] | command[2] << 8) + 1
