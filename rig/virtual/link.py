"""What a virtual adapter is plugged into."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from rig.virtual.clock import SimulatedClock
from rig.virtual.faults import Fault


class Target(Protocol):
    """A chip's I2C or SPI interface. A transaction selects a register, and then reads or writes bytes."""

    @property
    def i3c_only(self) -> bool:
        """Whether it ignores I2C, as an LSM6DSOX does after a reset with INT1 high."""

    def select(self, address: int) -> None: ...

    def read(self, count: int) -> bytes: ...

    def write(self, data: bytes) -> None: ...


@dataclass
class Link:
    """The connection between a virtual adapter and its chip.

    An adapter sleeps on `clock` for as long as each transfer would take.
    """

    target: Target
    clock: SimulatedClock
    fault: Fault | None = None
    fails_at: float = 2.0
    inputs: dict[int, Callable[[], bool]] = field(default_factory=dict)
    """What is wired to the adapter's spare pins, by their number."""

    def input_levels(self) -> int:
        return sum(is_high() << number for number, is_high in self.inputs.items())

    @property
    def unplugged(self) -> bool:
        return self.fault is Fault.UNPLUG and self.clock.now() >= self.fails_at

    @property
    def hung(self) -> bool:
        return self.fault is Fault.HANG and self.clock.now() >= self.fails_at
