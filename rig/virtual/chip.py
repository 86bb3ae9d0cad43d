"""A virtual chip, as its bus and its interrupt pins show it."""

from collections.abc import Callable, Sequence

from rig.mlc.assumptions import DEFAULTS, Assumptions
from rig.mlc.program import Program
from rig.recording.model import Recording
from rig.virtual.banks import CTRL3, FIFO_PORT, EmbeddedBank, HubBank, MainBank
from rig.virtual.clock import SimulatedClock
from rig.virtual.faults import Fault
from rig.virtual.results import OutputChange
from rig.virtual.state import ChipState
from rig_drivers.chips.model import Chip

_FUNC_CFG_ACCESS = 0x01
_EMBEDDED, _SENSOR_HUB, _POWER_ON_RESET = 0x80, 0x40, 0x04
_AUTO_INCREMENT = 0x04


class VirtualChip:
    """A simulated chip, at the level of its registers.

    Runs whatever its page memory decodes to. The seed sets its noise, clock error and phases.

    `traits` are the ways in which it differs from the rig's default assumptions while it is still healthy.
    `tamper` alters the program that it runs, but not the memory: a way to seed faults beyond those in `Fault`.
    """

    def __init__(
        self,
        chip: Chip,
        clock: SimulatedClock,
        seed: int = 0,
        motion: Recording | None = None,
        fault: Fault | None = None,
        *,
        traits: Assumptions = DEFAULTS,
        tamper: Callable[[Program], Program] | None = None,
    ) -> None:
        self._state = state = ChipState(chip, clock, seed, motion, fault, traits, tamper)
        self.chip, self.hub = chip, state.hub
        self._main, self._embedded, self._hub = MainBank(state), EmbeddedBank(state), HubBank(state)
        self._access = self._address = 0

    @property
    def tick_hz(self) -> float:
        """The true rate of its oscillator."""
        return self._state.tick_hz

    @property
    def i3c_only(self) -> bool:
        """Whether it was reset while INT1 may have been high. A real chip would then not answer on I2C."""
        return self._main.i3c_only

    @property
    def changes(self) -> Sequence[OutputChange]:
        """The latest changes of the MLC's outputs, up to now."""
        self._state.timeline.catch_up(self._state.now())
        return self._state.timeline.results.history

    def seconds_at(self, ticks: float) -> float:
        return (ticks - self._state.first_tick) / self.tick_hz

    def pin_level(self, pin: int) -> bool:
        """Whether INT1 (0) or INT2 (1) is high."""
        return self._state.interrupts().levels[pin]

    def take_edges(self, pin: int) -> list[tuple[float, bool]]:
        """The clock time and new level of each edge since the last call."""
        edges = self._state.interrupts().edges[pin]
        return [(self.seconds_at(ticks), high) for ticks, high in (edges.popleft() for _ in range(len(edges)))]

    def set_timestamp(self, count: int) -> None:
        """Move the running counter, as only hours of waiting would on a real chip."""
        self._state.set_timestamp(count)

    def select(self, address: int) -> None:
        self._address = address & 0x7F

    def read(self, count: int) -> bytes:
        now, bank, data = self._state.now(), self._bank, bytearray()
        while len(data) < count:
            whole_words = (count - len(data)) // len(FIFO_PORT)
            if self._address == FIFO_PORT.start and whole_words and self._increments and bank is self._main:
                data += self._state.fifo(now).pop(whole_words)
            else:
                data.append(self._access if self._address == _FUNC_CFG_ACCESS else bank.read(self._address, now))
                self._advance()
        return bytes(data)

    def write(self, data: bytes) -> None:
        for value in data:
            if self._address != _FUNC_CFG_ACCESS:
                self._bank.write(self._address, value)
            elif self._state.model.has_power_on_reset and value & _POWER_ON_RESET:
                self._access = 0
                self._state.reset(power_on=True)
            else:
                self._access = value
            self._advance()

    @property
    def _bank(self) -> MainBank | EmbeddedBank | HubBank:
        if self._access & _EMBEDDED:
            return self._embedded
        return self._hub if self._access & _SENSOR_HUB else self._main

    @property
    def _increments(self) -> int:
        return self._state.main[CTRL3] & _AUTO_INCREMENT

    def _advance(self) -> None:
        if self._increments:
            self._address = FIFO_PORT.start if self._address == FIFO_PORT[-1] else (self._address + 1) & 0x7F
