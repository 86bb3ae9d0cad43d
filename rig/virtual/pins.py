"""A virtual chip's interrupt status and its two pins. Times are in ticks, and may be fractions."""

import math
from collections import deque
from dataclasses import dataclass

from rig.mlc.assumptions import Assumptions
from rig.virtual.faults import Fault
from rig.virtual.model import ChipModel
from rig.virtual.setup import Setup
from rig_drivers.chips.model import Sensor

_REMEMBERED = 100_000
_SHORT_PULSE = 0.25
_DELIVERED_ONE_IN = 3
_SLOWEST_FSM_TICKS = 3072


@dataclass(frozen=True)
class Routing:
    """What a virtual chip sends to its two pins, and how."""

    trees: tuple[int, ...] = (0, 0)
    """A mask for each pin."""
    data_ready: tuple[bool, ...] = (False, False)
    """Modelled only as it is while nobody reads the output registers: asserted as long as the sensor runs."""
    int1_driven: bool = True
    """An LSM6DSOX's INT1 is an input with a pull-down until something is routed to it."""
    active_low: bool = False
    latched: bool = False
    pulse_ticks: int = 0


def read_routing(model: ChipModel, main: bytearray, embedded: bytearray, setup: Setup, traits: Assumptions) -> Routing:
    """Read the routing by raw addresses, so that a mistake in the driver's register maps is not repeated here."""
    periods = [setup.mlc_period or 0]
    shortfall = model.pulse_shortfall_ticks
    if traits.pulse_width == "fastest_sensor":
        periods, shortfall = periods + [channel.period for channel in setup.channels.values()], 0
    if embedded[0x05] & 0x01:  # The FSM is on.
        fsm_rate_code = embedded[0x5F] >> 3 & model.rate_code_mask
        periods.append(_SLOWEST_FSM_TICKS >> fsm_rate_code)
    return Routing(
        trees=(embedded[0x0D] if main[0x5E] & 0x02 else 0, embedded[0x11] if main[0x5F] & 0x02 else 0),
        data_ready=tuple(bool(main[at] & 0x01) and Sensor.ACCELEROMETER in setup.channels for at in (0x0D, 0x0E)),
        int1_driven=not model.has_i3c_trap or bool(main[0x0D] or main[0x5E]),
        active_low=bool(main[model.active_low[0]] & model.active_low[1]),
        latched=bool(embedded[0x17] & 0x80),
        pulse_ticks=max(min(periods) - shortfall, 0),
    )


class Interrupts:
    """The status bits and pins of a virtual chip.

    The pins follow the status bits, so a fault shows on both. Calls must come in time order.
    """

    def __init__(self, fault: Fault | None) -> None:
        self.levels = [False, False]
        self.edges: tuple[deque[tuple[float, bool]], ...] = (deque(maxlen=_REMEMBERED), deque(maxlen=_REMEMBERED))
        """For each pin, when it moved and whether up. Whoever watches the pin takes them out."""
        self.int1_left_high = False
        """Whether INT1 was high when it was last driven. A level shifter can hold that into the next reset."""
        self._fault = fault
        self._routing = Routing()
        self._set_until: dict[int, float] = {}
        self._events, self._last_event = 0, -1

    def route(self, routing: Routing, now: float) -> None:
        self.advance(now)
        self._routing = routing
        if not routing.latched:
            self._release()
        self._drive(now)

    def fire(self, tree: int, now: int) -> None:
        self.advance(now)
        self._events += now != self._last_event
        self._last_event = now
        if self._fault is Fault.MISSED_INTERRUPT and self._events % _DELIVERED_ONE_IN:
            return
        width = self._routing.pulse_ticks * (_SHORT_PULSE if self._fault is Fault.SHORT_PULSE else 1)
        self._set_until[tree] = math.inf if self._routing.latched else now + width
        self._drive(now)

    def read_status(self, now: float) -> int:
        """A bit for each tree that changed. Reading clears those that are latched."""
        self.advance(now)
        status = self._status
        if self._fault is not Fault.LATCH_STUCK:
            self._release()
            self._drive(now)
        return status

    def clear(self, now: float) -> None:
        self.advance(now)
        self._set_until.clear()
        self._drive(now)

    def advance(self, now: float) -> None:
        """Advance to this time. A pulse that ends just as the next begins is joined to it."""
        while self._set_until and (end := min(self._set_until.values())) < now:
            self._set_until = {tree: until for tree, until in self._set_until.items() if until > end}
            self._drive(end)

    @property
    def _status(self) -> int:
        return sum(1 << tree for tree in self._set_until)

    def _release(self) -> None:
        self._set_until = {tree: until for tree, until in self._set_until.items() if until < math.inf}

    def _drive(self, now: float) -> None:
        routing = self._routing
        for pin, edges in enumerate(self.edges):
            high = (bool(self._status & routing.trees[pin]) or routing.data_ready[pin]) != routing.active_low
            if pin == 0 and routing.int1_driven:
                self.int1_left_high = high
            elif pin == 0:
                high = False
            if high != self.levels[pin]:
                self.levels[pin] = high
                edges.append((now, high))
