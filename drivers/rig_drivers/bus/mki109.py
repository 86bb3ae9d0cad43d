"""ST's STEVAL-MKI109V3 and STEVAL-MKI109D motherboards with their stock firmware, on pyserial.

The protocol is pieced together from ST's older firmware and from clients; docs/wiring.md lists what is assumed.
"""

import errno
import re
from collections.abc import Sequence
from functools import cache

from rig_drivers.bus.adapter import TIMEOUT_SECONDS, AdapterBus
from rig_drivers.bus.advice import join_group
from rig_drivers.bus.mki109_port import CommandPort, NoReplyError
from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.chips.common import FUNC_CFG_ACCESS
from rig_drivers.chips.model import Bank
from rig_drivers.clock import Clock

_SHORT_PAUSE = 0.01
_LONG_PAUSE = 0.05
_POWER_UP_SECONDS = 0.1
_ROUND_TRIP_SECONDS = 1.5e-3
_V3_WRITE_DELAY = 0.002
_D_WRITE_DELAY = 0.01

# Control registers and WHO_AM_I, which hold still. No longer burst is ever used: 21 bytes are three FIFO words.
_PROBED = range(0x05, 0x1A)


class Mki109Bus(AdapterBus):
    """Register access through the serial protocol of an MKI109 motherboard."""

    _port: CommandPort
    _longest_read = 1

    def __init__(
        self,
        port: str,
        adapter: str,
        clock: Clock,
        startup: Sequence[str] = (),
        write_delay: float | None = None,
        timeout: float = TIMEOUT_SECONDS,
    ) -> None:
        self._port_name = port
        self._adapter = adapter
        self._clock = clock
        self._startup = startup
        self._chosen_write_delay = write_delay
        self._firmware = ""
        self._opened = False
        super().__init__(port, timeout)

    def _open(self) -> None:
        self._port = CommandPort(self._port_name, self._clock)
        self._port.tell("")  # ends any command that another program left unfinished
        self._port.tell("*stop", _SHORT_PAUSE)
        self._port.tell("*dbreset", _LONG_PAUSE)
        is_mki109d = "H5" in self._port.ask_freely("*board", _LONG_PAUSE)
        self._select_adapter()
        for command in (*(("*tim7", "*dat2") if is_mki109d else ()), *self._startup):
            self._port.tell(command, _LONG_PAUSE)
        self._port.tell("*zoff", _POWER_UP_SECONDS)
        self._port.tell("*echooff", _SHORT_PAUSE)  # an echo reads PAGE_VALUE back, which may move the page address
        usual_delay = _D_WRITE_DELAY if is_mki109d else _V3_WRITE_DELAY
        self._write_delay = usual_delay if self._chosen_write_delay is None else self._chosen_write_delay
        if self._read_one(FUNC_CFG_ACCESS) in (Bank.EMBEDDED, Bank.SENSOR_HUB):
            self._write(FUNC_CFG_ACCESS, Bank.MAIN)  # a killed run left a bank in which the probe means nothing
        if self._bursts_work():
            self._longest_read = len(_PROBED)
        # A write is the slowest transfer, and a stream needs some to switch banks.
        self.speed = BusSpeed(_ROUND_TRIP_SECONDS + self._write_delay, _ROUND_TRIP_SECONDS / self._longest_read + 1e-5)
        self._opened = True

    def _select_adapter(self) -> None:
        try:
            self._port.tell(f"*setdb{self._adapter}", _LONG_PAUSE)
            self._firmware = self._port.ask_freely("*ver", _LONG_PAUSE)
        except OSError:  # an MKI109D is reported to leave the USB here and come back
            self._port.reconnect()
            self._firmware = self._port.ask_freely("*ver", _LONG_PAUSE)

    def _bursts_work(self) -> bool:
        singly = bytes(self._read_one(address) for address in _PROBED)
        try:
            # Equal bytes could not show that the address moves on.
            return len(set(singly)) > 1 and self._read_burst(_PROBED.start, len(_PROBED)) == singly
        except NoReplyError:
            self._read_one(FUNC_CFG_ACCESS)
            return False

    def _read(self, address: int, count: int) -> bytes:
        return bytes([self._read_one(address)]) if count == 1 else self._read_burst(address, count)

    def _read_one(self, address: int) -> int:
        return int(self._port.ask(f"*r{address:02X}", _reply(f"R{address:02X}h", 1))[1][:2], 16)

    def _read_burst(self, address: int, count: int) -> bytes:
        found = self._port.ask(f"*rm{address:02X}{count:02X}", _reply(f"RM{address:02X}h{count:02X}h", count))
        return bytes.fromhex(found[1].lower().replace(b"h", b"").decode("ascii"))

    def _write(self, address: int, value: int) -> None:
        self._port.tell(f"*w{address:02X}{value:02X}", self._write_delay)

    def _finish_writes(self) -> None:
        """Writes get no reply, so only a read shows that the firmware is alive and has got through them."""
        self._read_one(FUNC_CFG_ACCESS)  # every bank has it, and reading it changes nothing

    def _release(self) -> None:
        try:
            for command in ("*stop", "*zon", "*dbreset"):
                self._port.tell(command, _SHORT_PAUSE)
        finally:
            self._port.close()

    def _explain(self, error: Exception) -> str | None:
        if isinstance(error, NoReplyError):
            return f"{error}; {self._advice_on_silence()}"
        if not isinstance(error, OSError):
            return None
        if error.errno == errno.ENOENT:
            return "no such port; check the cable, and see which ports `rig doctor` lists"
        if error.errno == errno.EACCES:
            return f"no permission to use the port; {join_group('dialout')}"
        if error.errno in (errno.EAGAIN, errno.EBUSY):
            return "another program is using the port; close MEMS Studio, Unico or the terminal that has it"
        if self._opened:
            return f"the board was unplugged or has stopped; check its cable and press its reset button ({error})"
        return f"cannot be used as a serial port; check the cable, and see which ports `rig doctor` lists ({error})"

    def _advice_on_silence(self) -> str:
        if self._opened:
            return "press the board's reset button or replug it"
        if not self._firmware:
            return "check that this port is an MKI109 with ST's firmware, and press its reset button"
        return (
            f"firmware {self._firmware[:40]} may not know the adapter board '{self._adapter}'. Set `adapter:` to the "
            "order code after MKI on that board, or update the firmware"
        )


@cache
def _reply(head: str, count: int) -> re.Pattern[bytes]:
    return re.compile(rf"{head}((?:[0-9A-F]{{2}}h){{{count}}})\r\n".encode("ascii"), re.IGNORECASE)
