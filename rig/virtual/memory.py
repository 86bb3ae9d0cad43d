"""A virtual chip's page memory and the registers in front of it."""

from rig.mlc.decode import decode
from rig.mlc.image import working_addresses
from rig.mlc.program import Layout, Program
from rig_drivers.chips.model import Chip
from rig_drivers.errors import InputError

_FIRST_PROGRAM_ADDRESS = 0x200
_OFFSET_AT_POWER_UP = 0x55
"""Not known. It is not 0 here, so that nothing can rely on that."""


class PageMemory:
    """The page memory of a virtual chip.

    With `weak_byte`, that byte of every load, counted from 0 in the program pages, is stored with a bit flipped.
    With `hides_program`, the program pages read as zeros.
    """

    def __init__(self, chip: Chip, reads_advance: bool, weak_byte: int | None, *, hides_program: bool) -> None:
        self._chip, self._reads_advance, self._weak_byte = chip, reads_advance, weak_byte
        self._hides_program = hides_program
        self._stored: dict[int, int] = {}
        self._state: dict[int, int] = {}
        """What the running MLC has put over the stored bytes."""
        self._decoded: list[tuple[Program, Layout] | None] = []
        self._loaded: list[int] = []
        self.offset = _OFFSET_AT_POWER_UP

    def reset(self, *, power_on: bool) -> None:
        """Reset the page registers. The content stays, and so does the offset at a software reset."""
        self._loaded.clear()
        if power_on:
            self.offset = _OFFSET_AT_POWER_UP

    def read(self, page_rw: int, page_sel: int) -> int:
        if not page_rw & 0x20 or page_sel & 0x0F != 1:
            return 0
        address = self._address(page_sel, self._reads_advance)
        if self._hides_program and address >= _FIRST_PROGRAM_ADDRESS:
            return 0
        return self._state.get(address, self._stored.get(address, 0))

    def write(self, page_rw: int, page_sel: int, value: int) -> None:
        if not page_rw & 0x40 or page_sel & 0x0F != 1:
            return
        address = self._address(page_sel, advance=True)
        if self._weak_byte is not None and address >= _FIRST_PROGRAM_ADDRESS:
            if len(self._loaded) <= self._weak_byte:
                self._loaded.append(address)
            value ^= 0x04 if address in self._loaded[self._weak_byte :] else 0
        self._stored[address] = value
        self._state.pop(address, None)
        self._decoded.clear()

    def program(self) -> tuple[Program, Layout] | None:
        if not self._decoded:
            try:
                self._decoded.append(decode(self._stored, self._chip))
            except InputError:
                self._decoded.append(None)
        return self._decoded[0]

    def overwrite_state(self, program: Program, layout: Layout) -> None:
        """Overwrite the bytes that a running MLC uses as working memory. Only the fact that they change matters."""
        self._state = {address: self._stored.get(address, 0) ^ 0x5A for address in working_addresses(program, layout)}

    def _address(self, page_sel: int, advance: bool) -> int:
        address = (page_sel >> 4) * 256 + self.offset
        self.offset = (self.offset + advance) % 256
        return address
