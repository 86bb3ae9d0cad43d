"""What a virtual adapter is plugged into."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from rig.virtual.clock import SimulatedClock
from rig.virtual.faults import Fault


class Target(Protocol):
    """A chip as its I2C or SPI pins show it: a transaction names a register, then moves bytes in any portions."""

    def select(self, address: int) -> None: ...

    def read(self, count: int) -> bytes: ...

    def write(self, data: bytes) -> None: ...


def answers_i2c(target: Target) -> bool:
    """Whether the chip answers on I2C. An LSM6DSOX that was reset with INT1 high does not."""
    return not getattr(target, "i3c_only", False)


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
