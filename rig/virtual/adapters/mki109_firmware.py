"""The command interpreter of an STEVAL-MKI109V3 or MKI109D, as far as it is known."""

import re
from dataclasses import dataclass

from rig.virtual.link import Link

_USB_FRAME_SECONDS = 1e-3
_COMMAND_SECONDS = 50e-6
_REPLY_BYTE_SECONDS = 1e-6
_V3_SUPPLY_SECONDS, _D_SUPPLY_SECONDS = 1.0, 0.1


@dataclass
class Firmware:
    """The simulated firmware of an MKI109.

    There is no error reply. The firmware ignores a command that it does not know, or is not ready for.
    """

    link: Link
    adapter: str
    """The id of the adapter board that is fitted."""
    longest_burst: int = 32
    """0 for firmware that has no burst read."""
    burst_wraps: bool = True
    """False for firmware that counts the address up by itself, and so runs past the FIFO's port."""
    mki109d: bool = False
    """Its first `*setdb` makes it disconnect, and selects nothing."""
    restarts_at: int | None = None
    """The number of a command, from 0, at which it disconnects and loses its settings."""

    selected: bool = False
    driving: bool = False
    echo: bool = False
    timer_set: bool = False
    leaving_usb: bool = False
    _enumerated_again: bool = False
    _powered_at: float = 0.0
    _commands: int = 0
    _unfinished: bytes = b""

    def receive(self, data: bytes) -> bytes:
        *lines, self._unfinished = (self._unfinished + data).split(b"\r")
        return b"".join(self._answer(line.decode("latin-1").strip().upper()) for line in lines)

    def _answer(self, line: str) -> bytes:
        if self.link.hung or not line.startswith("*"):
            return b""
        self.link.clock.sleep(_COMMAND_SECONDS)
        self._commands += 1
        if self._commands - 1 == self.restarts_at:
            self.selected = self.driving = self.timer_set = self._enumerated_again = False
            self.leaving_usb = True
        if self.leaving_usb:
            return b""
        reply = self._access(line[1:]) if line[1:2] in ("R", "W") else self._control(line[1:])
        if reply is None:
            return b""
        self.link.clock.sleep(_USB_FRAME_SECONDS + len(reply) * _REPLY_BYTE_SECONDS)
        return f"{reply}\r\n".encode("latin-1")

    def _control(self, command: str) -> str | None:
        match command:
            case "VER":
                return "V2.6.17" if self.mki109d else "V3.67.1"
            case "BOARD" if self.mki109d:
                return "ProfiMT+H5"
            case "ZOFF" | "ZON":
                self.driving = command == "ZOFF"
                self._powered_at = self.link.clock.now() + (_D_SUPPLY_SECONDS if self.mki109d else _V3_SUPPLY_SECONDS)
            case "ECHOON" | "ECHOOFF":
                self.echo = command == "ECHOON"
            case "DBRESET":
                self.selected = self.driving = False
            case "TIM7":
                self.timer_set = True
            case _ if command.startswith("SETDB") and self.mki109d and not self._enumerated_again:
                self.leaving_usb = self._enumerated_again = True
            case _ if command.startswith("SETDB"):
                self.selected = command == f"SETDB{self.adapter.upper()}"
        return None

    def _access(self, command: str) -> str | None:
        if not (self.selected and self.driving) or (self.mki109d and not self.timer_set):
            return None
        if re.fullmatch("W[0-9A-F]{4}", command):
            self.link.target.select(int(command[1:3], 16))
            self.link.target.write(bytes.fromhex(command[3:]))
            return self._access(f"R{command[1:3]}") if self.echo else None
        if re.fullmatch("R[0-9A-F]{2}", command):
            return f"{command}h{self._read(command[1:], 1)}"
        if self.longest_burst and re.fullmatch("RM[0-9A-F]{4}", command):
            count = min(int(command[4:], 16), self.longest_burst)
            return f"{command[:4]}h{command[4:]}h{self._read(command[2:4], count)}"
        # Anything else that starts with R is taken as a read of one byte.
        return f"{command[:3]}h00h" if command.startswith("R") else None

    def _read(self, address: str, count: int) -> str:
        if self.link.clock.now() < self._powered_at:
            return "00h" * count
        if count > 1 and not self.burst_wraps:
            return "".join(self._read(f"{(int(address, 16) + offset) & 0x7F:X}", 1) for offset in range(count))
        self.link.target.select(int(address, 16))
        return "".join(f"{byte:02X}h" for byte in self.link.target.read(count))
