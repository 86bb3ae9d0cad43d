"""An example of a bus from another package. It uses only the public API, and its adapter is made up."""

from typing import Literal

import rig


class AcmeSpec(rig.BusSpec):
    """An adapter that is named by its slot."""

    type: Literal["acme"]
    slot: str | None = None
    location_key = "slot"

    def open(self, chip):
        raise rig.BusError(f"slot {self.slot} is empty; plug the adapter in")

    def open_virtual(self, chip, link, stack):
        return WireBus(link)

    @classmethod
    def discover(cls):
        yield rig.Adapter("An Acme adapter in slot A", "bus: {type: acme, slot: A}")


class WireBus:
    """The bus protocol, straight on a virtual chip."""

    speed = rig.BusSpeed(seconds_per_transfer=200e-6, seconds_per_byte=2e-6)

    def __init__(self, link):
        self._link = link

    def read(self, address, count=1):
        self._link.clock.sleep(self.speed.seconds_to_read(count))
        self._link.target.select(address)
        return self._link.target.read(count)

    def read_words(self, address, word_size, count):
        return self.read(address, word_size * count)

    def write(self, writes):
        for address, value in writes:
            self._link.clock.sleep(self.speed.seconds_per_transfer)
            self._link.target.select(address)
            self._link.target.write(bytes([value]))

    def close(self):
        self._link = None
