"""The commands that make an MKI109 ready for register access.

An MKI109D gets those of the one published USB capture of MEMS Studio, in its order.
"""

import logging
from collections.abc import Sequence

from rig_drivers.bus.mki109_port import CommandPort

SHORT_PAUSE = 0.01
_LONG_PAUSE = 0.05
# From ST's sample firmware: 1 s for the supply on a V3 and 100 ms on an MKI109D. Then the chip boots.
_V3_SUPPLY_SECONDS = 1.05
_D_SUPPLY_SECONDS = 0.15
_SELECT = "*setdb"
_SET_CLOCK = ("*time_set 00 00 00", "*date_set 01 01 25")

_log = logging.getLogger(__name__)


class Opening:
    """One attempt at the opening commands. The port may disconnect and come back at any of them."""

    def __init__(self, port: CommandPort) -> None:
        self.is_mki109d = False
        self.firmware = ""
        self.disconnected = False
        self._port = port

    def run(self, adapter: str, startup: Sequence[str]) -> None:
        self._send("", "*stop", pause=SHORT_PAUSE)  # The empty line ends a command that another program left open.
        self._send("*dbreset")
        self.is_mki109d = "H5" in self._send("*board")
        if self.is_mki109d:
            self._send("*ver", *_SET_CLOCK)
        self.firmware = self._send(_SELECT + adapter, "*ver")
        if self.is_mki109d:
            self._send("*dbreset", _SELECT + adapter, "*tim7", "*dat2")
        self._send(*startup)
        self._send("*zoff", pause=_D_SUPPLY_SECONDS if self.is_mki109d else _V3_SUPPLY_SECONDS)
        if self.is_mki109d:
            self._send("*stop", "*tim7")
        self._send("*echooff", pause=SHORT_PAUSE)  # An echo reads PAGE_VALUE back, which may move the page address.

    def reconnect(self) -> None:
        _log.info("open: the port disconnected; waiting for it")
        self.disconnected = True
        self._port.reconnect()

    def _send(self, *commands: str, pause: float = _LONG_PAUSE) -> str:
        """Send the commands, and return the reply to the last one, if any."""
        reply = ""
        for command in commands:
            try:
                reply = self._port.send_and_collect(command, pause)
            except OSError:
                self.reconnect()
                if not command.startswith(_SELECT):  # That one may have caused the disconnect, and would again.
                    reply = self._port.send_and_collect(command, pause)
        return reply
