"""Page memory, which holds the MLC's program. An address is page * 256 + offset.

Every byte is its own transfer, and none is repeated: a burst would run on into the next register, and a second try
would shift all that follows.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from rig_drivers.bus.protocol import Bus
from rig_drivers.chips import common
from rig_drivers.chips.model import Bank
from rig_drivers.imu.device import Imu

_CHECKED = range(0x3F0, 0x410)
"""Memory that ST's own programs use, across a page boundary."""


def read_memory(imu: Imu, addresses: Iterable[int]) -> dict[int, int]:
    memory, pointer = {}, None
    with _opened(imu, common.PAGE_READ) as bus:
        for address in addresses:
            if seek := _seek(pointer, address, imu.chip.page_reads_advance):
                bus.write(seek)
            memory[address] = bus.read(common.PAGE_VALUE)[0]
            pointer = address
    return memory


def write_memory(imu: Imu, memory: Mapping[int, int]) -> None:
    writes, pointer = [], None
    for address, value in memory.items():
        writes += [*_seek(pointer, address, advances=True), (common.PAGE_VALUE, value)]
        pointer = address
    with _opened(imu, common.PAGE_WRITE) as bus:
        bus.write(writes)


def check_memory(imu: Imu) -> list[int]:
    """Store both values of every bit in a few bytes, and return the addresses that failed. Resets the chip."""
    imu.reset()
    failed = set()
    for inversion in (0x00, 0xFF):
        pattern = {address: (address * 37 & 0xFF) ^ inversion for address in _CHECKED}
        write_memory(imu, pattern)
        failed |= {address for address, value in read_memory(imu, pattern).items() if value != pattern[address]}
    return sorted(failed)


def _seek(previous: int | None, address: int, advances: bool) -> list[tuple[int, int]]:
    """The writes that lead from the byte just used to `address`. The page never advances by itself."""
    page, offset = divmod(address, 256)
    if previous is None or previous // 256 != page:
        return [(common.PAGE_SEL, page << 4 | common.FIRST_PAGE), (common.PAGE_ADDRESS, offset)]
    return [] if advances and address == previous + 1 else [(common.PAGE_ADDRESS, offset)]


@contextmanager
def _opened(imu: Imu, direction: int) -> Iterator[Bus]:
    with imu.registers.bank(Bank.EMBEDDED) as bus:
        latch = bus.read(common.PAGE_RW)[0] & common.LATCHED.mask
        bus.write([(common.PAGE_RW, latch | direction)])
        yield bus
        bus.write([(common.PAGE_SEL, common.FIRST_PAGE), (common.PAGE_RW, latch)])
