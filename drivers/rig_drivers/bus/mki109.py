"""ST's STEVAL-MKI109V3 and STEVAL-MKI109D motherboards with their stock firmware, on pyserial.

The protocol is inferred from ST's older firmware and from clients; see docs/unverified.md.
"""

import errno
import logging
import re
from collections.abc import Sequence
from functools import cache

from rig_drivers.bus.adapter import TIMEOUT_SECONDS, AdapterBus
from rig_drivers.bus.advice import join_group
from rig_drivers.bus.mki109_burst import BurstProbe
from rig_drivers.bus.mki109_opening import SHORT_PAUSE, Opening
from rig_drivers.bus.mki109_port import CommandPort, NoReplyError
from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.chips.common import FUNC_CFG_ACCESS
from rig_drivers.chips.model import Bank, Chip
from rig_drivers.clock import Clock

_OPENING_TRIES = 3
_ROUND_TRIP_SECONDS = 1.5e-3
_V3_WRITE_DELAY = 0.002
_D_WRITE_DELAY = 0.01

_log = logging.getLogger(__name__)


class Mki109Bus(AdapterBus):
    """Register access through the serial protocol of an MKI109 motherboard.

    `burst` is the longest read in bytes. Without it, that is probed at opening, with the FIFO of `chip`.
    """

    _port: CommandPort
    _opening: Opening
    _longest_read = 1

    def __init__(
        self,
        port: str,
        adapter: str,
        clock: Clock,
        startup: Sequence[str] = (),
        write_delay: float | None = None,
        timeout: float = TIMEOUT_SECONDS,
        *,
        chip: Chip | None = None,
        burst: int | None = None,
    ) -> None:
        self._chip, self._burst = chip, burst
        self._port_name = port
        self._adapter = adapter
        self._clock = clock
        self._startup = startup
        self._chosen_write_delay = write_delay
        self._opened = False
        super().__init__(port, timeout)

    def _open(self) -> None:
        self._port = CommandPort(self._port_name, self._clock)
        for tries_left in reversed(range(_OPENING_TRIES)):
            self._opening = Opening(self._port)
            try:
                self._opening.run(self._adapter, self._startup)
                self._prepare_access()
                break
            except (NoReplyError, OSError) as error:
                # A disconnect may have lost a command, or all of the firmware's settings.
                if not tries_left or (isinstance(error, NoReplyError) and not self._opening.disconnected):
                    raise
                if isinstance(error, OSError):
                    self._opening.reconnect()
        # A write is the slowest transfer, and a stream needs some to switch banks.
        self.speed = BusSpeed(_ROUND_TRIP_SECONDS + self._write_delay, _ROUND_TRIP_SECONDS / self._longest_read + 1e-5)
        self._opened = True

    def _prepare_access(self) -> None:
        usual_delay = _D_WRITE_DELAY if self._opening.is_mki109d else _V3_WRITE_DELAY
        self._write_delay = usual_delay if self._chosen_write_delay is None else self._chosen_write_delay
        if self._read_one(FUNC_CFG_ACCESS) in (Bank.EMBEDDED, Bank.SENSOR_HUB):
            self._write(FUNC_CFG_ACCESS, Bank.MAIN)  # A killed run left it selected, and the probe needs MAIN.
        probe = BurstProbe(self._read, self._write, self._clock.sleep)
        self._longest_read = self._burst or probe.longest_read(self._chip)
        _log.info("open: firmware %s, reads of up to %d bytes", self._opening.firmware[:40], self._longest_read)

    def _read(self, address: int, count: int) -> bytes:
        return bytes([self._read_one(address)]) if count == 1 else self._read_burst(address, count)

    def _read_one(self, address: int) -> int:
        return int(self._port.ask(f"*r{address:02X}", _reply(f"R{address:02X}h", 1))[1][:2], 16)

    def _read_burst(self, address: int, count: int) -> bytes:
        found = self._port.ask(f"*rm{address:02X}{count:02X}", _reply(f"RM{address:02X}h{count:02X}h", count))
        return bytes.fromhex(found[1].lower().replace(b"h", b"").decode("ascii"))

    def _write(self, address: int, value: int) -> None:
        self._port.send(f"*w{address:02X}{value:02X}", self._write_delay)

    def _write_all(self, writes: Sequence[tuple[int, int]]) -> None:
        """Writes get no reply, so only a read shows that the firmware is running and has done them."""
        super()._write_all(writes)
        self._read_one(FUNC_CFG_ACCESS)  # every bank has it, and reading it changes nothing

    def _release(self) -> None:
        try:
            for command in ("*stop", "*zon", "*dbreset"):
                self._port.send(command, SHORT_PAUSE)
        finally:
            self._port.close()

    def _explain(self, error: Exception) -> str | None:
        if isinstance(error, NoReplyError):
            return f"{error}; {self._advice_without_reply()}"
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

    def _advice_without_reply(self) -> str:
        if self._opened:
            return "press the board's reset button or replug it"
        if not self._opening.firmware:
            return "check that this port is an MKI109 with ST's firmware, and press its reset button"
        return (
            f"firmware {self._opening.firmware[:40]} may not know the adapter board '{self._adapter}'. Set "
            "`adapter:` to the order code after MKI on that board, or update the firmware"
        )


@cache
def _reply(head: str, count: int) -> re.Pattern[bytes]:
    return re.compile(rf"{head}((?:[0-9A-F]{{2}}h){{{count}}})\r\n".encode("ascii"), re.IGNORECASE)
