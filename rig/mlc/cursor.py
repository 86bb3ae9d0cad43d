"""Reads page memory in order, refusing whatever is missing or not a number."""

import math
import struct
from collections.abc import Mapping

from rig_drivers.errors import InputError


class Cursor:
    """A read position in page memory."""

    def __init__(self, memory: Mapping[int, int], address: int, what: str) -> None:
        self._memory = memory
        self._what = what
        self.address = address

    def take(self, count: int) -> bytes:
        addresses = range(self.address, self.address + count)
        for address in addresses:
            if address not in self._memory:
                raise InputError(f"nothing is written at {address:03X}h, where {self._what} should be")
        self.address += count
        return bytes(self._memory[address] for address in addresses)

    def byte(self) -> int:
        return self.take(1)[0]

    def word(self) -> int:
        return int.from_bytes(self.take(2), "little")

    def half(self, *, may_be_infinite: bool = False) -> float:
        value: float = struct.unpack("<e", self.take(2))[0]
        if not (math.isfinite(value) or (may_be_infinite and value == math.inf)):
            raise InputError(f"the number at {self.address - 2:03X}h, in {self._what}, is {value}")
        return value

    def expect(self, known: bytes) -> None:
        """Read bytes that have one value in every known config, and refuse any other value."""
        for wanted in known:
            if (found := self.byte()) != wanted:
                raise InputError(
                    f"the byte at {self.address - 1:03X}h, in {self._what}, is {found:02X}h; "
                    f"only {wanted:02X}h has a known meaning there"
                )
