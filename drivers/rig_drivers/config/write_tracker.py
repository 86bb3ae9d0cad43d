"""A model of what register writes do to a chip's banks and page memory."""

from rig_drivers.chips import common
from rig_drivers.chips.model import Bank
from rig_drivers.errors import InputError


class WriteTracker:
    """The state of a freshly reset chip after the writes so far.

    The bank switch, PAGE_ADDRESS and PAGE_VALUE hold no setting, and are left out of `registers`.
    """

    def __init__(self) -> None:
        self.registers: dict[tuple[Bank, int], int] = {}
        self.memory: dict[int, int] = {}
        self.access = 0
        """The value of FUNC_CFG_ACCESS."""
        self.offset = 0
        """The value of PAGE_ADDRESS."""
        self._page_is_set = self._offset_is_set = False

    @property
    def address_is_set(self) -> bool:
        """Whether the writes themselves chose where the next byte goes. If not, `memory_address` is a guess."""
        return self._page_is_set and self._offset_is_set

    def register_at(self, address: int) -> tuple[Bank, int]:
        return Bank(self.access & common.BANK_BITS), address

    def embedded(self, address: int) -> int:
        return self.registers.get((Bank.EMBEDDED, address), 0)

    def memory_address(self, address: int) -> int | None:
        """Where in page memory a write to this register would be stored, if it would."""
        writable = self.embedded(common.PAGE_RW) & common.PAGE_WRITE
        if not writable or self.register_at(address) != (Bank.EMBEDDED, common.PAGE_VALUE):
            return None
        return self.embedded(common.PAGE_SEL) >> 4 << 8 | self.offset

    def resets(self, address: int, value: int) -> bool:
        if address == common.FUNC_CFG_ACCESS:
            return bool(value & common.POWER_ON_RESET)
        reset = common.SOFTWARE_RESET
        return self.register_at(address) == reset.register and bool(reset.extract(value))

    def write(self, address: int, value: int, line: int | None = None) -> None:
        register = self.register_at(address)
        if address == common.FUNC_CFG_ACCESS:
            self._switch_bank(value, line)
        elif self.resets(address, value):
            for main in [key for key in self.registers if key[0] is Bank.MAIN]:  # SW_RESET leaves the other banks.
                del self.registers[main]
        elif register == (Bank.EMBEDDED, common.PAGE_ADDRESS):
            self.offset, self._offset_is_set = value, True
        elif (stored_at := self.memory_address(address)) is not None:
            self.memory[stored_at] = value
            self.offset = (self.offset + 1) & 0xFF  # The page does not advance with it.
            self._page_is_set &= self.offset != 0
        elif register != (Bank.EMBEDDED, common.PAGE_VALUE):
            self.registers[register] = value
            self._page_is_set |= register == (Bank.EMBEDDED, common.PAGE_SEL)

    def _switch_bank(self, value: int, line: int | None) -> None:
        if value & common.BANK_BITS == common.BANK_BITS:
            raise InputError("selects the embedded and the sensor hub bank at once", line=line)
        self.access = value
        if self.resets(common.FUNC_CFG_ACCESS, value):
            self.registers.clear()
            self.memory.clear()
            self._page_is_set = self._offset_is_set = False
