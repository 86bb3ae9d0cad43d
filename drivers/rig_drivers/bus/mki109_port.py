"""The serial line to an MKI109's firmware: commands out, replies in."""

import re
from typing import TYPE_CHECKING

from rig_drivers.clock import Clock

if TYPE_CHECKING:
    from serial import Serial

REPLY_SECONDS = 0.5
_POLL_SECONDS = 0.25e-3
_REAPPEAR_SECONDS = 5.0
_MOST_BYTES = 4096


class NoReplyError(Exception):
    """The firmware did not send the expected reply. The message says what came instead."""


class CommandPort:
    """The serial port of an MKI109.

    The firmware's input buffer is of unknown size, so only one request is ever under way.
    """

    _serial: "Serial"

    def __init__(self, port: str, clock: Clock) -> None:
        self._port = port
        self._clock = clock
        self._reply_overdue = False
        self._connect()

    def send(self, command: str, pause: float = 0.0) -> None:
        self._serial.write(f"{command}\r\n".encode("ascii"))
        self._clock.sleep(pause)

    def send_and_collect(self, command: str, pause: float) -> str:
        """Send a command, and return what arrives within the pause.

        For a reply that is optional or has no known form.
        """
        self._discard_input()
        self.send(command, pause)
        return re.sub(rb"[^ -~]+", b" ", self._serial.read(_MOST_BYTES)).decode("ascii").strip()

    def ask(self, command: str, reply: re.Pattern[bytes]) -> re.Match[bytes]:
        """Send a command once, and wait for its reply. Noise before the reply is ignored."""
        if self._reply_overdue:
            self._clock.sleep(REPLY_SECONDS)  # wait for it, or it might be taken for this one
        self._discard_input()
        self._reply_overdue = True
        self.send(command)
        deadline = self._clock.now() + REPLY_SECONDS
        received = b""
        while True:
            # The time is taken first, so that a stall of this process cannot hide a reply that did come.
            late = self._clock.now() >= deadline
            more = self._serial.read(_MOST_BYTES)
            received = received[-_MOST_BYTES:] + more
            if found := reply.search(received):
                self._reply_overdue = False
                return found
            if late:
                got = f"the wrong reply {received[-40:]!r}" if received else "no reply"
                raise NoReplyError(f"{command} got {got} within {REPLY_SECONDS:g} s")
            if not more:
                self._clock.sleep(_POLL_SECONDS)

    def reconnect(self) -> None:
        """Wait for a port that has disconnected to come back."""
        self.close()
        deadline = self._clock.now() + _REAPPEAR_SECONDS
        while True:
            self._clock.sleep(0.1)
            try:
                return self._connect()
            except OSError:
                if self._clock.now() >= deadline:
                    raise

    def close(self) -> None:
        self._serial.close()

    def _connect(self) -> None:
        from serial import Serial

        self._serial = Serial(self._port, 115_200, timeout=0, write_timeout=REPLY_SECONDS, exclusive=True)

    def _discard_input(self) -> None:
        for _ in range(64):  # bounded, since a stream that does not stop would never end
            if not self._serial.read(_MOST_BYTES):
                return
