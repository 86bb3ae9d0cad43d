"""The base class of a board's `bus` section in rig.yaml. docs/extending.md describes how to add a bus."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Annotated, ClassVar

from pydantic import AfterValidator

from rig.buses.connection import Connection
from rig.buses.discovery import Adapter
from rig.virtual.link import Link
from rig.yamlfile import Section
from rig_drivers.bus.adapter import AdapterBus
from rig_drivers.bus.protocol import Bus
from rig_drivers.chips.model import Chip
from rig_drivers.clock import SystemClock
from rig_drivers.errors import InputError

# A virtual chip may compile the emulator in the middle of a transfer. A virtual hang is timed on the simulated clock.
VIRTUAL_TIMEOUT_SECONDS = 300.0


def _seven_bit_address(address: int) -> int:
    if address in (0xD4, 0xD5, 0xD6, 0xD7):
        raise ValueError(f"{address:#x} is the 8-bit form of the address; write {address >> 1:#x}")
    if not 0x08 <= address <= 0x77:
        raise ValueError("should be a 7-bit I2C address: 0x6a with SA0 low, 0x6b with SA0 high")
    return address


I2cAddress = Annotated[int, AfterValidator(_seven_bit_address)]


class BusSpec(Section):
    """One type of bus: its keys in rig.yaml, and how to open and find its adapters."""

    type: str
    location_key: ClassVar[str | None] = None
    """The key that names the adapter. A real board must have it."""
    always_virtual: ClassVar[bool] = False

    @property
    def location(self) -> str | None:
        """The port, URL or device."""
        return getattr(self, self.location_key) if self.location_key else None

    @property
    def description(self) -> str:
        """The bus's name in a report."""
        return f"{self.type} at {self.location}" if self.location else self.type

    @property
    def missing_key(self) -> str | None:
        """The key that a real board needs and this section lacks."""
        return None if self.location else self.location_key

    @property
    def adapter_id(self) -> str | None:
        """The name of the adapter's lock, which is the same for the same physical adapter. None needs no lock."""
        return self.location and f"{self.type}:{self.location}"

    def open(self, chip: Chip) -> Bus:
        """Open the real adapter."""
        raise InputError(f"a {self.type} bus leads to a virtual chip only")

    def open_virtual(self, chip: Chip, link: Link, stack: ExitStack) -> Bus:
        """Open a simulated adapter that is wired to `link`. `stack` is closed after the bus."""
        raise InputError(f"a {self.type} bus has no virtual adapter; use `type: direct` for a virtual board")

    @classmethod
    def discover(cls) -> Iterable[Adapter]:
        """The attached adapters, for `rig doctor`. May raise `OSError` or `ImportError`."""
        return ()

    @contextmanager
    def connect(self, chip: Chip, link: Link | None) -> Iterator[Connection]:
        """Open the bus. With a link the board is virtual, and `location` is not used."""
        if link is None and self.missing_key:
            raise InputError(f"a real board's bus needs '{self.missing_key}'")
        with ExitStack() as stack:
            bus = self.open(chip) if link is None else self.open_virtual(chip, link, stack)
            stack.callback(bus.close)
            if link is not None and isinstance(bus, AdapterBus):
                bus.name = f"virtual {self.type}"  # Its temporary path would make the error differ in each run.
            yield Connection(bus, SystemClock() if link is None else link.clock, virtual=link is not None, link=link)
